import { type SyncOptions, syncOptions } from "../../app/sync-options.ts";
import { parseDuration, parseSize } from "../../formats/values/quantities.ts";
import { UsageError } from "../../model/errors.ts";
import type { Call } from "./command.ts";

/** Two options, and why they cannot both be given. */
const CONTRADICTIONS = [
  ["keep-trying", "dry-run", "a dry run tries nothing"],
  ["keep-trying", "max-requests", "one catches up, and the other stops short"],
  ["follow", "keep-trying", "one never ends, and the other ends when all is done"],
  ["follow", "dry-run", "a dry run tries nothing"],
  ["follow", "max-requests", "one keeps up, and the other stops short"],
  ["follow", "max-bytes", "one never ends, and the other ends at a budget"],
  ["poll", "send-only", "there is nothing to poll"],
] as const;

/** The value of an option that takes a length of time, in seconds. */
export function secondsFrom(call: Call, name: string): number | undefined {
  const text = call.text(name);
  const seconds = text === undefined ? undefined : parseDuration(text);
  if (text !== undefined && !seconds) {
    throw new UsageError(`--${name} takes a length of time such as 90s, 10m or 2h, not "${text}".`);
  }
  return seconds;
}

export function syncOptionsFrom(call: Call): SyncOptions {
  const isGiven = (name: string): boolean => ![undefined, "false"].includes(call.text(name));
  for (const [one, other, reason] of CONTRADICTIONS) {
    if (isGiven(one) && isGiven(other)) {
      throw new UsageError(`--${one} and --${other} do not go together: ${reason}.`);
    }
  }
  if (isGiven("poll") && !call.flag("follow")) throw new UsageError("--poll works only with --follow.");
  if (call.flag("send-only") && call.flag("get-only")) {
    throw new UsageError("--send-only and --get-only leave nothing to do; give one of them.");
  }
  const budget = call.text("max-bytes");
  const maxBytes = budget === undefined ? undefined : parseSize(budget);
  if (budget !== undefined && !maxBytes) {
    throw new UsageError(`--max-bytes takes a size such as 500k or 2M, not "${budget}".`);
  }
  const only = call.list("only");
  return syncOptions({
    send: !call.flag("get-only"),
    receive: !call.flag("send-only"),
    tries: call.number("retries", { min: 0 }),
    pageSize: call.number("posts", { min: 0 }),
    maxPages: call.number("max-requests", { min: 0 }),
    timeoutSeconds: call.number("timeout", { min: 0.1, whole: false }),
    maxWaitSeconds: call.number("max-wait", { min: 0, whole: false }),
    noRelay: call.flag("no-relay"),
    only: only.length > 0 ? only : undefined,
    maxBytes,
    refresh: call.flag("refresh"),
  });
}
