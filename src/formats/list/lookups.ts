// The entries of `queue whois` and `queue search` that are not posts. They use the fields that posts have, but no
// id, so whatever reads a list can show them and nothing takes them for a post.
import type { Author } from "../../model/status.ts";
import { escapeFileName } from "../account/file-name.ts";
import { bioOf, fieldsOf } from "../html/profile-text.ts";
import { plural, safeLine } from "../text/text.ts";
import { authorLabel, field, longField } from "./render.ts";
import { FOUND_BY, SEPARATOR } from "./syntax.ts";

/** By their names in Mastodon's Relationship. */
const TIES: ReadonlyMap<string, string> = new Map([
  ["following", "you follow them"],
  ["requested", "you have asked to follow them"],
  ["followed_by", "they follow you"],
  ["requested_by", "they have asked to follow you"],
  ["muting", "you mute them"],
  ["blocking", "you block them"],
  ["domain_blocking", "you block their domain"],
  ["blocked_by", "they block you"],
]);

export function lookupFile(kind: "whois" | "search", name: string): string {
  return `fetched/${kind}/${escapeFileName(name)}.list`;
}

/** A server also finds other forms of a word. With this line, a search of the lists finds all that it found. */
export function searchDetail(words: string): string {
  return `${FOUND_BY} ${words}`;
}

/** What the server says stands in `detail`, and what the person wrote in `body`, so one cannot pass for the other. */
export function renderProfile(person: Author, reason: string, ties?: string[] | "unknown"): string {
  const { counts, isLocked, movedTo } = person;
  const facts = [
    reason,
    ties && tiesText(ties),
    counts &&
      `${plural(counts.posts, "post")}, ${plural(counts.followers, "follower")}, follows ${counts.follows}`,
    isLocked && "approves followers",
    movedTo && `moved to @${movedTo}`,
  ];
  const fields = fieldsOf(person).map(({ name, value }) => safeLine(`${name} = ${value}`));
  return [
    field("url", person.url),
    field("author", authorLabel(person)),
    field("detail", facts.filter(Boolean).join("; ")),
    longField("body", [bioOf(person), fields.join("\n")].filter(Boolean).join("\n\n")),
    `${SEPARATOR}\n`,
  ].join("");
}

function tiesText(ties: string[] | "unknown"): string {
  if (ties === "unknown") return "the server does not tell how you are related";
  const phrases = [...TIES].flatMap(([tie, phrase]) => (ties.includes(tie) ? phrase : []));
  return phrases.join(", ") || "neither follows the other";
}

export function renderHashtag({ name, url }: { name: string; url?: string }, reason: string): string {
  return `${field("url", url)}${field("detail", reason)}${field("body", name.replace(/^#?/, "#"))}${SEPARATOR}\n`;
}
