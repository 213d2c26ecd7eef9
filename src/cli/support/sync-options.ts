import { type SyncOptions, syncOptions } from "../../app/sync-options.ts";
import { parseSize } from "../../formats/values/quantities.ts";
import { UsageError } from "../../model/errors.ts";
import type { Call } from "./command.ts";

export function syncOptionsFrom(call: Call): SyncOptions {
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
    only: only.length > 0 ? only : undefined,
    maxBytes,
    refresh: call.flag("refresh"),
  });
}
