import { SECOND } from "../model/time.ts";
import type { Answer } from "../net/link.ts";

const USUAL_SECONDS = 3;
const MAX_SECONDS = 5;

/** How long to wait before asking again, if the server says that it is still working on this answer. */
export function refreshDelay({ headers }: Answer): number | undefined {
  const header = headers["mastodon-async-refresh"];
  if (header === undefined) return undefined;
  return Math.min(Number(/\bretry=(\d+)/.exec(header)?.[1] ?? USUAL_SECONDS), MAX_SECONDS) * SECOND;
}
