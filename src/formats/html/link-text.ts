import type { Markup } from "../../model/status.ts";
import { foldText } from "../text/text.ts";
import { asciiHost } from "../values/address.ts";
import { type HtmlElement, hasClass } from "./tree.ts";

const TAG_PAGE = /\/(?:tags?|hashtags?|tagged|t)\/([^/]+)\/?$/;
const TAG_PARAMETERS = ["t", "tag", "q"];
const PROFILE_PAGE = /^(?:\/ap)?\/(?:@|(?:users?|u|profile|channel|author|accounts?|[ac])\/)?([^/]+)\/?$/;

/**
 * A link as plain text. The label is shown alone only if it truthfully says where the link leads, as for a
 * real mention or hashtag. Otherwise the address is shown, so that a label cannot disguise it.
 */
export function linkText(link: HtmlElement, label: string, status: Markup): string {
  const { href = "" } = link.attributes;
  const isMention = hasClass(link, "mention") && !hasClass(link, "hashtag") && !label.startsWith("#");
  const mention = status.mentions.find(({ url }) => url === href);
  if (mention && (label.startsWith("@") || isMention)) return `@${mention.acct}`;
  if (href === "" || href === label) return label;
  const url = /^[#＃@]/.test(label) && URL.canParse(href) ? new URL(href) : undefined;
  if (url && label.startsWith("@")) {
    const handle = isMention && handleAt(url, label, status);
    if (handle) return handle;
  } else if (url && isTagPage(url, label, status)) {
    return label;
  }
  // If the label is only a shortened form of the address, the whole address replaces it.
  const shown = label.replace(/^https?:\/\/|(…|\.\.\.)$/g, "");
  const target = href.replace(/^https?:\/\//, "");
  const isShortened =
    shown.includes(".") && [target, target.replace(/^www\./, "")].some((whole) => whole.startsWith(shown));
  return isShortened || label.trim() === "" ? href : `${label} (${href})`;
}

/**
 * Reduces a name to its letters and digits for comparing. A URL may spell it escaped, without accents, or
 * with hyphens between its words.
 */
function bareName(name: string): string {
  const decoded = new URLSearchParams(`name=${name}`).get("name") ?? "";
  return foldText(decoded).replace(/[^\p{L}\p{M}\p{N}]/gu, "");
}

function hostOf(url: string | undefined): string | undefined {
  return url !== undefined && URL.canParse(url) ? new URL(url).host : undefined;
}

/**
 * Whether a link labelled `#tag` really leads to that tag's page. Its CSS classes prove nothing, since the
 * author controls them. The URL must name the tag, and either the post lists that tag or the URL is on the
 * post's own server.
 */
function isTagPage(url: URL, label: string, status: Markup): boolean {
  const name = bareName(label);
  const named = [TAG_PAGE.exec(url.pathname)?.[1], ...TAG_PARAMETERS.map((key) => url.searchParams.get(key))];
  return (
    named.some((tag) => tag && bareName(tag) === name) &&
    (status.tags.some((tag) => bareName(tag) === name) ||
      [status.uri, status.url, status.author.url].some((own) => hostOf(own) === url.host))
  );
}

/** The whole handle, if the address is the profile of the account that the label names. */
function handleAt(url: URL, label: string, { mentions }: Markup): string | undefined {
  const [, user = "", host] = label.split("@");
  const page = PROFILE_PAGE.exec(url.pathname)?.[1];
  if (page === undefined) return undefined;
  const mention = mentions.find(
    ({ acct, url: known }) =>
      acct.split("@")[0]?.toLowerCase() === user.toLowerCase() && hostOf(known) === url.host,
  );
  // Some servers have a profile under an id as well as under the name.
  const isTheirs = bareName(page) === bareName(user) || (mention && url.pathname.includes("/users/"));
  if (!isTheirs) return undefined;
  if (mention) return `@${mention.acct}`;
  if (host === undefined) return `${label}@${url.host}`;
  return asciiHost(host) === url.host ? label : undefined;
}
