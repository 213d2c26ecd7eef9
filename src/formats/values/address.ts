// `formats/values` parses the small values that users type in arguments, settings and post headers. This file
// has handles, tags, references to posts, and server and proxy addresses. `quantities` has durations, sizes
// and yes or no, `when` has dates and times, `slots` has weekly posting times, and `web-address` has the pages of
// posts and people.

import { domainToASCII, domainToUnicode } from "node:url";
import { MsyncError, UsageError } from "../../model/errors.ts";
import { isWebUrl, looksLikeId } from "../../model/ids.ts";
import { lazyPattern } from "../text/lazy-pattern.ts";

export interface Handle {
  user: string;
  /** In ASCII, with its port if it has one. */
  host: string;
}

const userNamePattern = lazyPattern(String.raw`^[\p{L}\p{N}_][\p{L}\p{N}_.~-]*$`, "u");

/** A mention in a text. Its group is the handle without the first `@`. */
export const mentionPattern = lazyPattern(
  String.raw`(?<![\w/=@])@(\w+(?:[.-]+\w+)*(?:@[\p{L}\p{M}\p{N}-]+(?:\.[\p{L}\p{M}\p{N}-]+)*(?::\d+)?)?)`,
  "gu",
);

/** Everything in a text that looks like a mention, in order, each without its first `@`. */
export function mentionsIn(text: string): string[] {
  return [...text.matchAll(mentionPattern())].map(([, acct = ""]) => acct);
}

/** Mastodon allows two middle dots and the zero-width non-joiner in a tag, as Catalan, Japanese and Persian need. */
export const TAG_CHARACTER = String.raw`[\p{L}\p{N}\p{M}\p{Pc}\u00b7\u30fb\uff65\u200c]`;
const tagPattern = lazyPattern(`^[#＃]?(${TAG_CHARACTER}+)$`, "u");
const tagSubstancePattern = lazyPattern(String.raw`[\p{L}\p{N}_]`, "u");

const tagInTextPattern = lazyPattern(String.raw`(?<![=/)&\p{L}\p{N}_])[#＃](${TAG_CHARACTER}+)`, "gu");
const letterPattern = lazyPattern(String.raw`[\p{L}_]`, "u");

