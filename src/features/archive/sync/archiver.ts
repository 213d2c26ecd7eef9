import fs from "node:fs";
import { type Sourced, sourcedSchema, statusSchema } from "../../../mastodon/entities.ts";
import { tryParse } from "../../../mastodon/lenient.ts";
import type { ArchiveState } from "../../../model/state.ts";
import type { Status } from "../../../model/status.ts";
import type { Timeline } from "../../../model/timeline.ts";
import { type Download, wantDownloads } from "../../../store/media/media-files.ts";
import type { Session } from "../../../sync/session.ts";
import { Archive, forgetProgress } from "../archive.ts";
import { adoptImportedMedia } from "../imported-media.ts";
import { mediaOfPost, mediaOfReplies } from "./wanted-media.ts";

/** Saves posts in one timeline's archive, asks for their media, and records how far the archive has come. */
export class Archiver {
  readonly archive: Archive;
  /**
   * The archive files of the user's posts that have replies, each with the downloads that its saved replies need.
   * If this sync fetches the replies again, only what is not among those downloads is asked for.
   */
  private readonly commented = new Map<string, Download[]>();

  constructor(
    readonly session: Session,
    readonly timeline: Timeline,
  ) {
    this.archive = new Archive(session.account, timeline);
    if (!this.archive.exists) forgetProgress(session.store, timeline);
  }

  get progress(): ArchiveState {
    return this.session.store.current.archives[this.timeline.name] ?? { backfill: {} };
  }

  note(changes: Partial<ArchiveState>): void {
    const progress = { ...this.progress, ...changes };
    this.session.store.update((state) => {
      state.archives[this.timeline.name] = progress;
    });
  }

  /** Saves a page's posts. Call it before a cursor moves over them, so that a crash cannot make it miss any. */
  keep(items: unknown[]): Sourced[] {
    const posts = items.flatMap((item) => tryParse(sourcedSchema, item) ?? []);
    const oldNames = this.archive.imported() ? posts.flatMap(({ status }) => this.adoptMedia(status)) : [];
    wantDownloads(
      this.session.account,
      posts.flatMap(({ status }) => this.newMediaOf(status)),
    );
    for (const { status, json } of posts) {
      if (
        this.archive.save(status, { status: json, deleted_at: undefined, imported: undefined }) === "added"
      ) {
        this.session.report.archived++;
      }
    }
    for (const file of oldNames) fs.rmSync(file, { force: true });
    return posts;
  }

  private adoptMedia(status: Status): string[] {
    const record = this.archive.read(this.archive.fileFor(status));
    const imported = record?.imported && tryParse(statusSchema, record.status);
    return imported ? adoptImportedMedia(this.session.account, imported, status) : [];
  }

  private newMediaOf(status: Status): Download[] {
    const wanted = mediaOfPost(this.session, status);
    const hasComments = this.timeline.kind === "posts" && status.counts.replies > 0;
    if (wanted.length === 0 && !hasComments) return [];
    const file = this.archive.fileFor(status);
    // Files that the saved post already had are not asked for again. Otherwise a dead link would be tried each
    // time that its post is seen. `--refresh` does try them all.
    const record = this.session.options.refresh ? undefined : this.archive.read(file);
    if (hasComments) this.commented.set(file, mediaOfReplies(record));
    // No download has been tried yet for an imported post.
    const before = record?.imported ? undefined : tryParse(statusSchema, record?.status);
    return without(wanted, before ? mediaOfPost(this.session, before) : []);
  }

  /** Queues the downloads for the replies that this sync has added to the archive. */
  wantMediaOfReplies(): void {
    const wanted = [...this.commented].flatMap(([file, known]) =>
      without(mediaOfReplies(this.archive.read(file)), known),
    );
    wantDownloads(this.session.account, wanted);
  }
}

function without(downloads: Download[], known: Download[]): Download[] {
  return downloads.filter(({ url }) => !known.some((other) => other.url === url));
}
