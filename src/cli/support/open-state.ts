import type { Account } from "../../store/account.ts";
import { StateFile } from "../../store/state-file.ts";
import { printError } from "./print.ts";

export function openState(account: Account): StateFile {
  return new StateFile(account, (message) => printError(`msync: ${message}`));
}
