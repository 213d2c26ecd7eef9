import { createHash } from "node:crypto";
import fs from "node:fs";
import path from "node:path";
import { hashOf } from "../../../formats/account/file-name.ts";
import { MsyncError } from "../../../model/errors.ts";
import {
  copyContent,
  FILE_MODE,
  ifPresent,
  readJson,
  readRange,
  rename,
  replaceFile,
  versionedJson,
  withFile,
} from "../../../store/disk/files.ts";

const MANIFEST = ".msync-export.json";
const FORMAT_VERSION = 1;

/**
 * The manifest's record of one file: the hash of its content, its owner (usually the id of the post that it
 * belongs to), and the layout of the export that wrote it.
 */
type Written = [hash: string, owner: string, layout: string];

/**
 * The folder that an export writes to. A manifest in it records the hash of every file that export wrote, so
 * that a file which the user has added or edited is never overwritten or removed.
 */
export class Output {
  readonly counts = { written: 0, unchanged: 0, removed: 0 };
  readonly notices: string[] = [];
  readonly problems: string[] = [];
  private readonly manifest: Map<string, Written>;
  private readonly produced = new Set<string>();
  private readonly checkedFolders = new Set<string>();
  private isChanged = false;

  constructor(
    private readonly folder: string,
    /**
     * A hash of the account, timeline, format and file name template. It lets two different exports share a
     * folder without removing each other's files.
     */
    private readonly layout: string,
    /** Posts are exported to be published. Only the user may read tables. */
    private readonly content: "posts" | "tables" = "posts",
  ) {
    fs.mkdirSync(folder, { recursive: true, mode: content === "tables" ? 0o700 : undefined });
    const stored = readJson(path.join(folder, MANIFEST)) as
      | { format_version?: number; files?: Record<string, Written> }
      | undefined;
    if (Number(stored?.format_version) > FORMAT_VERSION) {
      throw new MsyncError(`${folder} was exported by a newer msync. Upgrade msync.`);
    }
    this.manifest = new Map(
      Object.entries(stored?.files ?? {}).filter(([, written]) => Array.isArray(written)),
    );
  }

  /** The files that exports have written here, each with its owner. */
  owners(): [file: string, owner: string][] {
    return [...this.manifest].map(([file, [, owner]]) => [file, owner]);
  }

  write(file: string, owner: string, text: string): void {
    const mode = this.content === "tables" ? FILE_MODE : undefined;
    this.put(file, owner, hashOf(text), (temporary) =>
      fs.writeFileSync(temporary, text, { flag: "wx", mode }),
    );
  }

  /** A media file never changes, so one that has been copied is not read again. */
  copy(file: string, owner: string, source: string): void {
    const isThere = (this.manifest.has(file) || this.produced.has(file)) && fs.existsSync(this.pathOf(file));
    if (isThere && !this.produced.has(file)) this.counts.unchanged++;
    if (isThere) return void this.produced.add(file);
    this.put(file, owner, hashOfFile(source), (temporary) => {
      copyContent(source, temporary, { durable: false });
      try {
        // Only the user can read the archive's copy. This one is to be published, so it takes the folder's
        // permissions.
        fs.chmodSync(temporary, fs.statSync(this.folder).mode & 0o666);
      } catch {
        // Some file systems have no permissions to set. There, whoever can read the folder can read the file
        // anyway.
      }
    });
  }

  /**
   * Removes the files of earlier exports that this run did not produce and for which `isObsolete` holds. A
   * file that the user has edited stays.
   */
  remove(isObsolete: (owner: string, isSameLayout: boolean) => boolean): void {
    for (const [file, [hash, owner, layout]] of this.manifest) {
      if (this.produced.has(file) || !isObsolete(owner, layout === this.layout)) continue;
      const actual = this.hashAt(file);
      if (actual !== undefined && actual !== hash) {
        this.notices.push(`${file} has been edited, so it is not removed.`);
        continue;
      }
      if (actual !== undefined) this.delete(file);
      this.manifest.delete(file);
      this.isChanged = true;
    }
  }

  saveManifest(): void {
    if (!this.isChanged) return;
    replaceFile(
      path.join(this.folder, MANIFEST),
      versionedJson(FORMAT_VERSION, { files: Object.fromEntries(this.manifest) }),
    );
  }

  private put(file: string, owner: string, hash: string, create: (temporary: string) => void): void {
    const [actual, recorded] = [this.hashAt(file), this.manifest.get(file)?.[0]];
    this.produced.add(file);
    if (actual !== undefined && actual !== hash && actual !== recorded) {
      if (recorded === undefined) {
        this.problems.push(`${file} is there already and is not from export, so it is left alone.`);
      } else if (recorded !== hash) {
        const changes = this.content === "posts" ? "the post's changes" : "the changes";
        this.notices.push(`${file} has been edited, so ${changes} are not written to it.`);
      } else {
        this.counts.unchanged++;
      }
      return;
    }
    // A file with the right content is recorded as ours even if the manifest lacks it. An earlier run may
    // have been interrupted after writing the file and before saving the manifest.
    if (actual === hash) {
      this.counts.unchanged++;
    } else {
      const temporary = path.join(this.prepareFolder(file), ".msync-export.tmp");
      fs.rmSync(temporary, { force: true });
      create(temporary);
      rename(temporary, this.pathOf(file));
      this.counts.written++;
    }
    this.isChanged ||= recorded !== hash;
    this.manifest.set(file, [hash, owner, this.layout]);
  }

  private pathOf(file: string): string {
    return path.resolve(this.folder, file);
  }

  /** A symlink or a folder in a file's place matches no hash, and so is never replaced. */
  private hashAt(file: string): string | undefined {
    const stat = ifPresent(() => fs.lstatSync(this.pathOf(file), { throwIfNoEntry: false }));
    return stat && (stat.isFile() ? hashOfFile(this.pathOf(file)) : "other");
  }

  private prepareFolder(file: string): string {
    const folder = path.dirname(this.pathOf(file));
    if (!this.checkedFolders.has(folder)) fs.mkdirSync(folder, { recursive: true });
    this.checkedFolders.add(folder);
    return folder;
  }

  private delete(file: string): void {
    fs.rmSync(this.pathOf(file));
    this.counts.removed++;
    const folder = path.dirname(this.pathOf(file));
    if (folder.startsWith(this.folder + path.sep) && fs.readdirSync(folder).length === 0) {
      fs.rmdirSync(folder);
    }
  }
}

function hashOfFile(file: string): string {
  const hash = createHash("sha256");
  withFile(file, "r", (fd) => {
    const { size } = fs.fstatSync(fd);
    for (let start = 0; start < size; start += 1 << 20) {
      hash.update(readRange(fd, start, Math.min(size - start, 1 << 20)));
    }
  });
  return hash.digest("hex").slice(0, 20);
}
