import { unescapeFileName } from "../../formats/account/file-name.ts";
import { TIMELINE_KINDS, type Timeline, timelineOf } from "../../model/timeline.ts";
import type { Account } from "../../store/account/account.ts";
import { namesIn } from "../../store/disk/files.ts";
import { Archive } from "./archive.ts";

/** The timelines that have an archive on disk, whether or not it is still kept up. */
export function archivedTimelines(account: Account): Timeline[] {
  return TIMELINE_KINDS.flatMap((kind) => {
    const timeline = timelineOf(kind);
    const { archivable, subject, file } = timeline.row;
    if (!archivable) return [];
    if (!subject) return timeline;
    return namesIn(account.path("archive", file)).map((name) => timelineOf(kind, unescapeFileName(name)));
  }).filter((timeline) => new Archive(account, timeline).exists);
}
