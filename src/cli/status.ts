import type { Account } from "../app/accounts.ts";
import { describeRotated } from "../app/reading/timelines.ts";
import { accountStatus, planSync } from "../app/status.ts";
import { plural } from "../formats/text/text.ts";
import { EXIT, type ExitCode, messageOf } from "../model/errors.ts";
import type { AccountStatus, EntryView, SyncPlan, UnsentView } from "../model/results.ts";
import { accountsOf, accountsToSync } from "./support/account.ts";
import type { Call } from "./support/command.ts";
import { print, printError, printJson } from "./support/print.ts";
import { queueLines } from "./support/queue-lines.ts";
import { syncOptionsFrom } from "./support/sync-options.ts";
import { withShownTimes } from "./support/terminal.ts";

const OUTCOMES: Record<number, string> = {
  [EXIT.done]: "complete",
  [EXIT.needsUser]: "needed you",
  [EXIT.tryLater]: "incomplete",
};
const NEVER_ENDED = 'never ended: it was killed or it crashed. If that repeats, "msync sync -v" shows where.';
const ARCHIVE_ONLY = "only an archive: sync skips it";

export function showStatus(call: Call): ExitCode {
  // The text shows the copies as they are now, and so does without what the last sync said of them.
  const leftOut = call.flag("json") ? undefined : "conflict copy";
  return describeAccounts(call, accountsOf(call), (account) => accountStatus(account, leftOut), statusLines);
}

/** `sync --dry-run`. */
export function showPlan(call: Call): ExitCode {
  const options = syncOptionsFrom(call);
  return describeAccounts(call, accountsToSync(call), (account) => planSync(account, options), planLines);
}

/** A broken account is reported, and the others are still described. */
function describeAccounts<Facts>(
  call: Call,
  chosen: Account[],
  factsOf: (account: Account) => Facts,
  linesOf: (facts: Facts) => string[],
): ExitCode {
  let exitCode: ExitCode = EXIT.done;
  const accounts = chosen.map((account) => {
    try {
      const facts = factsOf(account);
      if (!call.flag("json")) print([account.name, ...linesOf(facts).map((line) => `  ${line}`)].join("\n"));
      return facts;
    } catch (error) {
      exitCode = EXIT.needsUser;
      printError(`${account.name}: ${messageOf(error)}`);
      return { account: account.name, error: messageOf(error) };
    }
  });
  if (call.flag("json")) printJson({ accounts });
  return exitCode;
}

function statusLines({
  last_sync: last,
  unfinished_sync: later,
  queue,
  proposals,
  unsent,
  drafts,
  unfinished_login,
  unread,
  rotated = [],
  conflict_copies: copies = [],
  rate_limited_until,
  archive_only,
}: AccountStatus): string[] {
  if (archive_only && queue.length + unsent.length + drafts.length + copies.length === 0)
    return [ARCHIVE_ONLY];
  const counts = Object.entries(unread).flatMap(([name, count]) => (count > 0 ? `${name} ${count}` : []));
  return [
    ...(archive_only ? [ARCHIVE_ONLY] : []),
    ...(unfinished_login ? [`login: unfinished; run: ${unfinished_login}`] : []),
    `last sync: ${last ? `${shownTime(last.at)} (${OUTCOMES[last.exit_code]})` : "never"}`,
    ...(last?.problems ?? []).map((problem) => `  ${withShownTimes(problem)}`),
    ...(later
      ? [`a later sync began ${shownTime(later.began_at)} and ${later.running ? "is running" : NEVER_ENDED}`]
      : []),
    ...Object.entries(rate_limited_until).map(
      ([budget, until]) => `rate limited: ${budget} until ${withShownTimes(until)}`,
    ),
    `unread: ${counts.join(", ") || "none"}`,
    ...rotated.map((part) => `  ${describeRotated(part)}`),
    `queue: ${countByState(queue)}`,
    ...queueLines(queue.filter(({ state }) => state !== "queued")).map((line) => `  ${line}`),
    ...(proposals > 0 ? [`proposals: ${proposals}, to look at with "msync queue approve"`] : []),
    ...keptLines(`unsent: ${plural(unsent.length, "text")}, to queue again or delete`, unsent),
    ...keptLines(`drafts: ${drafts.length} kept, to open with "qpost --edit FILE" or delete`, drafts),
    ...copies.flatMap(({ file, remedy }) => [`conflict copy: ${file}`, `  ${remedy}`]),
  ];
}

function shownTime(iso: string): string {
  return withShownTimes(iso.replace(/\.\d+/, ""));
}

function keptLines(heading: string, texts: UnsentView[]): string[] {
  const lines = texts.map(({ file, reason }) => `  ${file}${reason ? ` (${reason})` : ""}`);
  return lines.length > 0 ? [heading, ...lines] : [];
}

function planLines({ server, send, receive }: SyncPlan): string[] {
  return [
    `send to ${server}: ${countByState(send).replace("empty", "nothing")}`,
    ...queueLines(send).map((line) => `  ${line}`),
    `receive ${plural(receive.length, "timeline")}`,
    ...receive.map(
      ({ timeline, after }) => `  ${timeline}: ${after ? `after ${after}` : "the newest pages"}`,
    ),
  ];
}

function countByState(queue: EntryView[]): string {
  const states = [...new Set(queue.map(({ state }) => state))];
  return (
    states.map((state) => `${queue.filter((view) => view.state === state).length} ${state}`).join(", ") ||
    "empty"
  );
}
