// Decides what each entry of a feed needs. It changes the records in memory, and nothing on disk.

import { hashOf } from "../../../formats/account/file-name.ts";
import { MsyncError } from "../../../model/errors.ts";
import type { Account } from "../../../store/account/account.ts";
import type { Announcement, KnownEntry, KnownFeed } from "../announcements.ts";
import { type Entry, type Feed, nameOfEntry } from "../feed/feed.ts";
import { ExportedPosts } from "./exported.ts";
import { noteMissing, slidBackIn } from "./gone.ts";
import { announcedIn, findKnownFeed, matchEntries } from "./recognition.ts";
import { isOwnText, type Standing, type Standings } from "./standing.ts";

export interface Rules {
  /** A file's full path, or `-`. */
  source: string;
  since?: number;
  deletes: boolean;
  force: boolean;
  notify(message: string): void;
}

export interface Task {
  record: KnownEntry;
  announcement: Announcement;
  standing: Standing;
}

export type EntryTask = Task & { entry: Entry };

export interface Plan {
  /** All the account's feeds, with this one's records brought up to date. */
  feeds: KnownFeed[];
  /** This feed's name among them. */
  name: string;
  isFirstRun: boolean;
  /** Oldest first. */
  fresh: EntryTask[];
  changed: EntryTask[];
  gone: Task[];
  /** The unsent posts of entries whose date has moved into the future. */
  postponed: Task[];
  /** The announcements that an earlier run postponed, and that this one replaces. */
  replaced: Announcement[];
  /** The known entries that have a new id. */
  renamed: Entry[];
  noted: number;
  waiting: number;
}

export function planAnnouncements(
  account: Account,
  feed: Feed,
  known: KnownFeed[],
  standings: Standings,
  rules: Rules,
): Plan {
  const before = findKnownFeed(known, feed, rules.source);
  if (before && !rules.force) refusePreview(before, feed);
  const others = known.filter((one) => one !== before);
  const own: KnownFeed = {
    name: before?.name ?? freeName(feed, rules.source, others),
    address: feed.address,
    home: feed.home,
    title: feed.title,
    source: rules.source,
    longest: Math.max(before?.longest ?? 0, feed.entries.length),
    order: feed.entries.map(({ id }) => id),
    entries: [...(before?.entries ?? [])],
  };
  const feeds = before ? known.map((one) => (one === before ? own : one)) : [...known, own];
  const plan: Plan = {
    feeds,
    name: own.name,
    isFirstRun: !before,
    fresh: [],
    changed: [],
    gone: [],
    postponed: [],
    replaced: [],
    renamed: [],
    noted: 0,
    waiting: 0,
  };
  const matches = matchEntries(feed.entries, own.entries);
  plan.renamed = [...matches].flatMap(([entry, record]) => (entry.id === record.id ? [] : entry));
  const oldTimers = slidBackIn(feed.entries, matches, own.entries);
  const newer = noteMissing(own, before?.order ?? [], new Set(matches.values()), feed);
  if (rules.deletes) plan.gone = goneEntries(own, newer, standings, rules);

  const [isAnnouncedElsewhere, exported] = [announcedIn(others), new ExportedPosts(account)];
  const keys = new Set(own.entries.map(({ announcement }) => announcement?.key));
  // A key is derived rather than random, so that a post is recognised even if the records were lost.
  const newKey = (seed: string): string => {
    const key = hashOf(seed).slice(0, 12);
    if (keys.has(key)) return newKey(key);
    keys.add(key);
    return key;
  };
  const isWanted = (entry: Entry): boolean => {
    const { since } = rules;
    // An entry without a date is new if it was not there before.
    const isRecent =
      entry.date === undefined ? !!before : entry.date >= (since ?? (before ? -Infinity : Infinity));
    if (!isRecent || feed.isExport || isAnnouncedElsewhere(entry) || exported.has(entry)) return false;
    if (!oldTimers.has(entry)) return true;
    rules.notify(`${nameOfEntry(entry)} is older than the entries that were known, so it is only noted.`);
    return false;
  };
  for (const entry of oldestFirst(feed.entries)) {
    const { id, link, title, date, version } = entry;
    const isEarly = date !== undefined && date > Date.now();
    let record = matches.get(entry);
    if (!record) {
      plan.waiting += Number(isEarly);
      if (isEarly || (entry.hasFalseDate && before)) continue;
      const key = newKey([own.name, id, link, ...(entry.sharesPage ? [title, date] : [])].join("\n"));
      const { is, text } = standings.of(key);
      record = { id, title };
      own.entries.push(record);
      if (is !== "unqueued") record.announcement = { key, version, texts: text ? [text] : [] };
      else if (isWanted(entry)) record.announcement = { key, texts: [] };
      else plan.noted++;
    }
    Object.assign(record, { id, link, title, date, text: id === link ? entry.text : undefined });
    if (record.announcement?.isPostponed && standings.of(record.announcement.key).isUnsent) {
      // The outbox remembers the old key as removed, so the entry starts afresh with another.
      plan.replaced.push(record.announcement);
      record.announcement = { key: newKey(record.announcement.key), texts: [] };
    }
    const { announcement } = record;
    if (!announcement) continue;
    const standing = standings.of(announcement.key);
    const task = { entry, record, announcement, standing };
    if (standing.is !== "ended") announcement.isPostponed = undefined;
    if (standing.is === "unqueued" && announcement.version === undefined) {
      if (isEarly) plan.waiting++;
      else plan.fresh.push(task);
    } else if (isEarly && standing.waiting && !standing.post) {
      postpone(task, plan, rules);
    } else if (isOpenToChange(task) && (announcement.version !== version || missedRewording(task))) {
      plan.changed.push(task);
    }
  }
  return plan;
}

