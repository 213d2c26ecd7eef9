// This folder turns a blog's feed into posts, offline. This file reads the feed, through `feed-file`, `dialects`
// and `markup`. `recognition` finds the feed and its entries among those seen before, and `plan` decides what
// each needs, asking `gone` and `exported`. `wording` and `inert` write a post's text, `site` finds its picture,
// and `drafting` checks both like any other post.

import { DateTime } from "luxon";
import { excerpt } from "../formats/text/text.ts";
import { messageOf } from "../model/errors.ts";
import { type RawEntry, rawFeedOf } from "./dialects.ts";
import { feedError, parseFeedFile } from "./feed-file.ts";
import { type Picture, picturesInText, plainText, summaryText } from "./markup.ts";

export interface Entry {
  /** Its id, or else its link. */
  id: string;
  link?: string;
  title: string;
  summary: string;
  tags: string[];
  date?: number;
  /** Its date cannot be read, or is the zero that Hugo gives to a page such as "About". */
  hasFalseDate: boolean;
  pictures: Picture[];
}

export interface Feed {
  title: string;
  /** The address of the feed itself. */
  address?: string;
  home?: string;
  isExport: boolean;
  /** In the feed's own order. */
  entries: Entry[];
}

/** How much of the content stands in for a missing summary. */
const EXCERPT_LENGTH = 400;
const MONTH = /\b(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*\b.* \d\d/i;
const ZERO_DATE = /^000[01]-|[a-z] -?000[01] |^1970-01-01|\b0?1 Jan 1970/i;

export function readFeed(bytes: Buffer, name: string, notify: (message: string) => void): Feed {
  const raw = rawFeedOf(parseFeedFile(bytes, name, notify));
  const home = webAddress(raw.home, webAddress(raw.self));
  const address = webAddress(raw.self, home);
  const base = webAddress(raw.base, address ?? home) ?? home ?? address;
  const entries = new Map<string, Entry>();
  for (const [index, rawEntry] of raw.entries.entries()) {
    let entry: Entry;
    try {
      entry = entryOf(rawEntry, webAddress(rawEntry.base, base) ?? base);
    } catch (error) {
      throw feedError(name, `has a fault in entry ${index + 1}: ${messageOf(error)}`);
    }
    if (entry.hasFalseDate && !ZERO_DATE.test(rawEntry.date ?? "")) {
      notify(
        `${nameOfEntry(entry)} has the date "${excerpt(rawEntry.date ?? "", 50)}", which is neither RFC 822 nor ISO 8601.`,
      );
    }
    const identity = `${entry.id}\n${entry.link}`;
    if (entry.id === "") notify(`${nameOfEntry(entry)} has neither an id nor a link, and is skipped.`);
    else if (!entries.has(identity)) entries.set(identity, entry);
    else if (entries.get(identity)?.title !== entry.title) {
      notify(`${nameOfEntry(entry)} has the id and link of another entry, and is skipped.`);
    }
  }
  if (entries.size === 0) throw feedError(name, "has no entry with an id or a link");
  const isExport = raw.generator === "msync export";
  return { title: plainText(raw.title), address, home, isExport, entries: [...entries.values()] };
}

export function nameOfEntry({ title, link, id }: Pick<Entry, "title" | "link" | "id">): string {
  return `"${excerpt(title || link || id, 70)}"`;
}

export function webAddress(written: string | undefined, base?: string): string | undefined {
  if (!written || !URL.canParse(written, base)) return undefined;
  const url = new URL(written, base);
  [url.username, url.password] = ["", ""];
  return /^https?:$/.test(url.protocol) ? url.href : undefined;
}

function entryOf(raw: RawEntry, base: string | undefined): Entry {
  // A link in CDATA, or one that was escaped twice, still has its entities.
  const link = webAddress(raw.link?.replace(/&(amp|#0*38);/g, "&"), base ?? webAddress(raw.id));
  if (raw.link && !link && !URL.canParse(raw.link)) {
    throw new Error(
      `its link ${excerpt(raw.link, 70)} is relative, and the feed does not give the blog's address. Set that in the generator (baseURL in Hugo, url in Jekyll, site in Astro)`,
    );
  }
  const title = plainText(raw.title);
  const summary = summaryText(raw.summary) || excerpt(summaryText(raw.content), EXCERPT_LENGTH);
  const date = raw.date && !ZERO_DATE.test(raw.date) ? parseDate(raw.date.replace(/\s+/g, " ")) : undefined;
  const pictures = [...raw.pictures, ...picturesInText(raw.content), ...picturesInText(raw.summary)];
  return {
    id: raw.id || link || "",
    link,
    title,
    summary: summary === title ? "" : summary,
    tags: raw.categories.map((value) => plainText({ value, type: "text" })).filter(Boolean),
    date,
    hasFalseDate: Boolean(raw.date) && date === undefined,
    pictures: pictures.flatMap(({ url: written, description }) => {
      const url = webAddress(written, link ?? base);
      return url ? { url, description: plainText({ value: description }) } : [];
    }),
  };
}

function parseDate(written: string): number | undefined {
  const compact = written.replace(/^([\d-]{10}) /, "$1T").replace(/ |UTC$/g, "");
  const iso = DateTime.fromISO(compact, { zone: "utc" });
  if (/^\d{4}-/.test(written) && iso.isValid) return iso.toMillis();
  // The weekday may be wrong or in another language. A zone's name that is not RFC 822's is read as UTC.
  const mail = written
    .replace(/^[^\d\s,]+,\s*/, "")
    .replace(/ (?![ECMP][SD]T|GMT|[AP]M)[A-Z]{2,5}(?=( \d{4})?$)/, " GMT");
  // `Date.parse` makes a date of nearly anything, and would guess which number is the month.
  return (MONTH.test(mail) && Date.parse(mail)) || undefined;
}
