import type { EntryJson } from "../../model/results.ts";
import {
  COUNTS_LINE,
  FIELD_LINE,
  type ListField,
  NOTIFICATION_LINE,
  POLL_OPTION_LINE,
  unguardLine,
} from "./syntax.ts";

/** A list entry read back from its text. */
export interface ListEntry {
  fields: Partial<Record<ListField, string>>;
  notification?: { at: string; headline: string };
  attachments: { url: string; description?: string; savedAs?: string }[];
  pollOptions: string[];
  /** For each option: its votes and their percentage of all votes, unless hidden, and whether the user chose it. */
  pollResults: { votes?: number; share?: number; isOwn: boolean }[];
  quoteAttachments: { url: string; description?: string }[];
  quoteOptions: string[];
  counts?: { favs: number; boosts: number; replies: number };
}

/** Fields whose value may go on over several lines. In lists of the original C++ msync a description can. */
const LONG_FIELDS: readonly ListField[] = ["body", "quote body", "description"];

/** Takes whatever it recognises, so that an edited entry, or one by the original, still reads. */
export function parseListEntry(text: string): ListEntry {
  const entry: ListEntry = {
    fields: {},
    attachments: [],
    pollOptions: [],
    pollResults: [],
    quoteAttachments: [],
    quoteOptions: [],
  };
  const values: [ListField, string][] = [];
  let open: [ListField, string] | undefined;
  for (const line of text
    .replaceAll("\r\n", "\n")
    .replace(/\n-{14,}\s*$/, "")
    .split("\n")) {
    const name = FIELD_LINE.exec(line)?.[1] as ListField | undefined;
    if (name && isInItsPlace(name, values) && !(open && continuesText(name, open[0]))) {
      values.push([name, line.slice(name.length + 2)]);
      open = LONG_FIELDS.includes(name) ? values.at(-1) : undefined;
    } else if (COUNTS_LINE.test(line)) {
      const [favs = 0, boosts = 0, replies = 0] = line.match(/\d+/g)?.map(Number) ?? [];
      entry.counts = { favs, boosts, replies };
      open = undefined;
    } else if (open) {
      open[1] += `\n${unguardLine(line)}`;
    } else {
      const option = POLL_OPTION_LINE.exec(line)?.[1];
      if (option !== undefined) {
        const [, votes, share] = / (\d+)\/\d+ votes \(([\d.e+-]+)%\)[^()]*$/.exec(line) ?? [];
        entry.pollOptions.push(option);
        entry.pollResults.push({
          votes: votes ? Number(votes) : undefined,
          share: share ? Number(share) : undefined,
          isOwn: line.endsWith("[your vote]"),
        });
      }
      const [, at, headline = ""] = NOTIFICATION_LINE.exec(line) ?? [];
      if (at) entry.notification ??= { at, headline: headline.replace(/[:.]$/, "") };
    }
  }
  for (const [name, value] of values) {
    takeField(entry, name, LONG_FIELDS.includes(name) ? value : value.trimEnd());
  }
  return entry;
}

/** In an entry that was written before there were these fields, a text or a warning can imitate them. */
function isInItsPlace(name: ListField, before: [ListField, string][]): boolean {
  const previous = before.at(-1)?.[0];
  if (name === "encrypted") return previous === "url";
  if (name === "quote sensitive") return previous === "quote author";
  if (name === "sensitive") return previous === "visibility" || previous === "local only";
  if (name !== "deleted") return true;
  return previous === "status id" && before.filter(([other]) => other === "status id").length === 1;
}

/**
 * Lists from earlier releases can hold a line of somebody's text that looks like one of these fields. So
 * they count as fields only in the places where msync writes them, and as text elsewhere.
 */
function continuesText(name: ListField, openField: ListField): boolean {
  if (name === "quote attached" || name === "quote poll") return openField !== "quote body";
  return /^(local only|voters|quote (filtered|description|voters|option))$/.test(name);
}

