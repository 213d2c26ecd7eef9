// In `announcements.json`, `msync announce` records each feed and entry that it has seen. What then became of an
// entry's post is in `outcomes.ts`.

import fs from "node:fs";
import { MsyncError } from "../../model/errors.ts";
import type { Account } from "../../store/account/account.ts";
import {
  ifPresent,
  parseJson,
  refuseNewerFormat,
  replaceFile,
  versionedJson,
} from "../../store/disk/files.ts";
import { type Release, waitForLock } from "../../store/disk/lock.ts";
import { readOutcomes } from "./outcomes.ts";

const FILE = "announcements.json";
const FORMAT_VERSION = 1;

/** The post of an entry. Texts, versions and pictures are kept as hashes. */
export interface Announcement {
  /** Ends the name of the post's file, by which the outbox recognises it. */
  key: string;
  /** The version of the entry that was last dealt with. Absent until the post is known to have been queued. */
  version?: string;
  /** Each text that msync has written for it, the latest last. Any other text is the user's. */
  texts: string[];
  warning?: string;
  picture?: string;
  /** Its text was replaced in the queue, perhaps too late for a copy that was scheduled on the server. */
  wasReworded?: boolean;
  isDeletionQueued?: boolean;
  /** msync took the post out of the queue, since the entry's date had moved into the future. */
  isPostponed?: boolean;
}

export interface KnownEntry {
  id: string;
  link?: string;
  title: string;
  date?: number;
  /** A hash of its text, kept if only its link identifies it. */
  text?: string;
  /** How it left the feed, while it is missing. */
  left?: "from within" | "at the end";
  /** Absent if the entry was only noted. */
  announcement?: Announcement;
}

export interface KnownFeed {
  /** Never changes, even if the blog moves. */
  name: string;
  address?: string;
  home?: string;
  title: string;
  /** Where it was last read from. */
  source: string;
  /** The most entries that it has had at once. */
  longest: number;
  /** The ids of its entries, as they stood in it the last time. */
  order?: string[];
  entries: KnownEntry[];
}

/** Held from reading the records until they are saved, so that two runs do not both find an entry new. */
export function lockAnnouncements(account: Account): Release {
  return waitForLock(account.path(".announce.lock"));
}

export function readKnownFeeds(account: Account): KnownFeed[] {
  const file = account.path(FILE);
  const text = ifPresent(() => fs.readFileSync(file, "utf8"));
  if (text === undefined) return [];
  const stored = parseJson(text) as { format_version?: number; feeds?: KnownFeed[] } | undefined;
  refuseNewerFormat(file, stored?.format_version, FORMAT_VERSION);
  if (Array.isArray(stored?.feeds) && stored.feeds.every((feed) => Array.isArray(feed?.entries))) {
    return stored.feeds;
  }
  throw new MsyncError(`${file} is damaged. Restore it, or delete it to start again with a first run.`);
}

export function saveKnownFeeds(account: Account, feeds: KnownFeed[]): void {
  const file = account.path(FILE);
  const text = versionedJson(FORMAT_VERSION, { feeds });
  if (text !== ifPresent(() => fs.readFileSync(file, "utf8"))) replaceFile(file, text);
}

export interface PublishedAnnouncement {
  feed: string;
  entryId: string;
  link?: string;
  title: string;
  post: { id: string; url: string };
  announcedAt: number;
}

/** The entries whose posts are published and, as far as msync knows, not deleted. */
export function publishedAnnouncements(account: Account): PublishedAnnouncement[] {
  const outcomes = readOutcomes(account);
  return readKnownFeeds(account).flatMap(({ name, entries }) =>
    entries.flatMap(({ id, link, title, announcement }) => {
      const outcome = announcement && outcomes.get(announcement.key);
      if (!outcome?.published || outcome.isDeleted) return [];
      const { post, at } = outcome.published;
      return { feed: name, entryId: id, link, title, post, announcedAt: at };
    }),
  );
}
