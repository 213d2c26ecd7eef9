import { checkLogKinds, logRecords } from "../app/log.ts";
import { safeLine } from "../formats/text/text.ts";
import { parseBound } from "../formats/values/when.ts";
import { accountsOf } from "./support/account.ts";
import type { Call } from "./support/command.ts";
import { print, printJson } from "./support/print.ts";

export function showLog(call: Call): void {
  const [since, until] = [parseBound(call.text("since"), "since"), parseBound(call.text("until"), "until")];
  const kinds = call.list("kind").flatMap((list) => list.toLowerCase().split(","));
  checkLogKinds(kinds);
  const accounts = accountsOf(call);
  for (const record of logRecords(accounts, { since, until, kinds })) {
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
