import fs from "node:fs";
import { unescapeFileName } from "../../formats/account/file-name.ts";
import { listFileOf, parseTimelineName } from "../../formats/list/timeline-name.ts";
import { comparableHandle } from "../../formats/values/address.ts";
import { TIMELINE_KINDS, type Timeline, timelineOf } from "../../model/timeline.ts";
import type { Account } from "../account/account.ts";
import type { Settings } from "../account/settings.ts";
import { namesIn } from "../disk/files.ts";

/** The known timeline that a typed name means, whatever its letter case. */
export function matchTimeline(typed: string, known: Timeline[]): Timeline {
  const timeline = parseTimelineName(typed);
  if (timeline.isMentionsOnly) return timeline;
  return known.find(({ name }) => comparableHandle(name) === comparableHandle(timeline.name)) ?? timeline;
}

/** The timelines that are on, or exactly those named in `only`, whether they are on or not. */
export function timelinesToSync(settings: Settings, only: string[] | undefined): Timeline[] {
  const enabled = settings.timelines();
  const named = only?.map((name) => matchTimeline(name, enabled)) ?? enabled;
  return [...new Map(named.map((timeline) => [comparableHandle(timeline.name), timeline])).values()];
}

/** The timelines that have a list file. */
export function timelinesOnDisk(account: Account): Timeline[] {
  return TIMELINE_KINDS.flatMap((kind) => {
    const timeline = timelineOf(kind);
    if (!timeline.row.subject) return timeline;
    const files = namesIn(account.path(timeline.row.file)).filter((name) => name.endsWith(".list"));
    return files.map((name) => timelineOf(kind, unescapeFileName(name.slice(0, -".list".length))));
  }).filter((timeline) => fs.existsSync(account.path(listFileOf(timeline))));
}
