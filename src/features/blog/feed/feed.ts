// Reads a feed into entries, through `feed-file`, `dialects` and `dates`. `prose` and `additions` find the author's
// own text, and `shorten` cuts it.

import { hashOf } from "../../../formats/account/file-name.ts";
import { excerpt, graphemes } from "../../../formats/text/text.ts";
import { messageOf } from "../../../model/errors.ts";
import { authorsText, type Page, refrainsOf } from "./additions.ts";
import { readDate } from "./dates.ts";
import { type RawEntry, rawFeedOf } from "./dialects.ts";
import { feedError, parseFeedFile } from "./feed-file.ts";
import { type Picture, plainText } from "./markup.ts";
import { type Prose, proseOf } from "./prose.ts";
import { ELLIPSIS, opening, shortened } from "./shorten.ts";
import { versionOf } from "./version.ts";

export interface Entry {
  /** Its id, or else its link. */
  id: string;
  hasOwnId: boolean;
  link?: string;
  /** Another entry has the same id and link, as when all the news is on one page. */
  sharesPage?: boolean;
  title: string;
  summary: string;
  /** A hash of its summary and content as they are written. Absent if it has neither. */
  text?: string;
  version: string;
  tags: string[];
  language?: string;
  date?: number;
  /** It has a date that cannot be used. */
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

export interface FeedOptions {
  /** What messages call the feed. */
  name: string;
  /** The address that relative links start from, if the user has given one. */
  base?: string;
  notify(message: string): void;
}

/** An entry whose title, summary and content have been parsed. */
interface ParsedEntry {
  raw: RawEntry;
  title: string;
  /** Absent if the entry has none. */
  summary?: Prose;
  content: Prose;
}

/** How much of the content stands in for a missing summary. */
const EXCERPT_LENGTH = 400;
const DATE_FAULTS = {
  ambiguous: "which is ambiguous: either number could be the day or the month",
  unreadable: "which is neither RFC 822 nor ISO 8601",
};

export function readFeed(bytes: Buffer, { name, base: given, notify }: FeedOptions): Feed {
  const raw = rawFeedOf(parseFeedFile(bytes, name, notify));
  const home = webAddress(raw.home, given ?? webAddress(raw.self)) ?? given;
  const address = webAddress(raw.self, home);
  const base = webAddress(raw.base, given ?? address ?? home) ?? given ?? home ?? address;
  const title = plainText(raw.title);
  const forEach = <Item, Result>(items: Item[], read: (item: Item) => Result): Result[] =>
    items.map((item, index) => {
      try {
        return read(item);
      } catch (error) {
        throw feedError(name, `has a fault in entry ${index + 1}: ${messageOf(error)}`);
      }
    });
  const parsedEntries = forEach(raw.entries, parseEntry);
  const refrains = refrainsOf(
    parsedEntries.map(({ title, summary, content }) => ({ title, ...(summary ?? content) })),
  );
  const blog = { home, blogTitle: title, refrains };
  const read = forEach(parsedEntries, (parsed) => {
    const rawEntry = parsed.raw;
    const entry = entryOf(parsed, webAddress(rawEntry.base, base) ?? base);
    const page = { ...blog, title: entry.title, link: entry.link };
    const language = languageIn([...rawEntry.languages, ...raw.languages]);
    const date = rawEntry.date ? readDate(rawEntry.date, language) : undefined;
    if (date === "ambiguous" || date === "unreadable") {
      notify(
        `${nameOfEntry(entry)} has the date "${excerpt(rawEntry.date ?? "", 50)}", ${DATE_FAULTS[date]}.`,
      );
    }
    return {
      ...entry,
      summary: summaryOf(parsed, page),
      language,
      date: typeof date === "number" ? date : undefined,
      hasFalseDate: typeof date === "string",
    };
  });
  const entries = distinctEntries(read, notify);
  if (entries.length === 0) throw feedError(name, "has no entry with an id or a link");
  return { title, address, home, isExport: raw.generator === "msync export", entries };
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

function distinctEntries(all: Entry[], notify: FeedOptions["notify"]): Entry[] {
  const onPage = new Map<string, Entry[]>();
  return all.filter((entry) => {
    const { id, link, title, text, date } = entry;
    const others = onPage.get(`${id}\n${link}`) ?? [];
    if (id === "") notify(`${nameOfEntry(entry)} has neither an id nor a link, and is skipped.`);
    const isRepeat = (other: Entry): boolean =>
      other.title === title && (id !== link || (other.text === text && other.date === date));
    if (id === "" || others.some(isRepeat)) return false;
    // An id that is more than a link is meant to name one entry, of which a feed may have several revisions.
    if (others.length > 0 && id !== link) {
      notify(`${nameOfEntry(entry)} has the id and link of another entry, and is skipped.`);
      return false;
    }
    onPage.set(`${id}\n${link}`, [...others, entry]);
    if (others[0]) others[0].sharesPage = entry.sharesPage = true;
    return true;
  });
}

function parseEntry(raw: RawEntry): ParsedEntry {
  const summary = raw.summary?.value ? proseOf(raw.summary) : undefined;
  return { raw, title: plainText(raw.title), summary, content: proseOf(raw.content) };
}

function entryOf(
  { raw, title, summary, content }: ParsedEntry,
  base: string | undefined,
): Omit<Entry, "summary" | "hasFalseDate"> {
  // A link in CDATA, or one that was escaped twice, still has its entities.
  const written = webAddress(raw.link?.replace(/&(amp|#0*38);/g, "&"), base ?? webAddress(raw.id));
  if (raw.link && !written && !URL.canParse(raw.link)) {
    throw new Error(
      `its link ${excerpt(raw.link, 70)} is relative, and the feed does not give the blog's address. Give it with --base URL, or set it in the generator (baseURL in Hugo, url in Jekyll, site in Astro)`,
    );
  }
  const link = written ?? raw.standIns.map((address) => webAddress(address, base)).find(Boolean);
  const resolve = (pictures: Partial<Picture>[], page = written): Picture[] =>
    pictures.flatMap(({ url: source, description }) => {
      const url = webAddress(source, page ?? base);
      return url ? { url, description: plainText({ value: description }) } : [];
    });
  const tags = raw.categories.map((value) => plainText({ value, type: "text" })).filter(Boolean);
  const text = plainText(raw.summary) + plainText(raw.content);
  return {
    id: raw.id || link || "",
    hasOwnId: Boolean(raw.id),
    link,
    title,
    text: text ? hashOf(text).slice(0, 12) : undefined,
    version: versionOf(raw, { title, link: written, tags }, resolve),
    tags,
    pictures: resolve([...raw.pictures, ...content.pictures, ...(summary?.pictures ?? [])], link),
  };
}

function summaryOf(parsed: ParsedEntry, page: Page): string {
  const content = authorsText(parsed.content.paragraphs, page);
  const text = parsed.summary ? authorsText(parsed.summary.paragraphs, page) : "";
  if (text === "") return opening(content, EXCERPT_LENGTH);
  // Some generators make the summary by cutting the content, and cut inside a word.
  const start = text.replace(ELLIPSIS, "");
  const isCut =
    content.startsWith(start) && /^[\p{L}\p{N}][\p{L}\p{M}\p{N}]/u.test(content.slice(start.length - 1));
  return (
    (isCut && shortened(graphemes(content.slice(0, start.length + 50)), graphemes(start).length)) || text
  );
}

/** The first tag that names a language, as a post's `language=`. Servers know regions only for Chinese. */
function languageIn(tags: (string | undefined)[]): string | undefined {
  const names = new Intl.DisplayNames("en", { type: "language", fallback: "none" });
  for (const tag of tags) {
    const written = /^\s*([a-z]{2,3})(?![a-z])/i.exec(tag ?? "")?.[1]?.toLowerCase();
    if (!written || /^(und|mul|zxx)$/.test(written) || !names.of(written)) continue;
    const code = written.length === 2 ? written : new Intl.Locale(written).language;
    const region = code === "zh" ? /[-_](cn|tw|hk)\b/i.exec(tag ?? "")?.[1] : undefined;
    return region ? `zh-${region.toUpperCase()}` : code;
  }
  return undefined;
}
