import { escapeHtml, safeUrl } from "../../../formats/html/to-safe-html.ts";
import { personAt } from "../../../formats/values/web-address.ts";
import { isWebUrl } from "../../../model/ids.ts";
import type { Loaded } from "./catalogue.ts";

/**
 * Mastodon's own archive has only the id of a boosted post, and an import makes that the post's text. An id that
 * is no web address, such as the `tag:` URIs of 2017, tells a reader nothing, so this says what is known instead.
 * Undefined for any other post.
 */
export function describeUnlinkedBoost(loaded: Loaded): Loaded | undefined {
  const post = loaded.status.boosted;
  if (!post || post.id !== post.uri || isWebUrl(post.uri)) return undefined;
  const profile = safeUrl(post.author.url);
  const person = personAt(profile ?? "");
  const host = /^tag:(?:[^,@]*@)?([\w.-]+),/i.exec(post.uri)?.[1] ?? (profile && new URL(profile).host);
  const acct = person ? `${person.user}@${person.home ?? person.host}` : (host ?? post.author.acct);
  const origin = person ? ` by ${acct}` : host ? ` on ${host}` : "";
  const html = `<p>A post${escapeHtml(origin)}</p><p>Its text and its address are not in the archive.</p>`;
  const boosted = { ...post, html, author: { ...post.author, acct, name: acct } };
  return { ...loaded, status: { ...loaded.status, boosted } };
}
