// While a sync sends a long queue, rewriting `state.json` for each post would write bytes in the square of the
// queue's length. So changes are appended to it instead, a line each, until the sync ends and writes it whole.
import { type Delivery, hasEnded } from "../../model/delivery.ts";
import type { AccountState } from "../../model/state.ts";
import { parseJson } from "../disk/files.ts";

const LONG_QUEUE = 32;

/** `rest` is the state without its deliveries, if that has changed. A delivery that is `null` has gone. */
interface Change {
  rest?: AccountState;
  deliveries: Record<string, Delivery | null>;
}

/** A state as it was. A delivery is replaced whenever it changes, so these need not be copies. */
export interface Snapshot {
  rest: string;
  deliveries: Record<string, Delivery>;
}

export function isSendingLongQueue({ syncBeganAt, outbox }: AccountState): boolean {
  if (syncBeganAt === undefined) return false;
  return Object.values(outbox.deliveries).filter(({ stage }) => !hasEnded(stage)).length > LONG_QUEUE;
}

export function snapshotOf(state: AccountState): Snapshot {
  const rest = JSON.stringify({ ...state, outbox: { ...state.outbox, deliveries: {} } });
  return { rest, deliveries: { ...state.outbox.deliveries } };
}

/** The line that leads from one to the other. Empty if they are the same. */
export function changeLine(before: Snapshot, after: Snapshot): string {
  const ids = new Set([...Object.keys(before.deliveries), ...Object.keys(after.deliveries)]);
  const changed = [...ids].filter((id) => before.deliveries[id] !== after.deliveries[id]);
  const change: Change = {
    rest: before.rest === after.rest ? undefined : JSON.parse(after.rest),
    deliveries: Object.fromEntries(changed.map((id) => [id, after.deliveries[id] ?? null])),
  };
  return change.rest || changed.length > 0 ? `${JSON.stringify(change)}\n` : "";
}

/** Undefined if a line is damaged. What follows the last newline was cut off by a crash, and never counted. */
export function replayChanges(text: string): AccountState | undefined {
  const [first, ...changes] = text.split("\n").slice(0, -1).map(parseJson);
  let state = first as AccountState | undefined;
  const deliveries = state?.outbox?.deliveries;
  for (const change of changes as (Change | undefined)[]) {
    if (!deliveries || !change?.deliveries) return undefined;
    if (change.rest) state = { ...change.rest, outbox: { ...change.rest.outbox, deliveries } };
    for (const [id, delivery] of Object.entries(change.deliveries)) {
      if (delivery) deliveries[id] = delivery;
      else delete deliveries[id];
    }
  }
  return state;
}
