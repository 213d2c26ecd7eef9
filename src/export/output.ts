import { createHash } from "node:crypto";
import fs from "node:fs";
import path from "node:path";
import { hashOf } from "../formats/account/file-name.ts";
import { MsyncError } from "../model/errors.ts";
import {
  copyContent,
  ifPresent,
  readJson,
  readRange,
  rename,
  replaceFile,
  withFile,
} from "../store/disk/files.ts";

const MANIFEST = ".msync-export.json";
const FORMAT_VERSION = 1;

/** What export wrote: the content's hash, the post that it is for, and the layout that named it. */
type Written = [hash: string, owner: string, layout: string];

/** The export's folder. Its manifest tells export's own untouched files from everything else. */
export class Output {
  readonly counts = { written: 0, unchanged: 0, removed: 0 };
  readonly notices: string[] = [];
  readonly problems: string[] = [];
  private readonly manifest: Map<string, Written>;
  /** The owners of this run's files, by a name that is the same where a file system ignores case. */
  private readonly claims = new Map<string, string>();
  private readonly produced = new Set<string>();
  private readonly checkedFolders = new Set<string>();
  private isChanged = false;

  constructor(
    private readonly folder: string,
    /** Stands for the timeline, format and naming, so that two exports can share a folder. */
    private readonly layout: string,
  ) {
    fs.mkdirSync(folder, { recursive: true });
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

  /** Reserves a name for a post. False, and reported, if it is another's. */
  claim(file: string, owner: string): boolean {
    const key = file.normalize().toLowerCase();
    const earlier = this.manifest.get(file);
    const rival = this.claims.get(key) ?? (earlier && fs.existsSync(this.pathOf(file)) ? earlier[1] : owner);
    if (rival === owner) {
      this.claims.set(key, owner);
    } else {
      this.problems.push(
        `${file} would be the name of both ${rival} and ${owner}, so ${owner} is left out. Put {{ post.id }} into --filename.`,
      );
    }
    return rival === owner;
  }

  write(file: string, owner: string, text: string): void {
    this.put(file, owner, hashOf(text), (temporary) => fs.writeFileSync(temporary, text, { flag: "wx" }));
  }

  /** A media file never changes, so one that has been copied is not read again. */
  copy(file: string, owner: string, source: string): void {
    const isThere = (this.manifest.has(file) || this.produced.has(file)) && fs.existsSync(this.pathOf(file));
    if (isThere && !this.produced.has(file)) this.counts.unchanged++;
    if (isThere) return void this.produced.add(file);
    this.put(file, owner, hashOfFile(source), (temporary) => {
      copyContent(source, temporary, { durable: false });
      try {
        // The archive's copy is private; this one is to be published.
        fs.chmodSync(temporary, fs.statSync(this.folder).mode & 0o666);
      } catch {
        // A file system without modes shows the file to whoever can see the folder.
      }
    });
  }

  /** Removes the untouched files that this run did not produce and that `isObsolete` names. */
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
      `${JSON.stringify({ format_version: FORMAT_VERSION, files: Object.fromEntries(this.manifest) })}\n`,
    );
  }

  private put(file: string, owner: string, hash: string, create: (temporary: string) => void): void {
    const [actual, recorded] = [this.hashAt(file), this.manifest.get(file)?.[0]];
    this.produced.add(file);
    if (actual !== undefined && actual !== hash && actual !== recorded) {
      if (recorded === undefined) {
        this.problems.push(`${file} is there already and is not from export, so it is left alone.`);
      } else if (recorded !== hash) {
        this.notices.push(`${file} has been edited, so the post's changes are not written to it.`);
      } else {
        this.counts.unchanged++;
      }
      return;
    }
    // A file that already has the right content is from a run that was cut off before its manifest.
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
