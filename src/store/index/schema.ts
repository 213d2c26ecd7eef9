// The index holds where each entry stands and what it can be looked up by. The texts stay in the lists.
import { editionOf } from "../../formats/list/editions.ts";
import {
  entryNameOf,
  isMention,
  isNote,
  isReaction,
  parentOf,
  parseLabel,
  personOf,
  postIdentityOf,
} from "../../formats/list/grouping.ts";
import { parseListEntry } from "../../formats/list/parse.ts";
import { comparableHandle, tagsIn } from "../../formats/values/address.ts";
import { postAt } from "../../formats/values/web-address.ts";
import { identityOf, isWebUrl } from "../../model/ids.ts";
import type { PlacedEntry } from "../lists/list-files.ts";

/** Raise it with any change to the tables or to what is put in them, folding included. */
export const SCHEMA_VERSION = 2;
/** An entry's id is its file's id times this, plus its number in the file. So a count is a subtraction. */
export const IDS_PER_FILE = 2 ** 28;

/** Fetched threads are often replaced, and purging words takes time in proportion to their table. */
export const WORD_TABLES = ["words", "fetched_words"] as const;

export function wordTableOf(file: string): (typeof WORD_TABLES)[number] {
  return file.startsWith("fetched/") ? "fetched_words" : "words";
}

export const SCHEMA = `
  CREATE TABLE files (id INTEGER PRIMARY KEY, name, inode, stamp, lineage, size DEFAULT 0,
    entries_to DEFAULT 0, words_to DEFAULT 0, judged_to DEFAULT 0, judged_by);
  CREATE TABLE blocks (file, start, end, first_entry, hash, PRIMARY KEY (file, start)) WITHOUT ROWID;
  CREATE TABLE entries (id INTEGER PRIMARY KEY, start, end, name, kind, post, parent, address, boostAddress,
    edition, person, other, time, arrived, tags, hasMedia, isDirect, hasMutedWord);
  ${["name", "post", "parent", "address", "boostAddress", "person", "other"]
    .map((column) => `CREATE INDEX by_${column} ON entries (${column}) WHERE ${column} IS NOT NULL;`)
    .join("")}
  CREATE INDEX mentions ON entries (kind) WHERE kind = 'mention';
  CREATE INDEX notes ON entries (kind) WHERE kind = 'note';
  CREATE INDEX direct ON entries (isDirect) WHERE isDirect = 1;
  CREATE INDEX muted ON entries (hasMutedWord) WHERE hasMutedWord = 1;
  ${WORD_TABLES.map(
    (table) => `
    CREATE VIRTUAL TABLE ${table} USING fts5(text, tokenize = 'trigram case_sensitive 1',
      content = '', contentless_delete = 1, detail = none);
    -- Fewer and larger merges nearly halve the time for the first search.
    INSERT INTO ${table} (${table}, rank) VALUES ('hashsize', 8000000), ('automerge', 16), ('crisismerge', 48);
    CREATE VIRTUAL TABLE ${table}_known USING fts5vocab(${table}, row);`,
  ).join("")}
  PRAGMA user_version = ${SCHEMA_VERSION}`;

/** A row of `files`. Each `_to` is the offset up to which that part of the work is done. */
export interface FileRow {
  id: number;
  name: string;
  inode: string;
  stamp: string;
  lineage: string;
  size: number;
  entries_to: number;
  words_to: number;
  judged_to: number;
  /** The hash of the `mute_words` by which `hasMutedWord` was set. */
  judged_by: string | null;
}

/** A row of `entries`. */
export interface Facts {
  start: number;
  end: number;
  /** See `entryNameOf`. */
  name: string;
  /** A reaction is a fav or a boost of the user's post, and a note is text that the user has typed into the list. */
  kind: "post" | "boost" | "mention" | "reaction" | "notification" | "note";
  /** The identities of its post, and of the post that this replies to. */
  post: string | null;
  parent: string | null;
  /** `lookupKey` of the post's and the boost's web address, where that says more than their ids. */
  address: string | null;
  boostAddress: string | null;
  edition: string | null;
  /** As `user@host`: see `personOf`. `other` is whoever else it names, such as the booster. */
  person: string;
  other: string | null;
  time: number | null;
  /** A boost has only its post's time, so it counts as having come with the entry before it. */
  arrived: number | null;
  /** In lower case, each between spaces. */
  tags: string | null;
  hasMedia: number;
  isDirect: number;
}

/** The same for all the ids and addresses that may mean one post. `References` says which of them do. */
export function lookupKey(reference: string): string {
  // Most addresses have this form, and parsing them all would take a fifth of the time for indexing.
  const usualId = /^https:\/\/[\w.-]+\/users\/[\w@.-]+\/statuses\/(\d{1,30})$/.exec(reference)?.[1];
  if (usualId || !isWebUrl(reference)) return usualId ?? identityOf(reference);
  return identityOf(postAt(reference)?.id ?? new URL(reference).href.replace(/\/+$/, ""));
}

export function factsOf({ text, start, end }: PlacedEntry, host: string, lastArrived: number | null): Facts {
  const entry = parseListEntry(text);
  const { fields, notification } = entry;
  const [name, post] = [entryNameOf(entry, text), postIdentityOf(entry) || null];
  const isBoost = fields["boosted by"] !== undefined && !notification;
  const keyOf = (url: string | undefined): string | null => {
    const key = url && lookupKey(url);
    return key && key !== post && key !== name ? key : null;
  };
  const full = (handle: string): string =>
    comparableHandle(handle.includes("@") ? handle : `${handle}@${host}`);
  const person = full(personOf(entry));
  const named = [fields["boosted by"], notification?.headline, fields.author].flatMap((label) => label ?? []);
  const time = Date.parse(fields["posted on"] ?? notification?.at ?? "") || null;
  const tags = tagsIn(`${fields.cw ?? ""}\n${fields.body ?? ""}`);
  const kinds = [
    isNote(entry) && "note",
    isMention(entry) && "mention",
    isReaction(entry) && "reaction",
    notification && "notification",
    isBoost && "boost",
  ] as const;
  return {
    start,
    end,
    name,
    kind: kinds.find((kind) => kind) || "post",
    post,
    parent: parentOf(entry) || null,
    address: keyOf(fields["boost of"] ?? fields.url),
    boostAddress: keyOf(fields["boost of"] && fields.url),
    edition: editionOf(entry, text) || null,
    person,
    other: named.map((label) => full(parseLabel(label).handle)).find((one) => one !== person) ?? null,
    time,
    arrived: notification
      ? Date.parse(notification.at) || lastArrived
      : isBoost || !time
        ? Math.max(lastArrived ?? 0, time ?? 0) || null
        : time,
    tags: tags.length > 0 ? ` ${tags.join(" ")} ` : null,
    hasMedia: Number(entry.attachments.length > 0),
    isDirect: Number(fields.visibility === "direct"),
  };
}