function takeField(entry: ListEntry, name: ListField, value: string): void {
  const attachment = entry.attachments.at(-1);
  const quoted = entry.quoteAttachments.at(-1);
  if (name === "attached") {
    entry.attachments.push({ url: value });
  } else if (name === "description" && attachment) {
    attachment.description = value;
  } else if (name === "saved as" && attachment) {
    attachment.savedAs = value;
  } else if (name === "quote attached") {
    entry.quoteAttachments.push({ url: value });
  } else if (name === "quote description" && quoted) {
    quoted.description = value;
  } else if (name === "quote option") {
    entry.quoteOptions.push(POLL_OPTION_LINE.exec(`- ${value}`)?.[1] ?? value);
  }
  // In lists of the original C++ msync a post's text can imitate fields. The real visibility and date come
  // after the text, so the last one counts. The real ids come before it, so there the first one counts.
  else if (name === "visibility" || name === "posted on") {
    entry.fields[name] = value;
    if (name === "visibility") {
      delete entry.fields["local only"];
      delete entry.fields.sensitive;
    }
  } else {
    entry.fields[name] ??= value;
  }
}

/** The account in `Name (@acct) [bot]`. A name can imitate this, so the last one counts. */
export function accountInLabel(label: string | undefined): string | undefined {
  return [...(label ?? "").matchAll(/\(@([^\s()]+)\)/g)].at(-1)?.[1];
}

/** The id of the post itself, also in a boost's entry. */
export function postIdOf({ fields }: ListEntry): string | undefined {
  return (fields["boosted by"] ? fields["original id"] : undefined) ?? fields["status id"];
}

/** The `--json` form of an entry that stands in `file`. */
export function entryJsonIn(file: string, entry: ListEntry): EntryJson {
  return { file, ...listEntryJson(entry) };
}

/** The form in which hooks get an entry. */
export function listEntryJson(entry: ListEntry): Omit<EntryJson, "file"> {
  const { fields, notification, attachments, pollOptions, quoteAttachments, quoteOptions, counts } = entry;
  const value = (name: ListField): string | null => fields[name] ?? null;
  return {
    id: value("status id"),
    url: value("url"),
    author: value("author"),
    account: accountInLabel(fields.author) ?? null,
    boosted_by: value("boosted by"),
    original_id: value("original id"),
    reply_to: value("reply to"),
    cw: value("cw"),
    body: fields.body ?? "",
    attachments: attachments.map(({ url, description = null, savedAs = null }) => ({
      url,
      description,
      saved_as: savedAs,
    })),
    poll: fields["poll id"]
      ? {
          id: fields["poll id"],
          options: pollOptions,
          ...(fields.voters && { voters: Number(fields.voters) }),
        }
      : null,
    quote: fields["quote id"]
      ? {
          id: fields["quote id"],
          author: value("quote author"),
          body: fields["quote body"] ?? "",
          ...(fields["quote sensitive"] && { sensitive: true }),
          ...(fields["quote filtered"] && { filtered: fields["quote filtered"] }),
          ...(quoteAttachments.length > 0 && {
            attachments: quoteAttachments.map(({ url, description = null }) => ({ url, description })),
          }),
          ...(fields["quote poll"] && { poll: { id: fields["quote poll"], options: quoteOptions } }),
        }
      : null,
    visibility: value("visibility"),
    local_only: fields["local only"] !== undefined,
    sensitive: fields.sensitive !== undefined,
    posted_on: value("posted on"),
    edited_on: value("edited on"),
    counts: counts ?? null,
    ...(fields.deleted && { deleted: true }),
    ...(fields.encrypted && { encrypted: fields.encrypted }),
    ...(fields.detail && !notification && { detail: fields.detail }),
    notification: notification
      ? { id: value("notification id"), ...notification, held_back: fields["held back"] !== undefined }
      : null,
  };
}

/** For an entry that is kept for long. V8 would otherwise keep the whole block that its text was cut from. */
export function parseDetached(text: string): ListEntry {
  return parseListEntry(Buffer.from(text).toString());
}
