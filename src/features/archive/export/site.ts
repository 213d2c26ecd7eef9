import { escapeFileName, hashOf } from "../../../formats/account/file-name.ts";
import { escapeHtml } from "../../../formats/html/to-safe-html.ts";
import { isWebUrl } from "../../../model/ids.ts";
import { withDirection } from "./direction.ts";
import { emojifyHtml } from "./emoji.ts";
import { toHref } from "./file-names.ts";
import { compileTemplate } from "./liquid.ts";
import type { Output } from "./output.ts";
import type { PartView, PostView } from "./post-view.ts";
import feedTemplate from "./templates/feed.liquid";
import pageTemplate from "./templates/page.liquid";
import style from "./templates/style.css";
import { feedTime } from "./times.ts";
import type { UniqueNames } from "./unique-names.ts";

/**
 * A placeholder in links for the relative path to the site's top folder. `writePage` replaces it with the
 * right number of `../`, so that a post is rendered once and used in pages at any depth.
 */
export const ROOT = "\ue000root\ue001";
export const SITE_OWNER = "the site";
/** No post gets these names, whatever `--filename` says. */
export const SITE_FILES = /^(index\.html|style\.css|feed\.xml|months\/\d{4}-\d\d(-\d+)?\.html)$/i;

const POSTS_PER_PAGE = 100;
const LATEST = 20;
const MONTHS = "January February March April May June July August September October November December".split(
  " ",
);

interface Link {
  title: string;
  date: string;
  link: string;
}

/** The manifest has the whole site as the owner of a tag's page. Which tag it shows is in the page's name. */
export function withTagAsOwner([file, owner]: [string, string]): [string, string] {
  const tag = owner === SITE_OWNER && /^tags\/([^-]+).*\.html$/.exec(file)?.[1];
  return [file, tag ? hashOf(tag) : owner];
}

function monthFile(month: string, page: number): string {
  return `months/${month}${page > 1 ? `-${page}` : ""}.html`;
}

function feedContent({ warning, content, emojis }: PartView): string {
  // A feed reader cannot fold text away behind a content warning, so the feed gives only the warning.
  const html = warning ? `<p>${escapeHtml(warning)}</p>` : content;
  // A feed reader cannot load a picture from an address that is relative to the site, so such emoji stay
  // text.
  const reachable = emojis.filter(({ url }) => url && isWebUrl(url));
  return withDirection(emojifyHtml(html, reachable));
}

/**
 * Writes the HTML site: a page for each post, month and tag, the index and the feed. Posts have to be added
 * oldest first. Each month's page is written as soon as it is complete, so that few posts are in memory at a
 * time.
 */
export class Site {
  private readonly page = compileTemplate(pageTemplate, "page", { escapesHtml: true });
  private readonly months = new Map<string, number>();
  private readonly tags = new Map<string, { name: string; links: Link[] }>();
  private latest: { post: PostView; article: string }[] = [];
  private open?: { month: string; page: number; articles: string[]; previous?: string };

  constructor(
    private readonly output: Output,
    private readonly names: UniqueNames,
    private readonly name: string,
    private readonly homeUrl: string,
    private readonly zoneName: string,
  ) {}

  /** The variables that an article has besides the post. */
  linksFor(post: PostView, file: string): object {
    return {
      link: ROOT + toHref(file),
      tags: post.tags.map((name) => ({ name, link: ROOT + toHref(this.tagFile(name)) })),
    };
  }

  add(post: PostView, file: string, article: string): void {
    this.writePage(file, post.id, {
      title: post.title,
      articles: article.replace('<details class="comments">', '<details class="comments" open>'),
    });
    const month = post.date.slice(0, 7);
    if (this.open?.month !== month || this.open.articles.length >= POSTS_PER_PAGE) this.turnPage(month);
    this.open?.articles.push(article);
    this.months.set(month, (this.months.get(month) ?? 0) + 1);
    // The title is cut from the post's text, and V8 keeps a whole string in memory as long as a slice of it
    // lives. Cloning makes a separate string.
    const link: Link = structuredClone({ title: post.title, date: post.date, link: ROOT + toHref(file) });
    for (const name of post.tags) {
      const page = this.tagFile(name);
      if (!this.tags.has(page)) this.tags.set(page, { name, links: [] });
      this.tags.get(page)?.links.push(link);
    }
    this.latest = [{ post, article }, ...this.latest.slice(0, LATEST - 1)];
  }

  finish(): void {
    this.turnPage(undefined);
    for (const [file, { name, links }] of this.tags) {
      this.writePage(file, SITE_OWNER, { title: `#${name}`, heading: `#${name}`, links: links.reverse() });
    }
    const tags = [...this.tags].map(([file, { name, links }]) => ({
      name,
      count: links.length,
      link: ROOT + toHref(file),
    }));
    this.writePage("index.html", SITE_OWNER, {
      years: this.years(),
      tags: tags.sort((one, other) => other.count - one.count || (one.name < other.name ? -1 : 1)),
      articles: this.latest.map(({ article }) => article).join(""),
    });
    this.output.write("style.css", SITE_OWNER, style);
    const items = this.latest.map(({ post }) => ({
      ...post,
      published: feedTime(post.date),
      content: post.parts.map(feedContent).join(""),
    }));
    this.output.write(
      "feed.xml",
      SITE_OWNER,
      compileTemplate(feedTemplate, "feed", { escapesHtml: true })({
        site: this.name,
        link: this.homeUrl,
        items,
      }),
    );
  }

  private tagFile(tag: string): string {
    const name = escapeFileName(tag.toLowerCase());
    return this.names.give((mark) => `tags/${name}${mark}.html`, hashOf(name));
  }

  private years(): object[] {
    const years = [...new Set([...this.months.keys()].map((month) => month.slice(0, 4)))].reverse();
    return years.map((name) => ({
      name,
      months: [...this.months]
        .filter(([month]) => month.startsWith(name))
        .map(([month, count]) => ({
          name: MONTHS[Number(month.slice(5)) - 1]?.slice(0, 3),
          count,
          link: ROOT + monthFile(month, 1),
        })),
    }));
  }

  private turnPage(month: string | undefined): void {
    const { open } = this;
    const page = open && open.month === month ? open.page + 1 : 1;
    if (open) {
      const heading = `${MONTHS[Number(open.month.slice(5)) - 1]} ${open.month.slice(0, 4)}`;
      const next = month && ROOT + monthFile(month, page);
      this.writePage(monthFile(open.month, open.page), SITE_OWNER, {
        title: heading,
        heading,
        articles: open.articles.join(""),
        previous: open.previous,
        next,
      });
    }
    this.open =
      month === undefined
        ? undefined
        : { month, page, articles: [], previous: open && ROOT + monthFile(open.month, open.page) };
  }

  private writePage(file: string, owner: string, variables: object): void {
    const html = this.page({ site: this.name, zone: this.zoneName, root: ROOT, articles: "", ...variables });
    this.output.write(file, owner, html.replaceAll(ROOT, "../".repeat(file.split("/").length - 1)));
  }
}
