import { checkLogKinds, logRecords } from "../app/log.ts";
import { safeLine } from "../formats/text/text.ts";
import { localStamp, withLocalTimes } from "../formats/values/local-time.ts";
import { parseBound } from "../formats/values/when.ts";
import { accountsOf } from "./support/account.ts";
import type { Call } from "./support/command.ts";
import { print, printJson } from "./support/print.ts";
import { isTerminal } from "./support/terminal.ts";

export function showLog(call: Call): void {
  const [since, until] = [parseBound(call.text("since"), "since"), parseBound(call.text("until"), "until")];
  const kinds = call.list("kind").flatMap((list) => list.toLowerCase().split(","));
  checkLogKinds(kinds);
  const accounts = accountsOf(call);
  const isLocal = isTerminal(1);
  for (const record of logRecords(accounts, { since, until, kinds })) {
    const { time, account, kind, entry, url, reason } = record;
    const columns = [
      isLocal ? localStamp(time) : time.replace(/\.\d+/, ""),
      accounts.length > 1 && account,
      kind.padEnd(9),
      entry,
      url,
      isLocal && reason ? withLocalTimes(reason) : reason,
    ];
    if (!(call.flag("json") ? printJson(record) : print(safeLine(columns.filter(Boolean).join("  "))))) {
      return;
    }
  }
}
