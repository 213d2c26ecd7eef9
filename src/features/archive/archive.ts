// An archive keeps the server's own JSON for each post of an archived timeline, from which `export`
// works, and the downloaded media. This file reads and writes the posts. `media-files` names media files and
// lists those still to be downloaded, and `media-ending` corrects a file's extension once its content is
// known. `imported-media` ties the files of `msync import` to their addresses on the server.

import fs from "node:fs";
import path from "node:path";
import { escapeFileName } from "../../formats/account/file-name.ts";
import { listFileOf, parseTimelineName } from "../../formats/list/timeline-name.ts";
import { identityOf } from "../../model/ids.ts";
import type { Status } from "../../model/status.ts";
import type { Timeline } from "../../model/timeline.ts";
import type { Account } from "../../store/account/account.ts";
import type { StateFile } from "../../store/account/state-file.ts";
import {
  ifPresent,
  makeFolder,
  namesIn,
  parseJson,
  readJson,
  readVersionedJson,
  refuseNewerFormat,
  rename,
  replaceFile,
  syncFolder,
  versionedJson,
  withFile,
} from "../../store/disk/files.ts";

const FORMAT_VERSION = 1;
const FLUSHES_AT_ONCE = 8;

/** One file of the archive. `status` and `replies` are the server's JSON, untouched. */
export interface ArchiveRecord {
  format_version: number;
  /** The id under which the post was first seen; some servers change it. */
  id: string;
  status: unknown;
  replies?: unknown[];
  deleted_at?: string;
  /** `status` was made from Mastodon's archive, and is poorer than the server's. A sync replaces it. */
  imported?: true;
}

/** What `msync import` has put into an archive. */
export interface ImportMark {
  /** The address of the account whose posts they are. */
  actor: string;
  /** The archive has every post up to this one, so a sync need not look for older ones. */
  newest_id?: string;
}

/** The archive of one timeline: a file for each post, in a folder for each month. */
export class Archive {
  readonly folder: string;

  constructor(account: Account, timeline: Timeline) {
    this.folder = account.path("archive", listFileOf(timeline).replace(/\.list$/, ""));
  }

  get exists(): boolean {
    return fs.existsSync(this.folder);
  }

  fileFor(status: Status): string {
    const month = /^\d{4}-\d\d/.exec(status.createdAt)?.[0] ?? "0000-00";
    return path.join(this.folder, month, `${escapeFileName(identityOf(status.id))}.json`);
  }

  /** The files of the months from `firstMonth` to `lastMonth`, each given as `2027-01`. */
  files(firstMonth = "0000-00", lastMonth = "9999-99"): string[] {
    const months = this.months().filter((name) => name >= firstMonth && name <= lastMonth);
    return months.flatMap((month) => {
      const folder = path.join(this.folder, month);
      return namesIn(folder)
        .filter((name) => name.endsWith(".json"))
        .map((name) => path.join(folder, name));
    });
  }

  /** Undefined when the file is missing or damaged. */
  read(file: string): ArchiveRecord | undefined {
    return this.parse(
      file,
      ifPresent(() => fs.readFileSync(file, "utf8")),
    );
  }

  /** Merges into the post's record, and writes only if that changes it. */
  save(status: Status, changes: Partial<ArchiveRecord>): "added" | "known" {
    const file = this.fileFor(status);
    const before = ifPresent(() => fs.readFileSync(file, "utf8"));
    const text = versionedJson(FORMAT_VERSION, { id: status.id, ...this.parse(file, before), ...changes });
    if (text !== before) replaceFile(file, text);
    return before === undefined ? "added" : "known";
  }

  /**
   * Writes a post that has no record yet. A kill cannot leave half of it, but it is safe from a power cut only
   * after `flush`: waiting for the disk after each of 100,000 posts would take far longer than all the rest.
   */
  addImported(status: Status, json: unknown): void {
    const file = this.fileFor(status);
    const temporary = path.join(this.folder, ".import.tmp");
    const record: ArchiveRecord = {
      format_version: FORMAT_VERSION,
      id: status.id,
      status: json,
      imported: true,
    };
    makeFolder(path.dirname(file));
    withFile(temporary, "w", (fd) => fs.writeFileSync(fd, `${JSON.stringify(record)}\n`));
    rename(temporary, file);
  }

  /** Waits until all posts are on disk. Most are by now, and the others go out together. */
  async flush(onMonth: (month: string) => void): Promise<void> {
    for (const month of this.months()) {
      onMonth(month);
      const files = this.files(month, month).values();
      const flushSome = async (): Promise<void> => {
        for (const file of files) {
          const handle = await fs.promises.open(file, "r+");
          await handle.sync().finally(() => handle.close());
        }
      };
      await Promise.all(Array.from({ length: FLUSHES_AT_ONCE }, flushSome));
      syncFolder(path.join(this.folder, month));
    }
    syncFolder(this.folder);
  }

  imported(): ImportMark | undefined {
    const file = path.join(this.folder, "imported.json");
    const mark = readVersionedJson<ImportMark>(file, FORMAT_VERSION);
    return typeof mark?.actor === "string" ? mark : undefined;
  }

  saveImported(mark: ImportMark): void {
    replaceFile(path.join(this.folder, "imported.json"), versionedJson(FORMAT_VERSION, mark));
  }

  /** The identities of the pinned posts, once a sync has asked for them. */
  pinned(): string[] | undefined {
    return (readJson(path.join(this.folder, "pinned.json")) as { ids?: string[] } | undefined)?.ids;
  }

  savePinned(ids: string[]): void {
    replaceFile(path.join(this.folder, "pinned.json"), versionedJson(FORMAT_VERSION, { ids }));
  }

  private months(): string[] {
    return namesIn(this.folder).filter((name) => /^\d{4}-\d\d$/.test(name));
  }

  private parse(file: string, text: string | undefined): ArchiveRecord | undefined {
    const record = parseJson(text) as ArchiveRecord | undefined;
    refuseNewerFormat(file, record?.format_version, FORMAT_VERSION);
    return typeof record?.id === "string" && record.status ? record : undefined;
  }
}

/** Forgets how far an archive had come. One that was turned off or deleted lacks posts, so it starts over. */
export function forgetProgress(store: StateFile, { name }: Timeline): void {
  if (name in store.current.archives) store.update((state) => delete state.archives[name]);
}

export function savedOwnPost(account: Account, post: Pick<Status, "id" | "createdAt">): unknown {
  const archive = new Archive(account, parseTimelineName("posts"));
  return archive.read(archive.fileFor(post as Status))?.status;
}

/** Every address in the archived posts. Export takes an attachment from `media/` if the archive has no copy. */
export function* archivedUrls(account: Account, folder = "archive"): Generator<string> {
  for (const name of namesIn(account.path(folder))) {
    const child = `${folder}/${name}`;
    if (["archive/media", "archive/people"].includes(child)) continue;
    if (fs.statSync(account.path(child)).isDirectory()) yield* archivedUrls(account, child);
    else yield* fs.readFileSync(account.path(child), "utf8").match(/(?<=":\s*")https?:[^"]+/g) ?? [];
  }
}