function postpone(task: EntryTask, plan: Plan, { notify }: Rules): void {
  const { entry, announcement, standing } = task;
  if (!isOwnText(announcement, standing.text)) {
    notify(
      `${nameOfEntry(entry)} is now dated in the future. You have reworded its post, so that stays queued.`,
    );
    return;
  }
  announcement.isPostponed = true;
  plan.postponed.push(task);
  plan.waiting++;
}

/** `hugo server` and `jekyll serve` write over the built site, with drafts and with links that lead nowhere. */
function refusePreview(before: KnownFeed, feed: Feed): void {
  const isLocal = (address = ""): boolean =>
    /^https?:\/\/(localhost|127\.0\.0\.1|0\.0\.0\.0|\[::1\])[:/]/.test(address);
  // A feed that was fetched from localhost may give that as its own address, and still have the right links.
  const lastIds = new Set(before.order);
  const links = before.entries.flatMap(({ id, link }) => (lastIds.has(id) && link) || []);
  const now = feed.entries.flatMap(({ link }) => link ?? []);
  if (links.length === 0 || links.some(isLocal) || now.length === 0 || !now.every(isLocal)) return;
  throw new MsyncError(
    `The feed's links now lead to ${new URL(now[0] ?? "").host}, as in a preview. Build the site again, or use --force. Nothing was changed.`,
  );
}

function freeName({ address, home, title }: Feed, source: string, others: KnownFeed[]): string {
  let name = address ?? home ?? (title || source);
  while (others.some((other) => other.name === name)) name += "+";
  return name;
}

/**
 * Among equal dates the feed's order decides. It begins with its newest entry, unless its dates rise, as when a
 * script appends to it. Entries without a date come last.
 */
function oldestFirst(entries: Entry[]): Entry[] {
  const timeOf = ({ date }: Entry): number => date ?? Number.MAX_SAFE_INTEGER;
  const dates = entries.flatMap(({ date }) => date ?? []);
  const rises = dates[0] !== dates.at(-1) && dates.every((date, index) => date >= (dates[index - 1] ?? date));
  return (rises ? entries : entries.toReversed()).toSorted((one, other) => timeOf(one) - timeOf(other));
}

function isOpenToChange({ announcement, standing: { is, wasRemoved } }: Task): boolean {
  return is !== "ended" && is !== "unqueued" && !wasRemoved && !announcement.isDeletionQueued;
}

/** The server published its scheduled copy before a sync could replace it. */
function missedRewording({ announcement: { wasReworded, texts }, standing }: Task): boolean {
  return (
    wasReworded === true && standing.is === "published" && texts.slice(0, -1).includes(standing.text ?? "")
  );
}

function goneEntries(
  own: KnownFeed,
  newer: KnownEntry[],
  standings: Standings,
  { force, notify }: Rules,
): Task[] {
  const tasksOf = (records: KnownEntry[]): Task[] =>
    records.flatMap((record) => {
      const { announcement } = record;
      if (!announcement || announcement.isDeletionQueued) return [];
      const standing = standings.of(announcement.key);
      return standing.post || standing.waiting ? { record, announcement, standing } : [];
    });
  const [within, latest] = [
    tasksOf(own.entries.filter(({ left }) => left === "from within")),
    tasksOf(newer),
  ];
  if (force) return [...within, ...latest];
  for (const { record } of latest) {
    notify(
      `${nameOfEntry(record)} is missing, but is newer than the whole feed, as in an old build. --force deletes its post.`,
    );
  }
  return within;
}
