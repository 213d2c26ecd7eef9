// RSS, Atom and JSON Feed, each reduced to the same fields, still as the feed wrote them.

import type { ParsedFeed } from "./feed-file.ts";
import type { Marked, Picture } from "./markup.ts";

export interface RawEntry {
  id?: string;
  link?: string;
  /** What can take the place of a missing link, the best first. */
  standIns: (string | undefined)[];
  base?: string;
  languages: (string | undefined)[];
  title?: Marked;
  summary?: Marked;
  content?: Marked;
  date?: string;
  categories: (string | undefined)[];
  pictures: Partial<Picture>[];
}

export interface RawFeed {
  title?: Marked;
  self?: string;
  home?: string;
  base?: string;
  generator?: string;
  languages: (string | undefined)[];
  entries: RawEntry[];
}

type FeedIn<Format> = Extract<ParsedFeed, { format: Format }>["feed"];
type RssItem = NonNullable<FeedIn<"rss">["items"]>[number];
type Link = { href?: string; rel?: string; type?: string };

export function rawFeedOf(parsed: ParsedFeed): RawFeed {
  if (parsed.format === "atom") return fromAtom(parsed.feed);
  return parsed.format === "json" ? fromJson(parsed.feed) : fromRss(parsed.feed as FeedIn<"rss">);
}

function linkTo(relation: string, links: Link[] = []): string | undefined {
  const related = links.filter(({ rel = "alternate" }) => rel === relation);
  return (related.find(({ type = "text/html" }) => type === "text/html") ?? related[0])?.href;
}

/** Any other id would pass for a relative link. */
function ifAddress(id: string | undefined): string | undefined {
  return /^(https?:)?\//i.test(id ?? "") ? id : undefined;
}

function mediaPictures(media: RssItem["media"]): Partial<Picture>[] {
  const contents = [media, ...(media?.groups ?? [])].flatMap((group) => group?.contents ?? []);
  return [
    ...contents
      .filter(({ medium, type }) => (medium ?? type ?? "image").startsWith("image"))
      .map(({ url, description }) => ({ url, description: (description ?? media?.description)?.value })),
    ...(media?.thumbnails ?? []).map(({ url }) => ({ url })),
  ];
}

/** Also RSS 1.0, whose items have a part of these fields. */
function fromRss(feed: FeedIn<"rss">): RawFeed {
  return {
    title: { value: feed.title },
    self: linkTo("self", feed.atom?.links),
    home: feed.link,
    generator: feed.generator,
    languages: [feed.language, feed.dc?.languages?.[0], feed.xml?.lang],
    entries: (feed.items ?? []).map((item) => {
      const id = item.guid?.value ?? (item as { rdf?: { about?: string } }).rdf?.about;
      const isPermalink = item.guid?.isPermaLink !== false && /^https?:/i.test(id ?? "");
      return {
        id,
        link: item.link ?? (isPermalink ? id : undefined),
        standIns: [linkTo("alternate", item.atom?.links), item.enclosures?.[0]?.url, ifAddress(id)],
        languages: [item.dc?.languages?.[0], item.xml?.lang],
        title: { value: item.title },
        summary: { value: item.description },
        content: { value: item.content?.encoded, type: "html" },
        date: item.pubDate ?? item.dc?.dates?.[0] ?? item.atom?.published ?? item.atom?.updated,
        categories: [...(item.categories ?? []).map(({ name }) => name), ...(item.dc?.subjects ?? [])],
        pictures: [
          ...mediaPictures(item.media),
          ...(item.enclosures ?? []).filter(({ type }) => type?.startsWith("image/")),
        ],
      };
    }),
  };
}

function fromAtom(feed: FeedIn<"atom">): RawFeed {
  // Generators often leave out the type of a text that is HTML.
  const marked = (text: { value?: string; type?: string } | undefined): Marked => ({
    value: text?.value,
    type: text?.type === undefined ? undefined : /html/.test(text.type) ? "html" : "text",
  });
  return {
    title: marked(feed.title),
    self: linkTo("self", feed.links),
    home: linkTo("alternate", feed.links),
    base: feed.xml?.base,
    languages: [feed.xml?.lang, feed.dc?.languages?.[0]],
    entries: (feed.entries ?? []).map((entry) => ({
      id: entry.id,
      link: linkTo("alternate", entry.links),
      standIns: [ifAddress(entry.id), linkTo("enclosure", entry.links)],
      base: entry.xml?.base,
      languages: [
        ...[entry.summary, entry.content, entry.title, entry].map((part) => part?.xml?.lang),
        entry.dc?.languages?.[0],
      ],
      title: marked(entry.title),
      summary: marked(entry.summary),
      content: marked(entry.content),
      date: entry.published ?? entry.updated,
      categories: (entry.categories ?? []).map(({ label, term }) => label ?? term),
      pictures: [
        ...mediaPictures(entry.media),
        ...(entry.links ?? [])
          .filter(({ rel, type }) => rel === "enclosure" && type?.startsWith("image/"))
          .map(({ href, title }) => ({ url: href, description: title })),
      ],
    })),
  };
}

function fromJson(feed: FeedIn<"json">): RawFeed {
  return {
    title: { value: feed.title },
    self: feed.feed_url,
    home: feed.home_page_url,
    languages: [feed.language],
    entries: (feed.items ?? []).map((item) => ({
      id: item.id,
      link: item.url ?? item.external_url,
      standIns: [ifAddress(item.id), item.attachments?.[0]?.url],
      languages: [item.language],
      title: { value: item.title },
      summary: { value: item.summary },
      content: item.content_html
        ? { value: item.content_html, type: "html" }
        : { value: item.content_text, type: "text" },
      date: item.date_published ?? item.date_modified,
      categories: item.tags ?? [],
      pictures: [{ url: item.image }, { url: item.banner_image }],
    })),
  };
}
