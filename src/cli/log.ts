import { parseQueueLine } from "../formats/account/queue-line.ts";
import { suggestion } from "../formats/text/suggest.ts";
import { safeLine } from "../formats/text/text.ts";
import { parseBound } from "../formats/values/when.ts";
import { UsageError } from "../model/errors.ts";
import { QUEUE_KIND_NAMES } from "../model/queue.ts";
import { chooseAccounts } from "../store/account/accounts.ts";
import { LOG_KINDS, readLog } from "../store/account/log.ts";
import type { Call } from "./support/command.ts";
import { print, printJson } from "./support/print.ts";

export function showLog(call: Call): void {
  const [since, until] = [parseBound(call.text("since"), "since"), parseBound(call.text("until"), "until")];
  const kinds = call.list("kind").flatMap((list) => list.toLowerCase().split(","));
  const known: string[] = [...LOG_KINDS, ...QUEUE_KIND_NAMES];
  const unknown = kinds.find((kind) => !known.includes(kind));
  if (unknown !== undefined) {
    throw new UsageError(`There is no kind "${unknown}"; ${suggestion(unknown, known)}`);
  }

  const accounts = chooseAccounts(call.account);
  const records = accounts
    .flatMap((account) => readLog(account).map((record) => ({ account: account.name, ...record })))
    .filter(({ time }) => Date.parse(time) >= since && Date.parse(time) <= until)
    .filter(
      ({ kind, entry }) =>
        kinds.length === 0 || kinds.includes(kind) || kinds.includes(parseQueueLine(entry)?.kind ?? ""),
    )
    .sort((one, other) => Date.parse(one.time) - Date.parse(other.time));
  for (const record of records) {
    const { time, account, kind, entry, url, reason } = record;
    const columns = [
      time.replace(/\.\d+/, ""),
      accounts.length > 1 && account,
      kind.padEnd(9),
      entry,
      url,
      reason,
    ];
    if (!(call.flag("json") ? printJson(record) : print(safeLine(columns.filter(Boolean).join("  "))))) {
      return;
    }
  }
}
