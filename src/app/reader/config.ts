import path from "node:path";
import { accountsFolder } from "../../store/account/accounts.ts";
import { readUserText } from "../../store/disk/files.ts";

/** The reader's own settings hold for all accounts. The text is empty if there is no such file. */
export function readerConfig(): { file: string; text: string } {
  const file = path.join(accountsFolder(), "reader.config");
  return { file, text: readUserText(file) ?? "" };
}
