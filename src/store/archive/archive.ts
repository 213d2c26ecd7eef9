// `store/archive` keeps the server's own JSON for each post of an archived timeline, from which `export`
// works, and the downloaded media. This file reads and writes the posts. `media-files` names media files and
// lists those still to be downloaded, and `media-ending` corrects a file's extension once its content is
// known.

import fs from "node:fs";
import path from "node:path";
import { escapeFileName } from "../../formats/account/file-name.ts";
import { listFileOf } from "../../formats/list/timeline-name.ts";
import { identityOf } from "../../model/ids.ts";
import type { Status } from "../../model/status.ts";
import type { Timeline } from "../../model/timeline.ts";
import type { Account } from "../account/account.ts";
import { ifPresent, namesIn, parseJson, readJson, refuseNewerFormat, replaceFile } from "../disk/files.ts";

const FORMAT_VERSION = 1;

/** One file of the archive. `status` and `replies` are the server's JSON, untouched. */
export interface ArchiveRecord {
  format_version: number;
  /** The id under which the post was first seen; some servers change it. */
  id: string;
  status: unknown;
  replies?: unknown[];
  deleted_at?: string;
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
    const months = namesIn(this.folder).filter(
      (name) => /^\d{4}-\d\d$/.test(name) && name >= firstMonth && name <= lastMonth,
    );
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
    const text = `${JSON.stringify({ format_version: FORMAT_VERSION, id: status.id, ...this.parse(file, before), ...changes })}\n`;
    if (text !== before) replaceFile(file, text);
    return before === undefined ? "added" : "known";
  }

  /** The identities of the pinned posts, once a sync has asked for them. */
  pinned(): string[] | undefined {
    return (readJson(path.join(this.folder, "pinned.json")) as { ids?: string[] } | undefined)?.ids;
  }

  savePinned(ids: string[]): void {
    replaceFile(
      path.join(this.folder, "pinned.json"),
      `${JSON.stringify({ format_version: FORMAT_VERSION, ids })}\n`,
    );
  }

  private parse(file: string, text: string | undefined): ArchiveRecord | undefined {
    const record = parseJson(text) as ArchiveRecord | undefined;
    refuseNewerFormat(file, record?.format_version, FORMAT_VERSION);
    return typeof record?.id === "string" && record.status ? record : undefined;
  }
}
