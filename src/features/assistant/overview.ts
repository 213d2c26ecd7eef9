// The status, the queue and the proposals, as far as an assistant may know them.

import { unreadEntries } from "../../app/reading/timelines.ts";
import { stepsToLogIn, unfinishedSync } from "../../app/status.ts";
import { parseQueueLine } from "../../formats/account/queue-line.ts";
import { parseListEntry } from "../../formats/list/parse.ts";
import { EXIT } from "../../model/errors.ts";
import { isoTime } from "../../model/time.ts";
import type { Timeline } from "../../model/timeline.ts";
import { timelinesOnDisk } from "../../store/lists/timeline-choice.ts";
import { openOutbox } from "../../store/outbox/outbox.ts";
import { viewQueue } from "../../store/outbox/view.ts";
import { listProposals } from "./proposals/approving.ts";
import { pendingIds } from "./proposals/files.ts";
import { QueueScreen, type ShownEntry } from "./queue-screen.ts";
import { shownPost } from "./shown-post.ts";
import { type Grant, Sight } from "./sight.ts";

export type SyncOutcome = "complete" | "needs_user" | "try_later";

export interface AssistantStatus {
  account: string;
  now: string;
  logged_in: boolean;
  last_sync?: { at: string; outcome: SyncOutcome };
  unfinished_sync?: { began_at: string; running: boolean };
  rate_limited_until?: string;
  character_limit?: number;
  default_visibility?: string;
  unread: Record<string, number>;
  queue: Record<string, number>;
  proposals: number;
}

export const MOST_UNREAD = 1000;

export function outcomeOf(exitCode: number): SyncOutcome {
  return exitCode === EXIT.done ? "complete" : exitCode === EXIT.tryLater ? "try_later" : "needs_user";
}

/** A sync's problems are left out, since they can quote any post, and whatever a hook or `token_command` printed. */
export function assistantStatus(grant: Grant): AssistantStatus {
  const { account } = grant;
  const [outbox, sight] = [openOutbox(account), new Sight(grant)];
  const queue: Record<string, number> = {};
  for (const { state } of viewQueue(outbox)) queue[state] = (queue[state] ?? 0) + 1;
  const { lastSync, rateWindows, server, me } = outbox.store.current;
  const limitedUntil = Math.max(0, ...Object.values(rateWindows));
  const unreadIn = (timeline: Timeline): number => {
    let count = 0;
    for (const { text } of unreadEntries(account, timeline)) {
      if (shownPost(sight, parseListEntry(text)) && ++count === MOST_UNREAD) break;
    }
    return count;
  };
  return {
    account: account.name,
    now: isoTime(Date.now()),
    logged_in: stepsToLogIn(account) === null,
    last_sync: lastSync && { at: lastSync.at, outcome: outcomeOf(lastSync.exitCode) },
    unfinished_sync: unfinishedSync(outbox.store) ?? undefined,
    rate_limited_until: limitedUntil > Date.now() ? isoTime(limitedUntil) : undefined,
    character_limit: server?.limits.characters,
    default_visibility: me?.defaultVisibility,
    unread: Object.fromEntries(timelinesOnDisk(account).map((one) => [one.name, unreadIn(one)])),
    queue,
    proposals: pendingIds(account).length,
  };
}

/** The proposals, and then the queue. */
export function assistantQueue(
  grant: Grant,
  { skip, limit }: { skip: number; limit: number },
): { entries: ShownEntry[]; total: number } {
  const outbox = openOutbox(grant.account);
  const proposed = listProposals(grant.account);
  const views = [...proposed, ...viewQueue(outbox)];
  const screen = new QueueScreen(
    new Sight(grant),
    outbox,
    proposed.flatMap(({ proposal }) => proposal ?? []),
  );
  const entries = views.slice(skip, skip + limit).map((view): ShownEntry => {
    if ("line" in view) return screen.entry(view);
    const { id, proposal } = view;
    const kind = proposal?.draft ? "post" : (parseQueueLine(proposal?.line ?? "")?.kind ?? "unknown");
    const content = (proposal && screen.proposal(proposal)) ?? { withheld: true };
    return { proposal_id: id, kind, state: "proposed", due: proposal?.draft?.at, ...content };
  });
  return { entries, total: views.length };
}
