// The text of the post that announces an entry.

import { compileTemplate } from "../export/liquid.ts";
import { postLength } from "../formats/post/length.ts";
import { graphemes, safeText } from "../formats/text/text.ts";
import { MsyncError } from "../model/errors.ts";
import type { Limits } from "../model/server.ts";
import { isoTime } from "../model/time.ts";
import type { Entry } from "./feed.ts";
import { asBody, mentionsIn, withoutMentions } from "./inert.ts";

export const DEFAULT_TEMPLATE =
  '{{ entry.title }}\n\n{{ entry.summary }}\n\n{{ entry.link }}\n\n{{ entry.hashtags | join: " " }}';

/** WordPress files an entry without a category under this one. */
const NO_CATEGORY = /^uncategori[sz]ed$/i;

/** Undefined if the text cannot be made to fit. */
export type Wording = (entry: Entry, warning: string, limits: Limits) => string | undefined;

/** Each word begins with a capital, so that a screen reader can tell the words apart. */
export function hashtagsOf(categories: string[]): string[] {
  const tags = categories
    .filter((category) => !NO_CATEGORY.test(category))
    .map((category) =>
      category
        .normalize()
        .replace(/['’]/g, "")
        .replace(/(?<=\p{L})\+\+/gu, " plus plus")
        .replace(/(?<=\p{L})#(?!\p{L})/gu, " sharp")
        .split(/[^\p{L}\p{M}\p{N}]+/u)
        .map((word) => word.replace(/^\p{Ll}(?!\p{Lu})/u, (letter) => letter.toUpperCase()))
        .join(""),
    )
    .filter((tag) => /\p{L}/u.test(tag));
  const folded = tags.map((tag) => tag.toLowerCase());
  return tags.filter((tag, index) => folded.indexOf(tag.toLowerCase()) === index).map((tag) => `#${tag}`);
}

/** Cuts between words where the script has spaces, and never inside a link. */
function shortened(characters: string[], length: number): string {
  if (length >= characters.length) return characters.join("");
  const start = characters.slice(0, length).join("");
  const whole = characters[length] === " " ? start : start.replace(/(https?:\/\/[^ ]*| [^ ]{0,30})$/, "");
  return whole && `${whole.replace(/[\s,;:.…]+$/, "")}…`;
}

/** What `make` gives for the highest count up to `most` at which it gives anything. */
function longest(most: number, make: (count: number) => string | undefined): string | undefined {
  let best = make(most);
  for (let [low, high] = best === undefined ? [0, most - 1] : [1, 0]; low <= high; ) {
    const middle = (low + high) >> 1;
    const text = make(middle);
    if (text === undefined) high = middle - 1;
    else [best, low] = [text, middle + 1];
  }
  return best;
}

/** The blog's text reaches the template only as values, so a tag in it is never run. */
export function wordingBy(template: string, name: string, blog: { title: string; link?: string }): Wording {
  const render = compileTemplate(template, name, { escapesHtml: false });
  const meant = mentionsIn(template);
  return (entry, warning, limits) => {
    const [title, summary] = [graphemes(entry.title), graphemes(entry.summary)];
    const hashtags = hashtagsOf(entry.tags);
    const fitting = (titleLength: number, summaryLength: number, tagCount: number): string | undefined => {
      const rendered = render({
        feed: { title: withoutMentions(blog.title), link: withoutMentions(blog.link ?? "") },
        entry: {
          id: withoutMentions(entry.id),
          title: withoutMentions(shortened(title, titleLength)),
          summary: withoutMentions(shortened(summary, summaryLength)),
          link: withoutMentions(entry.link ?? ""),
          date: entry.date === undefined ? null : isoTime(entry.date),
          tags: entry.tags.map((tag) => withoutMentions(tag)),
          hashtags: hashtags.slice(0, tagCount),
        },
      });
      const tidy = safeText(rendered)
        .replace(/[ \t]+$/gm, "")
        .replace(/\n{3,}/g, "\n\n")
        .trim();
      // A filter such as `url_decode` can make a new mention.
      const text = asBody(withoutMentions(tidy, meant));
      return postLength(text, warning, limits) <= limits.characters ? text : undefined;
    };
    const text =
      longest(summary.length, (length) => fitting(title.length, length, hashtags.length)) ??
      longest(hashtags.length, (count) => fitting(title.length, 0, count)) ??
      longest(title.length, (length) => fitting(length, 0, 0));
    if (text === "" && template !== DEFAULT_TEMPLATE) throw new MsyncError(`${name} gives no text for it`);
    return text;
  };
}
