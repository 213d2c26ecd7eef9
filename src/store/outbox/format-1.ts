// Upgrades format 1 of `state.json`, which had no deliveries. It identified a queue entry by its line, and
// spread what it knew over four tables.
import { parseQueueLine } from "../../formats/account/queue-line.ts";
import type { Attempt, Delivery, DeliveryNotes, Published, Stage } from "../../model/delivery.ts";
import { hasLine } from "../../model/delivery.ts";
import { type AccountState, STATE_VERSION } from "../../model/state.ts";
import { newDeliveryId } from "./history.ts";

interface OldAttempt extends Attempt {
  replyId?: string;
  wish?: "withdraw" | "resend";
  scheduledId?: string;
  published?: Published;
}

interface OldEntry extends DeliveryNotes {
  tried?: boolean;
  delivered?: boolean;
  hold?: { reason: string; fingerprint?: string; unsettled?: boolean };
  parent?: { label: string; id: string };
}

export interface Format1 extends Omit<AccountState, "outbox"> {
  entries: Record<string, OldEntry>;
  attempts: Record<string, OldAttempt>;
  replyIds: [label: string, id: string][];
  claimed: string[];
}

/**
 * Returns undefined if the old state is damaged. Facts that need other files, such as each post's time of
 * queueing and its parent, are filled in by the first refresh (see `first-sight.ts`).
 */
export function upgradeFormat1(old: Format1): AccountState | undefined {
  const { entries, attempts, replyIds, claimed, ...rest } = old;
  try {
    const untidyIds = Object.values(attempts).map(({ published }) => published?.id);
    const labelledIds = replyIds.map(([, id]) => id);
    const published = [
      ...claimed.filter((id) => !labelledIds.includes(id)).map((id) => [undefined, id] as const),
      ...replyIds,
    ].filter(([, id]) => !untidyIds.includes(id));
    const parts = [
      ...published.map(
        ([label, id]): Part => ({ line: "", label, stage: { is: "published", post: { id, url: "" } } }),
      ),
      ...Object.keys({ ...attempts, ...entries }).map((line) =>
        partOf(line, entries[line] ?? {}, attempts[line]),
      ),
    ];
    const deliveries = parts.map(
      (part, order): Delivery => ({ id: newDeliveryId(), order, queuedAt: 0, ...part }),
    );
    return {
      ...rest,
      format_version: STATE_VERSION,
      // If the old release did not recognise the server's software, the next sync asks the server again.
      server: rest.server?.software === "other" ? { ...rest.server, fetchedAt: 0 } : rest.server,
      // The old release could mistake one action's daily limit for the limit on all requests.
      rateWindows: Object.fromEntries(
        Object.entries(rest.rateWindows).filter(([budget]) => budget !== "general"),
      ),
      outbox: { deliveries: Object.fromEntries(deliveries.map((one) => [one.id, one])), origin: "format 1" },
    };
  } catch {
    return undefined;
  }
}

type Part = Omit<Delivery, "id" | "order" | "queuedAt">;

function partOf(line: string, entry: OldEntry, old: OldAttempt | undefined): Part {
  const { uploads, misses, keepLocal, parent } = entry;
  const file = parseQueueLine(line)?.file;
  const stage = stageOf(entry, old);
  return {
    line,
    file,
    stage,
    uploads,
    misses,
    keepLocal,
    label: old && (old.replyId ?? file),
    parent: parent && { written: parent.label, is: "status", id: parent.id },
    // The old release may have been killed before it had cleared the line and the file away.
    isUntidy: (file !== undefined && !hasLine(stage)) || undefined,
  };
}

function stageOf({ tried, delivered, hold }: OldEntry, old: OldAttempt | undefined): Stage {
  if (!old) {
    if (delivered) return { is: "done" };
    if (hold?.unsettled) return { is: "doubtful", reason: hold.reason };
    if (tried) return { is: "unsettled" };
    if (!hold) return { is: "queued" };
    return { is: "held", kind: "unsendable", reason: hold.reason, fingerprint: hold.fingerprint };
  }
  const { replyId: _, wish, scheduledId, published, ...attempt } = old;
  const wasRemoved = wish === "withdraw";
  if (published) {
    const post = { id: published.id, url: published.url };
    return { is: "published", post, fingerprint: attempt.fingerprint, wasRemoved };
  }
  if (scheduledId) return { is: wasRemoved ? "cancelling" : "scheduled", attempt, scheduledId };
  if (wasRemoved) return { is: "withdrawn", attempt };
  if (hold?.unsettled) return { is: "doubtful", reason: hold.reason, attempt };
  return { is: "unsettled", attempt, isReleased: wish === "resend" };
}
