// The text of the post that announces an entry.

import { postLength } from "../../../formats/post/length.ts";
import { foldText, graphemes, safeText } from "../../../formats/text/text.ts";
import { MsyncError } from "../../../model/errors.ts";
import type { Limits } from "../../../model/server.ts";
import { isoTime } from "../../../model/time.ts";
import { loadTemplates } from "../../archive/index.ts";
import type { Entry } from "../feed/feed.ts";
import { ELLIPSIS, segmentsOf, shortened } from "../feed/shorten.ts";
import { hashtagsOf } from "./hashtags.ts";
import { asBody, mentionsIn, withoutMentions } from "./inert.ts";

const DEFAULT_TEMPLATE =
  '{{ entry.title }}\n\n{{ entry.summary }}\n\n{{ entry.link }}\n\n{{ entry.hashtags | join: " " }}';

/** A text may well begin with a shorter title by chance: "Leeks" and "Leeks are in season". */
const WORDS_OF_OPENING = 4;

/** Undefined if the text cannot be made to fit. */
export type Wording = (entry: Entry, warning: string, limits: Limits) => string | undefined;

/** Whether `part` is no more than the first words of `text`, as a title that a generator has made up is. */
function opens(part: string, text: string): boolean {
  const lettersOf = (words: string): string => foldText(words).replace(/[^\p{L}\p{M}\p{N}\p{So}]/gu, "");
  const [start, whole] = [lettersOf(part), lettersOf(text)];
  if (start === "" || !whole.startsWith(start)) return false;
  const isSentence = text.startsWith(part) && /^.?[.!?。！？]/u.test(text.slice(part.length - 1));
  const words = segmentsOf(part).filter(({ isWordLike }) => isWordLike);
  return start === whole || isSentence || ELLIPSIS.test(part) || words.length >= WORDS_OF_OPENING;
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
export async function wordingBy(
  file: string | undefined,
  blog: { title: string; link?: string },
): Promise<Wording> {
  const { compileTemplate, readTemplate } = await loadTemplates();
  const template = file === undefined ? DEFAULT_TEMPLATE : readTemplate(file);
  const name = file ?? "the default template";
  const render = compileTemplate(template, name, { escapesHtml: false });
  const meant = mentionsIn(template);
  const hasBoth = /entry\.title/.test(template) && /entry\.summary/.test(template);
  return (entry, warning, limits) => {
    const isSaidInTitle = hasBoth && opens(entry.summary, entry.title);
    // Then the text stands in the title's place, so that the template keeps its shape.
    const isSaidInText = hasBoth && !isSaidInTitle && opens(entry.title, entry.summary);
    const title = graphemes(isSaidInText ? "" : entry.title);
    const summary = graphemes(isSaidInTitle ? "" : entry.summary);
    const hashtags = hashtagsOf(entry.tags);
    const fitting = (titleLength: number, summaryLength: number, tagCount: number): string | undefined => {
      const parts = [shortened(title, titleLength), shortened(summary, summaryLength)];
      const [first = "", second = ""] = isSaidInText ? parts.toReversed() : parts;
      const rendered = render({
        feed: { title: withoutMentions(blog.title), link: withoutMentions(blog.link ?? "") },
        entry: {
          id: withoutMentions(entry.id),
          title: withoutMentions(first),
          summary: withoutMentions(second),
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
