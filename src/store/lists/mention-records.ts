import fs from "node:fs";
import { accountInLabel, type ListEntry, parseListEntry, postIdOf } from "../../formats/list/parse.ts";
import { mentionsIn } from "../../formats/values/address.ts";
import { identityOf } from "../../model/ids.ts";
import { originalOf, type Status } from "../../model/status.ts";
import type { Account } from "../account/account.ts";
import {
  appendJsonLines,
  ifPresent,
  parseJson,
  readVersionedLines,
  refuseNewerFormat,
  replaceFile,
  toJsonLines,
} from "../disk/files.ts";
import type { Addressing } from "../drafts/addressing.ts";

// In a list entry, a real mention looks just like a name that was only typed, as in "keep this from @boss". A
// reply that copied such a name would send a private thread to that person. So the real mentions are saved in
// `mentions.jsonl` wherever they differ from the names in the text, or the post is private or direct and has
// any.

const FILE = "mentions.jsonl";
const FORMAT_VERSION = 1;

export interface MentionRecord {
  format_version: number;
  id: string;
  /** An edit can change the mentions, so a record holds for one version of a post. */
  edited_at?: string;
  /** The accounts mentioned, other than the post's author and the user. */
  mentions: string[];
}

/** Whether anyone may read the post, so that mentioning a name from its text in a reply reveals nothing. */
export function isOpen({ fields }: ListEntry): boolean {
  return fields.visibility === "public" || fields.visibility === "unlisted";
}

/** The names in an entry's own text, other than its author and the user. */
export function namesInText({ fields }: ListEntry, addressing: Addressing): string[] {
  return addressing.others(mentionsIn(fields.body ?? ""), [accountInLabel(fields.author) ?? ""]);
}

/** The record for a post that is written as `entryText`, if it needs one. */
export function mentionRecordFor(
  status: Status,
  entryText: string,
  addressing: Addressing,
): MentionRecord | undefined {
  const post = originalOf(status);
  // Most posts mention and name nobody, which shows without reading the entry back.
  if (post.mentions.length === 0 && !entryText.includes("@", entryText.indexOf("\nbody: "))) return undefined;
  const entry = parseListEntry(entryText);
  const mentions = addressing.others(
    post.mentions.map((mention) => addressing.acctOf(mention)),
    [post.author.acct],
  );
  const named = namesInText(entry, addressing);
  const agree = named.length === mentions.length && addressing.others(named, mentions).length === 0;
  if (agree && (isOpen(entry) || mentions.length === 0)) return undefined;
  return {
    format_version: FORMAT_VERSION,
    id: identityOf(post.id),
    edited_at: entry.fields["edited on"],
    mentions,
  };
}

/** Call this before writing the list entries, so that a crash cannot leave an entry without its record. */
export function recordMentions(account: Account, posts: { mentions?: MentionRecord }[]): void {
  const records = posts.flatMap(({ mentions }) => mentions ?? []);
  appendJsonLines(account.path(FILE), records, { durable: true });
}

export function recordedMentions(account: Account, entry: ListEntry): string[] | undefined {
  const file = account.path(FILE);
  const id = identityOf(postIdOf(entry) ?? "");
  const needle = JSON.stringify(id);
  const record = (ifPresent(() => fs.readFileSync(file, "utf8")) ?? "")
    .split("\n")
    .filter((line) => line.includes(needle))
    .map((line) => parseJson(line) as Partial<MentionRecord> | undefined)
    .findLast((found) => found?.id === id && found.edited_at === entry.fields["edited on"]);
  refuseNewerFormat(file, record?.format_version, FORMAT_VERSION);
  return Array.isArray(record?.mentions) ? record.mentions.map(String) : undefined;
}

function allRecords(account: Account): MentionRecord[] {
  return readVersionedLines<MentionRecord>(account.path(FILE), FORMAT_VERSION);
}

export function idsWithMentions(account: Account): string[] {
  return allRecords(account).map(({ id }) => id);
}

/** Only the holder of the sync lock may call this, as no other writes the file. */
export function forgetMentions(account: Account, isGone: (id: string) => boolean): void {
  const records = allRecords(account);
  const kept = records.filter(({ id }) => !isGone(id));
  if (kept.length < records.length) replaceFile(account.path(FILE), toJsonLines(kept));
}