/** The hashtags in a text, each once and in lower case. As on Mastodon, "#1" and the end of a URL are none. */
export function tagsIn(text: string): string[] {
  if (!/[#＃]/.test(text)) return [];
  const found = [...text.replace(/:\/\/\S+/g, "").matchAll(tagInTextPattern())];
  const names = found.map(([, name = ""]) => name.normalize("NFKC").toLowerCase());
  return [...new Set(names.filter((name) => letterPattern().test(name)))];
}

/**
 * The name in a hashtag, which may be typed with or without its `#`. Undefined if the text is not a valid
 * tag.
 */
export function parseTag(text: string): string | undefined {
  const name = tagPattern().exec(text)?.[1];
  return name !== undefined && tagSubstancePattern().test(name) ? name : undefined;
}

/** `host[:port]` in lower case and punycode. */
export function asciiHost(host: string): string {
  return host.toLowerCase().replace(/^[^:]*[^\p{ASCII}][^:]*/u, (name) => domainToASCII(name) || name);
}

export function unicodeHost(host: string): string {
  return host.replace(/^[^:]*xn--[^:]*/, (name) => domainToUnicode(name) || name);
}

/** A form of `user@host` for comparing, which ignores case and whether the host is in Unicode or punycode. */
export function comparableHandle(acct: string): string {
  return acct.toLowerCase().replace(/(?<=@).+/, asciiHost);
}

export function parseHandle(text: string): Handle | undefined {
  const [user = "", typedHost = "", ...extra] = text.trim().replace(/^@/, "").split("@");
  const host = typedHost.replace(/^https?:\/\//i, "").replace(/\/+$/, "");
  if (extra.length > 0 || !userNamePattern().test(user) || /[/\\?#\s]/.test(host)) return undefined;
  return URL.canParse(`https://${host}`) ? { user, host: new URL(`https://${host}`).host } : undefined;
}

export function isLoopback(hostname: string): boolean {
  return /^(localhost|.+\.localhost|127(\.\d+){3}|\[::1\])$/.test(hostname);
}

export function allowsPlainHttp(hostname: string): boolean {
  return isLoopback(hostname) || hostname.endsWith(".onion");
}

/** The base URL, without a trailing slash, for a bare `host[:port]` or a full URL. */
export function parseServerUrl(text: string): string {
  const full = text.includes("://") ? text.trim() : `https://${text.trim()}`;
  const url = isWebUrl(full) ? new URL(full) : undefined;
  if (!url || url.username || url.search || url.hash) {
    throw new MsyncError(`"${text}" is not a server address; use a host such as example.social, or a URL.`);
  }
  if (url.protocol === "http:" && !allowsPlainHttp(url.hostname)) {
    throw new MsyncError(
      `${text} would send your token unencrypted; plain http is only for loopback and .onion.`,
    );
  }
  return url.origin + url.pathname.replace(/\/+$/, "");
}

export function parseProxyUrl(text: string): URL {
  const full = text.includes("://") ? text : `http://${text}`;
  if (/:\/\/.*[/?#].*@/.test(full)) {
    throw new MsyncError("In the proxy's name or password, write / as %2F, ? as %3F and # as %23.");
  }
  const url = URL.canParse(full) ? new URL(full) : undefined;
  if (!url?.hostname || !/^(https?|socks5h?|socks):$/.test(url.protocol)) {
    // The value is not repeated, as it may hold a password.
    throw new MsyncError("The proxy address must be http://, https:// or socks5:// followed by HOST:PORT.");
  }
  return url;
}

/** Drops the field name from a line pasted from a list file. */
export function withoutFieldName(text: string): string {
  return text.trim().replace(/^(?:(?:status|original|poll|quote) id|reply to|url|boost of):\s*/i, "");
}

/** A status id or a post's URL, as typed or pasted. */
export function parseStatusReference(text: string): string {
  const reference = withoutFieldName(text);
  if (looksLikeId(reference) || isWebUrl(reference)) return reference;
  throw new UsageError(
    `"${text}" is not a status id or a post's URL; ids follow "status id:" in the list files.`,
  );
}

/** `user`, `user@host`, a profile URL or, where allowed, `#tag`. */
export function parseAccountReference(text: string, allowTag: boolean): string {
  const reference = text.trim().replace(/^@/, "");
  if (isWebUrl(reference) || userNamePattern().test(reference)) return reference;
  const tag = allowTag && /^[#＃]/.test(reference) ? parseTag(reference) : undefined;
  if (tag) return `#${tag}`;
  const handle = parseHandle(reference);
  const isTypedInUnicode = /@.*[^\p{ASCII}]/u.test(reference);
  if (handle) return `${handle.user}@${isTypedInUnicode ? unicodeHost(handle.host) : handle.host}`;
  throw new UsageError(`"${text}" is not an account; write user@host${allowTag ? ", or '#tag'" : ""}.`);
}

/**
 * The accounts that an encrypted text goes to: the mentions that its first line begins with. They are looked up on
 * the server, so whatever else looks like a mention, such as a part of a password, must not count.
 */
export function recipientsOf(body: string): string[] {
  const [firstLine = ""] = body.trimStart().split("\n", 1);
  const words = firstLine.split(/[\s,]+/).map((word) => word.replace(/(?<=@.+@.+)[.!?]+$|[:;]$/, ""));
  const firstOther = words.findIndex((word) => word !== `@${mentionsIn(word)[0]}`);
  return (firstOther < 0 ? words : words.slice(0, firstOther)).map((word) => word.slice(1));
}
