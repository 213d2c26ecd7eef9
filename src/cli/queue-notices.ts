// Loaded only on a terminal, since it reads the lists.
import type { Account } from "../app/accounts.ts";
import { unlistedIds } from "../app/queue/recent.ts";
import { printError } from "./support/print.ts";

/** The entry stays queued, since the id may well come from an older entry or from another app. */
export function doubtIds(account: Account, references: string[]): void {
  for (const id of unlistedIds(account, references)) {
    printError(`No recent entry has the id ${id}. It is queued all the same; check it for a typo.`);
  }
}
