import fs from "node:fs";
import type { Account } from "../app/accounts.ts";
import { TOKEN_STORES } from "../app/choices.ts";
import {
  checkTokenShape,
  findLoginTarget,
  type LoginOptions,
  type LoginSteps,
  logIn,
  reauthorizeCommand,
} from "../app/online/login.ts";
import { shellWord } from "../formats/text/text.ts";
import { parseProxyUrl, parseServerUrl } from "../formats/values/address.ts";
import { UsageError } from "../model/errors.ts";
import { describeTokenStore } from "./config.ts";
import { OWN_ACCOUNTS } from "./support/account.ts";
import { asUsage, type Call } from "./support/command.ts";
import { print, printError } from "./support/print.ts";
import { canPrompt, prompt } from "./support/terminal.ts";

export async function addAccount(call: Call): Promise<void> {
  const reauthorize = call.flag("reauthorize");
  const target = findLoginTarget(call.account, { reauthorize, ...OWN_ACCOUNTS });
  const { account } = target;
  if (target.isLoggedIn && !reauthorize) {
    return void print(
      `${account.name} is logged in already. To replace its token: ${reauthorizeCommand(account)}`,
    );
  }
  await logIn(target, optionsFrom(call), async (login) => {
    const token = call.flag("token-stdin")
      ? tokenFromStdin()
      : await (login.savedCode ? login.redeem(login.savedCode) : authorize(call, login, account));
    if (token === undefined) return;
    const { store, reason, isOverriddenByCommand } = await login.finish(token);
    print([reason, describeTokenStore(account, store)].filter(Boolean).join(" "));
    if (isOverriddenByCommand) {
      printError(
        "token_command is set, and is still used in place of this token. To change that: msync config token_command ''",
      );
    }
    print("Done! You're ready to start using this account.");
  });
}

function optionsFrom(call: Call): LoginOptions {
  const [server, proxy, typedStore] = ["server", "proxy", "token-store"].map((name) => call.text(name));
  if (proxy) asUsage(() => parseProxyUrl(proxy));
  const tokenStore = TOKEN_STORES.find((known) => known === typedStore);
  if (typedStore !== undefined && !tokenStore) {
    throw new UsageError(`--token-store takes keyring or file, not "${typedStore}".`);
  }
  return {
    proxy,
    relay: call.text("relay-command")?.trim() || undefined,
    tokenStore,
    timeoutSeconds: call.number("timeout", { min: 0.1, whole: false }),
    server: server && asUsage(() => parseServerUrl(server)),
    onDetail: (text) => call.flag("verbose") && printError(text),
  };
}

function tokenFromStdin(): string {
  return checkTokenShape(fs.readFileSync(0, "utf8").trim().split("\n")[0]?.trim() ?? "", "Standard input");
}

/** Undefined when the code is to come in a second step. */
async function authorize(call: Call, login: LoginSteps, account: Account): Promise<string | undefined> {
  print(
    `Open this address in a browser, on any device, and allow msync in:\n${await login.authorizationUrl({ afresh: call.flag("reauthorize") })}`,
  );
  const code = canPrompt()
    ? await prompt("Paste the code here, or press Enter to do that later: ")
    : undefined;
  if (code) return login.redeem(code);
  const name = shellWord(account.name);
  const store = call.text("token-store");
  print(
    `Then run these, with the code that the page shows:\n  msync config auth_code CODE -a ${name}\n  msync new -a ${name}${store ? ` --token-store ${store}` : ""}`,
  );
  return undefined;
}
