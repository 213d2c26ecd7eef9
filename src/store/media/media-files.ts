import fs from "node:fs";
import { hashOf } from "../../formats/account/file-name.ts";
import type { Account } from "../account/account.ts";
import { appendJsonLines, makeFolder, readJsonLines, replaceFile, toJsonLines } from "../disk/files.ts";

export interface Download {
  url: string;
  /** Relative to the account folder. */
  file: string;
  /** Asked for by name or for the archive, so `media_max_size` does not apply. */
  anySize?: boolean;
  /** Only a preview is wanted, so a relay's small picture will do. */
  isPreview?: boolean;
  /**
   * The file's address on its author's server, which is contacted only if `media_from_origin` is on. It
   * equals `url` if the user's server has no copy.
   */
  remoteUrl?: string;
  failures?: number;
}

export type MediaFolder = "media" | "archive/media";

const PICTURE_FORMATS = [
  [".jpg", ".jpeg"],
  [".png", ".apng"],
  [".gif"],
  [".webp"],
  [".avif"],
  [".heic", ".heif"],
];

/**
 * The file extensions of each media format. No others are used, so a server cannot get a download saved as a
 * script or a web page. SVG is left out because it can hold scripts.
 */
export const MEDIA_FORMATS = [
  ...PICTURE_FORMATS,
  [".mp4", ".m4a", ".m4v", ".mov"],
  [".webm", ".mkv"],
  [".ogg", ".oga", ".ogv", ".opus"],
  [".mp3"],
  [".wav"],
  [".flac"],
  [".aac"],
];
export const PICTURE_ENDINGS = PICTURE_FORMATS.flat();
const MEDIA_ENDINGS = MEDIA_FORMATS.flat();
const UNKNOWN_ENDING = ".bin";

/** The media extension that a URL ends in, if it has one. */
export function endingIn(url: string): string | undefined {
  const bare = url.replace(/[?#].*/s, "").toLowerCase();
  return MEDIA_ENDINGS.find((ending) => bare.endsWith(ending));
}

/**
 * Where a URL's download is saved. Apart from the extension, the name depends only on the URL, so the file
 * can be found from a list entry's `attached:` line.
 */
export function mediaFileFor(
  url: string,
  folder: MediaFolder = "media",
  likelyEnding: string = UNKNOWN_ENDING,
): string {
  return `${folder}/${hashOf(url)}${endingIn(url) ?? likelyEnding}`;
}

export function isInArchive(file: string): boolean {
  return file.startsWith("archive/");
}

/** The file that has been downloaded for an address, relative to the account folder. */
export function storedFileFor(account: Account, url: string, folder: MediaFolder): string | undefined {
  const stem = `${folder}/${hashOf(url)}`;
  const ending = endingIn(url);
  return (ending ? [ending] : [...MEDIA_ENDINGS, UNKNOWN_ENDING])
    .map((candidate) => stem + candidate)
    .find((file) => fs.existsSync(account.path(file)));
}

/** The account's copy of an attachment or an emoji, if it has one. */
export function savedMedia(account: Account, url: string): string | undefined {
  const file = storedFileFor(account, url, "archive/media") ?? storedFileFor(account, url, "media");
  return file && account.path(file);
}

/**
 * The same, or else the preview that the entry names. A post can forge that line in a list of the original C++
 * msync, so it is believed only for a file that one of our own media folders holds.
 */
export function downloadedCopy(
  account: Account,
  { url, savedAs }: { url: string; savedAs?: string },
): string | undefined {
  const [, named] = /[\\/]((?:archive[\\/])?media[\\/]\w+\.\w+)$/.exec(savedAs ?? "") ?? [];
  return (
    savedMedia(account, url) ??
    (named && fs.existsSync(account.path(named)) ? account.path(named) : undefined)
  );
}

/**
 * An empty file that says that a download is a relay's small picture. Some servers give a picture's own address
 * for its preview, and the original must then still be fetched when it is asked for.
 */
export function shrunkMarkOf(file: string): string {
  return `${file}.small`;
}

/** In the archive, a file with any extension counts. Elsewhere a list entry may point to this exact name. */
function isMissing(account: Account, { url, file, isPreview }: Download): boolean {
  if (isInArchive(file)) return !storedFileFor(account, url, "archive/media");
  return (
    !fs.existsSync(account.path(file)) || (!isPreview && fs.existsSync(account.path(shrunkMarkOf(file))))
  );
}

const WANTED = "spool/downloads.jsonl";

export function wantDownloads(account: Account, downloads: Download[]): void {
  const missing = downloads.filter((download) => isMissing(account, download));
  if (missing.length > 0) makeFolder(account.path("spool"));
  appendJsonLines(account.path(WANTED), missing, { durable: true });
}

export function wantedDownloads(account: Account): Download[] {
  const byFile = new Map<string, Download>();
  for (const download of readJsonLines<Download>(account.path(WANTED))) {
    const earlier = byFile.get(download.file);
    const isPreview = download.isPreview && (earlier ?? download).isPreview;
    byFile.set(download.file, { ...earlier, ...download, isPreview });
  }
  return [...byFile.values()].filter((download) => isMissing(account, download));
}

export function saveWantedDownloads(account: Account, downloads: Download[]): void {
  if (downloads.length === 0) {
    fs.rmSync(account.path(WANTED), { force: true });
  } else {
    replaceFile(account.path(WANTED), toJsonLines(downloads));
  }
}
