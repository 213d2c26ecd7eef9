import { escapeFileName } from "../formats/account/file-name.ts";
import { escapeHtml } from "../formats/html/to-safe-html.ts";
import { isWebUrl } from "../model/ids.ts";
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

/**
 * A placeholder in links for the relative path to the site's top folder. `writePage` replaces it with the
 * right number of `../`, so that a post is rendered once and used in pages at any depth.
 */
export const ROOT = "\ue000root\ue001";
export const SITE_OWNER = "the site";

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

function tagFile(tag: string): string {
  return `tags/${escapeFileName(tag.toLowerCase())}.html`;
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
    private readonly name: string,
    private readonly homeUrl: string,
    private readonly zoneName: string,
  ) {}

  /** The variables that an article has besides the post. */
  static linksFor(post: PostView, file: string): object {
    return {
      link: ROOT + toHref(file),
      tags: post.tags.map((name) => ({ name, link: ROOT + toHref(tagFile(name)) })),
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
      if (!this.tags.has(tagFile(name))) this.tags.set(tagFile(name), { name, links: [] });
      this.tags.get(tagFile(name))?.links.push(link);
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
    if (owner === SITE_OWNER && !this.output.claim(file, owner)) return;
    const html = this.page({ site: this.name, zone: this.zoneName, root: ROOT, articles: "", ...variables });
    this.output.write(file, owner, html.replaceAll(ROOT, "../".repeat(file.split("/").length - 1)));
  }
}
