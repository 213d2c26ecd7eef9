// For the files of `src/app` alone. Apart from `accounts.ts`, so that `queue fav` does not load the outbox.
import type { Account } from "../store/account/account.ts";
import { StateFile } from "../store/account/state-file.ts";
import { Outbox } from "../store/outbox/outbox.ts";

export function openState(account: Account): StateFile {
  return new StateFile(account, account.warn);
}

export function openOutbox(account: Account): Outbox {
  return new Outbox(openState(account), account.warn);
}
