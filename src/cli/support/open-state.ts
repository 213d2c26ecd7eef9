import type { Account } from "../../store/account/account.ts";
import { StateFile } from "../../store/account/state-file.ts";
import { printError } from "./print.ts";

export function openState(account: Account): StateFile {
  return new StateFile(account, (message) => printError(`msync: ${message}`));
}
