import { parseTimelineName } from "../../formats/list/timeline-name.ts";
import { parseSize } from "../../formats/values/quantities.ts";
import { UsageError } from "../../model/errors.ts";
import { DEFAULT_LINK_SETTINGS, type SyncOptions } from "../../sync/options.ts";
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
  const only = call.list("only").map((name) => parseTimelineName(name).name);
  return {
    send: !call.flag("get-only"),
    receive: !call.flag("send-only"),

    tries: Math.max(1, call.number("retries", { min: 0 }) ?? DEFAULT_LINK_SETTINGS.tries),
    pageSize: call.number("posts", { min: 0 }) || undefined,
    maxPages: call.number("max-requests", { min: 0 }) || undefined,
    timeoutSeconds:
      call.number("timeout", { min: 0.1, whole: false }) ?? DEFAULT_LINK_SETTINGS.timeoutSeconds,
    maxWaitSeconds: call.number("max-wait", { min: 0, whole: false }) ?? DEFAULT_LINK_SETTINGS.maxWaitSeconds,
    only: only.length > 0 ? only : undefined,
    maxBytes,
    refresh: call.flag("refresh"),
  };
}
