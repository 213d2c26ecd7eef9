import { certainOriginalOf } from "../../formats/account/conflict-name.ts";
import { unescapeFileName } from "../../formats/account/file-name.ts";
import { listFileOf, parseTimelineName } from "../../formats/list/timeline-name.ts";
import { comparableHandle } from "../../formats/values/address.ts";
import { TIMELINE_KINDS, type Timeline, timelineOf } from "../../model/timeline.ts";
import type { Account } from "../account/account.ts";
import type { Settings } from "../account/settings.ts";
import { namesIn } from "../disk/files.ts";
import { rotationOf } from "./rotated.ts";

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

/** The timelines that have a list file, or a rotated one. */
export function timelinesOnDisk(account: Account): Timeline[] {
  const listsIn = (folder: string): Set<string> =>
    new Set(
      namesIn(account.path(folder))
        .map((name) => (folder && name.endsWith(".list") ? name : (rotationOf(name)?.list ?? name)))
        .filter((name) => name.endsWith(".list") && !certainOriginalOf(name)),
    );
  const plain = listsIn("");
  return TIMELINE_KINDS.flatMap((kind) => {
    const timeline = timelineOf(kind);
    if (!timeline.row.subject) return plain.has(timeline.row.file) ? timeline : [];
    return [...listsIn(timeline.row.file)].flatMap((name) => {
      const named = timelineOf(kind, unescapeFileName(name.slice(0, -".list".length)));
      return listFileOf(named).normalize() === `${timeline.row.file}/${name}`.normalize() ? named : [];
    });
  });
}
