import {
  attemptOf,
  type Delivery,
  type OutboxState,
  type Stage,
  type StageName,
} from "../../model/delivery.ts";
import type { StageChange } from "../../model/feature.ts";
import type { LogRecord, Occasion } from "../account/log.ts";

export interface Transition {
  /** `new` is an entry that msync has not seen before. */
  from: readonly (StageName | "new")[];
  to: StageName;
  /** The kind of log line that it writes. */
  log: LogRecord["kind"];
  when: string;
}

const SENDABLE = ["queued", "held", "unsettled"] as const;
const MAY_ARRIVE = [...SENDABLE, "withdrawn", "scheduled", "cancelling", "unsent"] as const;

/** Every allowed change of stage. `docs/design/sending.md` shows this table, and a test compares the two. */
export const TRANSITIONS = {
  queue: { from: ["new"], to: "queued", log: "queued", when: "It is queued, or first seen in `sync.queue`" },
  send: { from: SENDABLE, to: "unsettled", log: "sending", when: "A request is about to leave" },
  lose: { from: ["unsettled"], to: "unsettled", log: "unsettled", when: "No usable answer came" },
  putBack: {
    from: ["unsettled", "scheduled"],
    to: "queued",
    log: "queued",
    when: "The server did not act on it, or its schedule was cancelled for an edit",
  },
  hold: { from: SENDABLE, to: "held", log: "held", when: "It cannot go as it is" },
  doubt: { from: ["new", ...SENDABLE], to: "doubtful", log: "held", when: "It may be out already" },
  retry: { from: ["held", "doubtful"], to: "queued", log: "retried", when: "`queue retry`" },
  release: {
    from: ["doubtful"],
    to: "unsettled",
    log: "retried",
    when: "`queue retry` after a lost answer",
  },
  deliver: { from: SENDABLE, to: "done", log: "sent", when: "The server has the fav, edit or the like" },
  drop: {
    from: SENDABLE,
    to: "done",
    log: "dropped",
    when: "Its target is gone, or a later entry overrides it",
  },
  discard: {
    from: [...SENDABLE, "doubtful"],
    to: "done",
    log: "removed",
    when: "An entry without a text is removed",
  },
  publish: { from: MAY_ARRIVE, to: "published", log: "published", when: "The server has the post" },
  advance: {
    from: SENDABLE,
    to: "queued",
    log: "sent",
    when: "The server has a part of an encrypted message, and more are to go",
  },
  schedule: { from: SENDABLE, to: "scheduled", log: "scheduled", when: "The server keeps it for later" },
  scheduleTooLate: {
    from: ["withdrawn", "unsent"],
    to: "cancelling",
    log: "scheduled",
    when: "A removed post turns out to be scheduled",
  },
  retract: {
    from: MAY_ARRIVE,
    to: "retracting",
    log: "retracting",
    when: "The server published it wider than meant, or outside its thread",
  },
  remove: {
    from: [...SENDABLE, "doubtful"],
    to: "unsent",
    log: "removed",
    when: "A post or an edit is removed, or loses its line",
  },
  withdraw: {
    from: ["unsettled", "doubtful"],
    to: "withdrawn",
    log: "removed",
    when: "The same, for a post that has been sent",
  },
  cancel: { from: ["scheduled"], to: "cancelling", log: "removed", when: "A scheduled post is removed" },
  abandon: {
    from: ["withdrawn", "scheduled", "cancelling", "retracting"],
    to: "unsent",
    log: "dropped",
    when: "The server does not have it, or no longer",
  },
  restore: {
    from: ["unsent"],
    to: "queued",
    log: "queued",
    when: "Its line is put back, or its kept text is queued again",
  },
  restoreUnsettled: {
    from: ["withdrawn", "cancelling"],
    to: "unsettled",
    log: "unsettled",
    when: "The same, while the server may have it",
  },
} as const satisfies Record<string, Transition>;

export type TransitionName = keyof typeof TRANSITIONS;

type Details<Name extends TransitionName> = Omit<
  Extract<Stage, { is: (typeof TRANSITIONS)[Name]["to"] }>,
  "is"
>;

/** A planned change of stage, which `Outbox.move` carries out. */
export interface Move extends StageChange {
  by: TransitionName;
  /** The reason to log. By default it is the new stage's own `reason`. */
  reason?: string;
  occasion?: Occasion;
  changes?: Partial<Delivery>;
}

export function moveOf<Name extends TransitionName>(
  delivery: Delivery,
  by: Name,
  details: Details<Name>,
  extras: Pick<Move, "reason" | "occasion" | "changes" | "mayBeOut"> = {},
): Move {
  return { delivery, by, stage: { is: TRANSITIONS[by].to, ...details } as Stage, ...extras };
}

const STAGES = new Set<unknown>(Object.values(TRANSITIONS).map(({ to }) => to));

/** Whether the outbox read from `state.json` has the shape that the code relies on. */
export function isWellFormedOutbox({ deliveries }: OutboxState): boolean {
  if (typeof deliveries !== "object" || deliveries === null) return false;
  return Object.entries(deliveries).every(([id, delivery]) => {
    if (delivery?.id !== id || typeof delivery.line !== "string" || !STAGES.has(delivery.stage?.is))
      return false;
    const attempt = attemptOf(delivery.stage);
    return attempt === undefined || typeof attempt?.request?.text === "string";
  });
}
