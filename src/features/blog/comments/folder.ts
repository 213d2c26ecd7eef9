import { createHash } from "node:crypto";
import fs from "node:fs";
import path from "node:path";
import { unescapeFileName } from "../../../formats/account/file-name.ts";
import { isWebUrl } from "../../../model/ids.ts";
import { namesIn, parseJson, refuseNewerFormat, rename } from "../../../store/disk/files.ts";
import type { Discussion } from "./view.ts";

const FORMAT_VERSION = 1;
const GENERATOR = "msync";
const FILE_NAME = /^[0-9a-f]{64}\.json$/;

/** A link without its scheme and host, which a page knows of itself, and which survives a move of the site. */
export function pageOf(link: string): string {
  if (!isWebUrl(link)) return link;
  const { pathname, search, hash } = new URL(link);
  return pathname + search + hash;
}

/** A hash is safe on every file system and as a key in every generator, whatever the page's address holds. */
export function fileNameFor(page: string): string {
  return `${createHash("sha256").update(page).digest("hex")}.json`;
}

/**
 * The folder of `--comments`. Each file says itself that msync wrote it, and for which post. Unlike a list of
 * hashes, that survives a checkout or a formatter, after which a deleted reply still has to go.
 */
export class CommentsFolder {
  constructor(
    readonly folder: string,
    private readonly isDryRun: boolean,
  ) {}

  /** The names that a comments file could have, and that something in the folder has. */
  names(): string[] {
    return namesIn(this.folder).filter((name) => FILE_NAME.test(name));
  }

  /** The id of the post that a file was written for. Undefined if msync did not write it. */
  postOf(name: string): string | undefined {
    const { generator, id, format_version } = this.contentOf(name) ?? {};
    if (generator !== GENERATOR || typeof id !== "string") return undefined;
    refuseNewerFormat(path.join(this.folder, name), format_version, FORMAT_VERSION);
    return unescapeFileName(id);
  }

  /** Returns false if the file says this already. */
  write(name: string, page: string, discussion: Discussion): boolean {
    const content = { generator: GENERATOR, format_version: FORMAT_VERSION, page, ...discussion };
    if (JSON.stringify(this.contentOf(name)) === JSON.stringify(content)) return false;
    if (this.isDryRun) return true;
    // These files are to be published, so the umask alone decides who may read them.
    fs.mkdirSync(this.folder, { recursive: true });
    const temporary = path.join(this.folder, ".msync-comments.tmp");
    fs.rmSync(temporary, { force: true });
    fs.writeFileSync(temporary, `${JSON.stringify(content, null, 2)}\n`, { flag: "wx", flush: true });
    rename(temporary, path.join(this.folder, name));
    return true;
  }

  remove(name: string): void {
    if (!this.isDryRun) fs.rmSync(path.join(this.folder, name));
  }

  private contentOf(name: string): Record<string, unknown> | undefined {
    const file = path.join(this.folder, name);
    if (!fs.lstatSync(file, { throwIfNoEntry: false })?.isFile()) return undefined;
    return parseJson(fs.readFileSync(file, "utf8").replace(/^\ufeff/, "")) as
      | Record<string, unknown>
      | undefined;
  }
}
