import fs from "node:fs";
import path from "node:path";
import { version } from "../../package.json";
import { accountsFolder } from "../app/accounts.ts";
import { type Call, type Command, subcommandNamed } from "./support/command.ts";
import { helpText } from "./support/manual.ts";
import { unknownCommand } from "./support/parse.ts";
import { print } from "./support/print.ts";

export function showHelp({ path: [root], words }: Call): void {
  const commands = [root as Command];
  for (const word of words) {
    const command = subcommandNamed(commands.at(-1) as Command, word);
    if (!command) throw unknownCommand(commands, word);
    commands.push(command);
  }
  print(helpText(commands));
}

export function showVersion(): void {
  print(`msync ${version}`);
}

export function showLicense(): void {
  print(fs.readFileSync(path.join(__dirname, "..", "LICENSE"), "utf8"));
  print(`The licences of the bundled libraries are in ${path.join(__dirname, "THIRD-PARTY-LICENSES.txt")}`);
}

export function showLocation(): void {
  print(accountsFolder());
}

export function yeehaw(): void {
  print("🤠");
}
