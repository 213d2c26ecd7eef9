import type { Account } from "../../store/account/account.ts";
import { Outbox } from "../../store/outbox/outbox.ts";
import { openState } from "./open-state.ts";
import { printError } from "./print.ts";

export function openOutbox(account: Account): Outbox {
  return new Outbox(openState(account), (message) => printError(`msync: ${message}`));
}
