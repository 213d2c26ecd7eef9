import { parseQueueLine } from "../formats/account/queue-line.ts";
import { suggestion } from "../formats/text/suggest.ts";
import { UsageError } from "../model/errors.ts";
import { QUEUE_KIND_NAMES } from "../model/queue.ts";
import type { Account } from "../store/account/account.ts";
import { LOG_KINDS, type LogRecord, readLog } from "../store/account/log.ts";

export interface LogFilter {
  since: number;
  until: number;
  /** Changes such as `held`, or kinds of entry such as `fav`. None means all. */
  kinds: string[];
}

export function checkLogKinds(kinds: string[]): void {
  const known: string[] = [...LOG_KINDS, ...QUEUE_KIND_NAMES];
  const unknown = kinds.find((kind) => !known.includes(kind));
  if (unknown !== undefined)
    throw new UsageError(`There is no kind "${unknown}"; ${suggestion(unknown, known)}`);
}

/** What happened to the queue entries of these accounts, oldest first. */
export function logRecords(
  accounts: Account[],
  { since, until, kinds }: LogFilter,
): (LogRecord & { account: string })[] {
  return accounts
    .flatMap((account) => readLog(account).map((record) => ({ account: account.name, ...record })))
    .filter(({ time }) => Date.parse(time) >= since && Date.parse(time) <= until)
    .filter(
      ({ kind, entry }) =>
        kinds.length === 0 || kinds.includes(kind) || kinds.includes(parseQueueLine(entry)?.kind ?? ""),
    )
    .sort((one, other) => Date.parse(one.time) - Date.parse(other.time));
}
