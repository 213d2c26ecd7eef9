// A "stray" error is one that is thrown in a callback, such as one of undici's, where no `catch` can reach it.
// It does not say which request caused it. So all that are under way count as cut, and from then on they go one
// at a time. If the error comes again, it belongs to the only request there is.
import { setTimeout as delay } from "node:timers/promises";
import pLimit, { type LimitFunction } from "p-limit";

/** Closing a connection that is in disorder can throw again. Errors within this time count as the same one. */
const AFTERMATH_MS = 200;

type OnStray = (error: unknown, isAlone: boolean) => void;

const underWay = new Set<OnStray>();
let oneAtATime: LimitFunction | undefined;
let aftermath: Promise<void> | undefined;

/** Returns the function that ends the watch. */
export function watchForStrays(onStray: OnStray): () => void {
  underWay.add(onStray);
  return () => void underWay.delete(onStray);
}

export function whenSafe(request: () => Promise<void>): Promise<void> {
  return oneAtATime ? oneAtATime(() => Promise.resolve(aftermath).then(request)) : request();
}

/** Hands an uncaught error to the requests that are under way. False if there are none. */
export function blameRequests(error: unknown): boolean {
  if (underWay.size === 0) return aftermath !== undefined;
  oneAtATime ??= pLimit(1);
  aftermath = delay(AFTERMATH_MS).then(() => {
    aftermath = undefined;
  });
  const suspects = [...underWay];
  underWay.clear();
  for (const onStray of suspects) onStray(error, suspects.length === 1);
  return true;
}
