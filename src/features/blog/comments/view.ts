// What a comments file holds. docs/reference/comments.md lists these fields for templates: keep their names.
//
// A site's template may print a value without escaping it, or read it as a template again. So all words from
// other people are HTML with `{` escaped, and every other string has a narrow form.
import { escapeHtml, safeUrl } from "../../../formats/html/to-safe-html.ts";
import { safeContent } from "../../../formats/list/safe-content.ts";
import { depthFirst } from "../../../formats/list/thread-order.ts";
import { percentEscape, safeLine } from "../../../formats/text/text.ts";
import { EVERYONE, mayBeShown } from "../../../model/audience.ts";
import { identityOf } from "../../../model/ids.ts";
import type { Status } from "../../../model/status.ts";
import { isoTime } from "../../../model/time.ts";

/** Deeper replies are listed at this level. Templates recurse, and a stranger can make a thread of any depth. */
const MAX_DEPTH = 12;

export interface Comment {
  id: string;
  url: string | null;
  date: string | null;
  edited: string | null;
  language: string | null;
  author: { name_html: string; account_html: string; url: string | null; is_owner: boolean };
  warning_html: string;
  content_html: string;
  sensitive: boolean;
  media: { url: string; description_html: string }[];
  poll: { title_html: string; votes: number | null }[];
  quote_url: string | null;
  counts: { favourites: number; boosts: number };
  replies: Comment[];
}

export interface Discussion {
  id: string;
  url: string | null;
  counts: { replies: number; favourites: number; boosts: number };
  replies: Comment[];
}

export interface Rules {
  /** Whether the user keeps this post off the blog, although anybody may see it elsewhere. */
  isUnwanted(post: Status): boolean;
  /** The domain of the accounts whose handles lack one. */
  localHost: string;
}

/**
 * The announcement with the replies that may be shown. A reply counts only if its parent does, since an answer
 * names the author above it and gives away what was said. That also drops the answers to a reply that the server
 * has left out.
 */
export function viewDiscussion(post: Status, replies: Status[], rules: Rules): Discussion {
  const isAllowed = (reply: Status): boolean => mayBeShown(reply, EVERYONE) && !rules.isUnwanted(reply);
  // Equal dates keep the server's order. snac's dates are whole seconds, and its ids then sort at random.
  const oldestFirst = replies.toSorted(
    (one, other) => Date.parse(one.createdAt) - Date.parse(other.createdAt),
  );
  const places = depthFirst([post, ...oldestFirst.filter(isAllowed)], (status) => ({
    id: identityOf(status.id),
    parentId: status === post ? undefined : identityOf(status.replyToId ?? ""),
  }));
  // The announcement's own tree comes first, and ends where another begins.
  const end = places.findIndex(({ depth }, at) => at > 0 && depth === 0);
  const shown = places.slice(1, end < 0 ? undefined : end);

  const leftOut = new Set(replies.map(({ id }) => identityOf(id)));
  for (const place of shown) leftOut.delete(identityOf(place.post.id));
  const top: Comment[] = [];
  const listAtDepth = [top];
  for (const { post: reply, depth } of shown) {
    const quoted = reply.quote?.status;
    const showsQuote = quoted && isAllowed(quoted) && !leftOut.has(identityOf(quoted.id));
    const comment = viewComment(reply, post, showsQuote ? quoted : undefined, rules.localHost);
    listAtDepth[Math.min(depth, MAX_DEPTH) - 1]?.push(comment);
    listAtDepth[depth] = comment.replies;
  }
  return {
    id: safeId(post.id),
    url: urlOf(post),
    // The server's number would tell of the replies that are left out.
    counts: { replies: shown.length, ...countsOf(post) },
    replies: top,
  };
}

function viewComment(reply: Status, post: Status, quoted: Status | undefined, localHost: string): Comment {
  const { id, name, acct, url } = reply.author;
  return {
    id: safeId(reply.id),
    url: urlOf(reply),
    date: dateOf(reply.createdAt),
    edited: dateOf(reply.editedAt),
    language: /^[a-z]{2,3}(-[a-z\d]{1,8})*$/i.exec(reply.language ?? "")?.[0] ?? null,
    author: {
      name_html: lineOf(name.trim() || acct),
      account_html: lineOf(acct.includes("@") ? acct : `${acct}@${localHost}`),
      url: safeUrl(url) ?? null,
      is_owner: id === post.author.id,
    },
    warning_html: lineOf(reply.warning),
    content_html: safeContent(reply, reply.quote !== undefined),
    sensitive: reply.sensitive,
    media: reply.attachments.flatMap((attachment) => {
      const address = safeUrl(attachment.url);
      return address ? { url: address, description_html: lineOf(attachment.description) } : [];
    }),
    poll:
      reply.poll?.options.map(({ title, votes }) => ({ title_html: lineOf(title), votes: votes ?? null })) ??
      [],
    quote_url: quoted ? urlOf(quoted) : null,
    counts: countsOf(reply),
    replies: [],
  };
}

function lineOf(text: string): string {
  return escapeHtml(safeLine(text));
}

/** `decodeURIComponent` gives the id back. */
function safeId(id: string): string {
  return id.replace(/[^\w/=-]/gu, percentEscape);
}

function urlOf({ url, uri }: Status): string | null {
  return safeUrl(url) ?? safeUrl(uri) ?? null;
}

/** A date that a generator cannot parse would stop the whole site's build. */
function dateOf(text = ""): string | null {
  const time = Date.parse(text);
  return Number.isNaN(time) || !/^\d{4}-/.test(isoTime(time)) ? null : isoTime(time);
}

function countsOf({ counts }: Status): Comment["counts"] {
  return { favourites: counts.favs, boosts: counts.boosts };
}
