import fs from "node:fs";
import { hashOf } from "../formats/file-name.ts";
import type { Account } from "./account.ts";
import { appendJsonLines, makeFolder, readJsonLines, replaceFile, toJsonLines } from "./files.ts";

export interface Download {
  url: string;
  /** Relative to the account folder. */
  file: string;
  /** Asked for by name or for the archive, so `media_max_size` does not apply. */
  anySize?: boolean;
  failures?: number;
}

/** Only these endings are kept, so that a server cannot have a script or a page saved as one. */
const MEDIA_ENDING =
  /\.(jpe?g|a?png|gif|webp|avif|hei[cf]|mp4|m4[av]|mov|webm|mkv|mp3|og[agv]|opus|wav|flac|aac)$/i;

/** Follows from the URL alone, so an entry's `attached:` line is enough to find the file. */
export function mediaFileFor(url: string, folder: "media" | "archive/media" = "media"): string {
  const ending = MEDIA_ENDING.exec(url.replace(/[?#].*/s, ""))?.[0].toLowerCase() ?? ".bin";
  return `${folder}/${hashOf(url)}${ending}`;
}

/** The account's copy of an attachment, if it has one. */
export function savedMedia(account: Account, url: string): string | undefined {
  return [mediaFileFor(url, "archive/media"), mediaFileFor(url)]
    .map((file) => account.path(file))
    .find(fs.existsSync);
}

const WANTED = "spool/downloads.jsonl";

export function wantDownloads(account: Account, downloads: Download[]): void {
  const missing = downloads.filter(({ file }) => !fs.existsSync(account.path(file)));
  if (missing.length > 0) makeFolder(account.path("spool"));
  appendJsonLines(account.path(WANTED), missing, { durable: true });
}

export function wantedDownloads(account: Account): Download[] {
  const byFile = new Map<string, Download>();
  for (const download of readJsonLines<Download>(account.path(WANTED))) {
    byFile.set(download.file, { ...byFile.get(download.file), ...download });
  }
  return [...byFile.values()].filter(({ file }) => !fs.existsSync(account.path(file)));
}

export function saveWantedDownloads(account: Account, downloads: Download[]): void {
  if (downloads.length === 0) {
    fs.rmSync(account.path(WANTED), { force: true });
  } else {
    replaceFile(account.path(WANTED), toJsonLines(downloads));
  }
}
