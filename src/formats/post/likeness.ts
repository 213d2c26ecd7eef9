// Judges whether a post on the server could be one that msync sent, which is how a sync finds a post after
// its answer was lost. Servers render markup, respell mentions, repeat links and add footers, so the result
// is a degree of likeness rather than yes or no.
import { distance } from "fastest-levenshtein";
import { mentionPattern, mentionsIn } from "../values/address.ts";

/**
 * `exact`: the same, apart from changes that servers are known to make. `close`: the same words, perhaps with
 * more after them. `similar`: alike enough that an unfamiliar server may have turned one into the other.
 */
const LIKENESSES = ["exact", "close", "similar", "different"] as const;
export type Likeness = (typeof LIKENESSES)[number];

export interface Wording {
  text: string;
  warning: string;
}

const SIMILAR_SHARE = 0.7;
const COMPARED_LENGTH = 3000;
/** A text shorter than this occurs in too many others for that to count as a likeness. */
const TELLING_LENGTH = 8;
const LINK = /https?:\/\/(?:www\.)?([^\s?#<>]*)[^\s<>]*/gi;
/** What glitch-soc writes into a post that has a warning and no text. */
const PLACEHOLDER = /^(📹|🎵|🖼|\.)$/u;

export function closest(...likenesses: Likeness[]): Likeness {
  return LIKENESSES.find((likeness) => likenesses.includes(likeness)) ?? "different";
}

/**
 * The handles in a text, in order and in lower case. `compareWording` ignores handles, so callers compare
 * these separately.
 */
export function handlesIn(text: string): string[] {
  return mentionsIn(text).map((handle) => handle.toLowerCase());
}

/** `isAsTyped` says that `shown` is the post's source, not its rendering. */
export function compareWording(sent: Wording, shown: Wording, isAsTyped: boolean): Likeness {
  const found = withoutFilling(sent, shown);
  const form = isAsTyped ? typedForm : renderedForm;
  const isSameText = [sent.text, ...(isAsTyped ? [] : [withoutTags(sent.text)])].some(
    (text) => form(text) === form(found.text),
  );
  if (isSameText && warningForm(sent.warning) === warningForm(found.warning)) return "exact";
  // The warning may have been dropped or changed, or moved into the text.
  const whole = ({ warning, text }: Wording): string => `${warningWithoutEchoes(warning)} ${text}`;
  const hasText = sent.text.trim() !== "" || sent.warning === "" || found.warning === "";
  return closest(
    compareWords(whole(sent), whole(found)),
    hasText ? compareWords(sent.text, found.text) : "different",
  );
}

/**
 * If a post has a warning and no text, Mastodon moves the warning into the text, and glitch-soc puts a symbol
 * there. This undoes both.
 */
function withoutFilling(sent: Wording, shown: Wording): Wording {
  if (sent.text.trim() !== "" || sent.warning === "") return shown;
  if (shown.warning === "") return { text: "", warning: shown.text };
  return PLACEHOLDER.test(shown.text.trim()) ? { ...shown, text: "" } : shown;
}

function typedForm(text: string): string {
  return text.normalize("NFC").replace(mentionPattern(), "@").replace(/\s+/g, " ").trim();
}

/** Reduces a text to the characters that stay the same when a server renders it as Markdown or HTML. */
function renderedForm(text: string): string {
  return text
    .normalize("NFKC")
    .replace(mentionPattern(), "@")
    .replace(/https?:\/\/(www\.)?/g, "")
    .replace(/[^\p{L}\p{M}\p{N}\p{So}@!?]/gu, "");
}

function withoutTags(text: string): string {
  return text.replace(/<\/?[a-z][^>]*>/gi, "");
}

/**
 * In a warning, GoToSocial adds the URL in angle brackets after each link, mention and hashtag. This removes
 * those.
 */
function warningWithoutEchoes(warning: string): string {
  return warning.replace(/ <https?:\/\/[^\s<>]*>/g, "");
}

function warningForm(warning: string): string {
  return renderedForm(warningWithoutEchoes(warning));
}

/**
 * The text's words and symbols in lower case, separated by single spaces, without mentions. A link is reduced
 * to its host and path if `keepsLinks` is set, and is dropped otherwise.
 */
function wordsOf(text: string, keepsLinks: boolean): string {
  const plain = withoutTags(text)
    .normalize("NFKC")
    .toLowerCase()
    .replace(LINK, keepsLinks ? " $1 " : " ");
  return (plain.replace(mentionPattern(), " ").match(/[\p{L}\p{M}\p{N}]+|\p{So}/gu) ?? []).join(" ");
}

function compareWords(sentText: string, foundText: string): Likeness {
  const [sent, found] = [wordsOf(sentText, true), wordsOf(foundText, true)];
  if (sent === found || (sent.length >= TELLING_LENGTH && found.startsWith(`${sent} `))) return "close";
  const isSimilar =
    areSimilar(sent, found) || areSimilar(wordsOf(sentText, false), wordsOf(foundText, false));
  return isSimilar ? "similar" : "different";
}

function areSimilar(sentWords: string, foundWords: string): boolean {
  const [sent, found] = [sentWords.slice(0, COMPARED_LENGTH), foundWords.slice(0, COMPARED_LENGTH)];
  if (sent === found || (sent !== "" && found.startsWith(`${sent} `))) return true;
  const isPart =
    Math.min(sent.length, found.length) >= TELLING_LENGTH && (found.includes(sent) || sent.includes(found));
  return isPart || 1 - distance(sent, found) / Math.max(sent.length, found.length) >= SIMILAR_SHARE;
}
