import { spawn } from "node:child_process";
import { once } from "node:events";
import path from "node:path";
import { text } from "node:stream/consumers";
import * as v from "valibot";
import type { Account } from "../app/accounts.ts";
import { outcomeOf } from "../features/assistant/index.ts";
import { parseQueueLine } from "../formats/account/queue-line.ts";
import { MsyncError } from "../model/errors.ts";
import { isProposalId } from "../model/ids.ts";
import type { SyncReport } from "../model/results.ts";
import { SYNC_OUTCOME } from "./reading-tools.ts";
import { described, maybeText } from "./schemas.ts";
import type { AddTool } from "./tool.ts";

/** Clients give up on a call after a minute or so, which leaves no time to wait out a rate limit. */
const MAX_WAIT_SECONDS = 20;

export function addSyncTool(add: AddTool, account: Account): void {
  add({
    name: "sync",
    title: "Sync",
    description:
      "Sends all that is queued, the user's own entries too, and fetches the timelines. status then has the unread counts.",
    annotations: { readOnlyHint: false, destructiveHint: true, openWorldHint: true },
    input: {},
    output: {
      outcome: SYNC_OUTCOME,
      sent: v.number(),
      held: v.number(),
      still_queued: v.number(),
      posts: described(
        v.array(v.strictObject({ id: v.string(), url: maybeText, scheduled_at: maybeText })),
        "Those that you proposed",
      ),
    },
    // The report's messages and its counts of received entries are left out, since they cover private posts too.
    run: async (_, signal) => {
      const { exit_code, sent, held, queued } = await syncApart(account, signal);
      const posts = sent.flatMap(({ entry, url, scheduled_at }) => {
        const { file = "", isEncrypted } = parseQueueLine(entry) ?? {};
        return isProposalId(file) && !isEncrypted ? { id: file, url, scheduled_at } : [];
      });
      return {
        outcome: outcomeOf(exit_code),
        sent: sent.length,
        held: held.length,
        still_queued: queued,
        posts,
      };
    },
  });
}

/** In a process of its own, so that this one loads no network code, and no `token_command` gets at the protocol's pipes. */
async function syncApart(account: Account, signal: AbortSignal): Promise<SyncReport> {
  signal.throwIfAborted();
  const words = ["sync", "--account", account.name, "--json", "--max-wait", String(MAX_WAIT_SECONDS)];
  const child = spawn(process.execPath, [path.join(__dirname, "msync.cjs"), ...words], {
    stdio: ["ignore", "pipe", "ignore"],
    windowsHide: true,
  });
  signal.addEventListener("abort", () => child.kill("SIGTERM"));
  const [output, [code]] = await Promise.all([text(child.stdout), once(child, "close")]);
  const [report] = output.endsWith("\n") ? (JSON.parse(output).accounts as SyncReport[]) : [];
  if (!report)
    throw new MsyncError(`The sync could not run (exit code ${code}). "msync sync" shows the user why.`);
  return report;
}
