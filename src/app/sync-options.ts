// Apart from `online/`, so that planning a sync loads no network code.
import { parseTimelineName } from "../formats/list/timeline-name.ts";
import { DEFAULT_LINK_SETTINGS, type LinkSettings, type SyncOptions } from "../sync/options.ts";

export type { LinkSettings, Observer, SyncOptions } from "../sync/options.ts";

/** Fills in the defaults. */
export function linkSettings(chosen: Partial<LinkSettings>): LinkSettings {
  return {
    tries: Math.max(1, chosen.tries ?? DEFAULT_LINK_SETTINGS.tries),
    timeoutSeconds: chosen.timeoutSeconds ?? DEFAULT_LINK_SETTINGS.timeoutSeconds,
    maxWaitSeconds: chosen.maxWaitSeconds ?? DEFAULT_LINK_SETTINGS.maxWaitSeconds,
    noRelay: chosen.noRelay,
  };
}

/** Fills in the defaults, and checks the names of the timelines. A page size or page count of 0 means the default. */
export function syncOptions(chosen: Partial<SyncOptions>): SyncOptions {
  return {
    ...linkSettings(chosen),
    send: chosen.send ?? true,
    receive: chosen.receive ?? true,
    pageSize: chosen.pageSize || undefined,
    maxPages: chosen.maxPages || undefined,
    only: chosen.only?.map((name) => parseTimelineName(name).name),
    maxBytes: chosen.maxBytes,
    refresh: chosen.refresh ?? false,
  };
}
