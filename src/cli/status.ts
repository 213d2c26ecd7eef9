import { listFileOf } from "../formats/list/timeline-name.ts";
import { plural } from "../formats/text/text.ts";
import { EXIT, type ExitCode, messageOf } from "../model/errors.ts";
import { isoTime } from "../model/time.ts";
import type { Account } from "../store/account/account.ts";
import { chooseAccounts } from "../store/account/accounts.ts";
import { Settings } from "../store/account/settings.ts";
import { countUnread } from "../store/lists/read-marks.ts";
import { timelinesOnDisk, timelinesToSync } from "../store/lists/timeline-choice.ts";
import { nextSyncAfter } from "../store/lists/timeline-position.ts";
import { type EntryView, viewQueue, viewUnsent } from "../store/outbox/view.ts";
import type { Call } from "./support/command.ts";
import { openOutbox } from "./support/open-outbox.ts";
import { print, printError, printJson } from "./support/print.ts";
import { queueLines } from "./support/queue-lines.ts";
import { syncOptionsFrom } from "./support/sync-options.ts";

interface Description {
  json: Record<string, unknown>;
  lines: string[];
}

const OUTCOMES: Record<number, string> = {
  [EXIT.done]: "complete",
  [EXIT.needsUser]: "needed you",
  [EXIT.tryLater]: "incomplete",
};

/** A broken account is reported, and the others are still described. */
function describeAccounts(call: Call, describe: (account: Account) => Description): ExitCode {
  let exitCode: ExitCode = EXIT.done;
  const accounts = chooseAccounts(call.account).map((account) => {
    try {
      const { json, lines } = describe(account);
      if (!call.flag("json")) print([account.name, ...lines.map((line) => `  ${line}`)].join("\n"));
      return { account: account.name, ...json };
    } catch (error) {
      exitCode = EXIT.needsUser;
      printError(`${account.name}: ${messageOf(error)}`);
      return { account: account.name, error: messageOf(error) };
    }
  });
  if (call.flag("json")) printJson({ accounts });
  return exitCode;
}

export function showStatus(call: Call): ExitCode {
  return describeAccounts(call, (account) => {
    const outbox = openOutbox(account);
    const { lastSync, rateWindows } = outbox.store.current;
    const queue = viewQueue(outbox);
    const unsent = viewUnsent(outbox);
    const unread = timelinesOnDisk(account).map((timeline): [string, number] => [
      timeline.name,
      countUnread(account, listFileOf(timeline)),
    ]);
    const limited = Object.entries(rateWindows).flatMap(([budget, until]) =>
      until > Date.now() ? [[budget, isoTime(until)]] : [],
    );
    const counts = unread.filter(([, count]) => count > 0).map(([name, count]) => `${name} ${count}`);
    return {
      json: {
        last_sync: lastSync
          ? { at: lastSync.at, exit_code: lastSync.exitCode, problems: lastSync.problems }
          : null,
        queue,
        unsent,
        unread: Object.fromEntries(unread),
        rate_limited_until: Object.fromEntries(limited),
      },
      lines: [
        `last sync: ${lastSync ? `${lastSync.at.replace(/\.\d+/, "")} (${OUTCOMES[lastSync.exitCode]})` : "never"}`,
        ...(lastSync?.problems ?? []).map((problem) => `  ${problem}`),
        ...limited.map(([budget, until]) => `rate limited: ${budget} until ${until}`),
        `unread: ${counts.join(", ") || "none"}`,
        `queue: ${countByState(queue)}`,
        ...queueLines(queue.filter(({ state }) => state !== "queued")).map((line) => `  ${line}`),
        ...(unsent.length > 0 ? [`unsent: ${plural(unsent.length, "text")}, to queue again or delete`] : []),
        ...unsent.map(({ file, reason }) => `  ${file}${reason ? ` (${reason})` : ""}`),
      ],
    };
  });
}

function countByState(queue: EntryView[]): string {
  const states = [...new Set(queue.map(({ state }) => state))];
  return (
    states.map((state) => `${queue.filter((view) => view.state === state).length} ${state}`).join(", ") ||
    "empty"
  );
}

/** `sync --dry-run`. */
export function showPlan(call: Call): ExitCode {
  const options = syncOptionsFrom(call);
  return describeAccounts(call, (account) => {
    const outbox = openOutbox(account);
    const { store } = outbox;
    const settings = Settings.read(account);
    const send = options.send ? viewQueue(outbox) : [];
    const receive = (options.receive ? timelinesToSync(settings, options.only) : []).map((timeline) => {
      const after = nextSyncAfter(store, settings, timeline) ?? null;
      return { timeline: timeline.name, file: account.path(listFileOf(timeline)), after };
    });
    return {
      json: { server: settings.serverUrl(), send, receive },
      lines: [
        `send to ${settings.serverUrl()}: ${countByState(send).replace("empty", "nothing")}`,
        ...queueLines(send).map((line) => `  ${line}`),
        `receive ${plural(receive.length, "timeline")}`,
        ...receive.map(
          ({ timeline, after }) => `  ${timeline}: ${after ? `after ${after}` : "the newest pages"}`,
        ),
      ],
    };
  });
}
