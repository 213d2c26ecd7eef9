import { type EntryOptions, readableText } from "../../formats/list/render.ts";
import { muteWordPatterns, phrasePattern, searchable } from "../../formats/post/mute-words.ts";
import { type FilterMatch, originalOf, type Status } from "../../model/status.ts";
import type { TimelineRow } from "../../model/timeline.ts";
import type { Settings } from "../../store/account/settings.ts";
import type { Session } from "../session.ts";

const EXCLUDE_SETTINGS = {
  exclude_boosts: "reblog",
  exclude_favs: "favourite",
  exclude_follows: "follow",
  exclude_mentions: "mention",
  exclude_polls: "poll",
};

export function excludedTypes(settings: Settings): string[] {
  return Object.entries(EXCLUDE_SETTINGS).flatMap(([key, type]) => (settings.flag(key) ? type : []));
}

function wordsOf(post: Status): string {
  const options = post.poll?.options.map(({ title }) => title) ?? [];
  const descriptions = post.attachments.map(({ description }) => description);
  return searchable([post.warning, readableText(post), ...descriptions, ...options]);
}

/** Decides which posts of one timeline are hidden, and which get a `filtered:` line. */
export class Noise {
  private readonly muted: RegExp[];
  private readonly phrases: { pattern: RegExp; match: FilterMatch }[];

  constructor(
    private readonly session: Session,
    private readonly row: Pick<TimelineRow, "noisy" | "filterContext">,
  ) {
    const { settings, store } = session;
    const serverPhrases = store.current.server?.filters ?? [];
    this.muted = row.noisy ? muteWordPatterns(settings.get("mute_words")) : [];
    this.phrases = serverPhrases.map(({ phrase, wholeWord, hide, contexts, expiresAt }) => ({
      pattern: phrasePattern(phrase, wholeWord),
      match: { title: phrase, action: hide ? "hide" : "warn", contexts, expiresAt },
    }));
  }

  /** Returns undefined if the post is to be hidden, and otherwise the titles of the filters that warn of it. */
  judge(status: Status, now: number): string[] | undefined {
    if (this.isUnwanted(status)) return undefined;
    const post = originalOf(status);
    const quoted = post.quote?.status;
    const isMuted = this.isMuted(post) || (quoted && this.isMuted(quoted));
    const titles = isMuted ? undefined : this.applyFilters(post, [...status.filters, ...post.filters], now);
    // As on Mastodon, no filter applies to the user's own posts. That is asked last, since it looks at the disk.
    return titles?.length === 0 || this.session.owns(post) ? [] : titles;
  }

  /** As on Mastodon, a filter that matches a quoted post hides or marks only the quote, not the post around it. */
  judgeQuote(status: Status, now: number): EntryOptions["quoteFiltered"] {
    const quoted = originalOf(status).quote?.status;
    if (!quoted || this.session.owns(quoted)) return [];
    return this.isMuted(quoted) ? "hidden" : (this.applyFilters(quoted, quoted.filters, now) ?? "hidden");
  }

  private isMuted(post: Status): boolean {
    if (this.muted.length === 0) return false;
    const words = wordsOf(post);
    return this.muted.some((pattern) => pattern.test(words)) && !this.session.owns(post);
  }

  private applyFilters(post: Status, serverMatches: FilterMatch[], now: number): string[] | undefined {
    const words = this.phrases.length > 0 ? wordsOf(post) : "";
    const matches = [
      ...serverMatches,
      ...this.phrases.filter(({ pattern }) => pattern.test(words)).map(({ match }) => match),
    ].filter(
      ({ contexts, expiresAt }) =>
        contexts.includes(this.row.filterContext ?? "") && !(Date.parse(expiresAt ?? "") <= now),
    );
    return matches.some(({ action }) => action === "hide")
      ? undefined
      : [...new Set(matches.map(({ title }) => title || "untitled filter"))];
  }

  private isUnwanted(status: Status): boolean {
    if (!this.row.noisy) return false;
    if (status.boosted) return this.session.settings.flag("hide_boosts");
    // An author's reply to their own post continues a thread, so `hide_replies` lets it through.
    return (
      status.replyToId !== undefined &&
      status.replyToAuthorId !== status.author.id &&
      this.session.settings.flag("hide_replies")
    );
  }
}
