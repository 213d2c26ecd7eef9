// Whether a text that a server shows can be one that was sent to it. Servers render markup, respell mentions,
// repeat links and add footers, so there are degrees.
import { distance } from "fastest-levenshtein";
import { MENTION, mentionsIn } from "../values/address.ts";

/**
 * `exact`: the same, but for what is known to be rewritten. `close`: the same words. `similar`: enough alike
 * that a server we do not know may have made one of the other.
 */
const LIKENESSES = ["exact", "close", "similar", "different"] as const;
export type Likeness = (typeof LIKENESSES)[number];

export interface Wording {
  text: string;
  warning: string;
}

const SIMILAR_SHARE = 0.7;
const COMPARED_LENGTH = 3000;
/** A shorter text is part of too many others. */
const TELLING_LENGTH = 8;
const LINK = /https?:\/\/(?:www\.)?([^\s?#<>]*)[^\s<>]*/gi;
/** What glitch-soc writes into a post that has a warning and no text. */
const PLACEHOLDER = /^(📹|🎵|🖼|\.)$/u;

export function closest(...likenesses: Likeness[]): Likeness {
  return LIKENESSES.find((likeness) => likenesses.includes(likeness)) ?? "different";
}

/** The handles in a text, in order and in lower case. `compareWording` ignores how they are spelt. */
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

/** Mastodon fills the empty text of a post that has a warning, with the warning or with a symbol. */
function withoutFilling(sent: Wording, shown: Wording): Wording {
  if (sent.text.trim() !== "" || sent.warning === "") return shown;
  if (shown.warning === "") return { text: "", warning: shown.text };
  return PLACEHOLDER.test(shown.text.trim()) ? { ...shown, text: "" } : shown;
}

function typedForm(text: string): string {
  return text.normalize("NFC").replace(MENTION, "@").replace(/\s+/g, " ").trim();
}

/** What survives the rendering of Markdown and HTML. */
function renderedForm(text: string): string {
  return text
    .normalize("NFKC")
    .replace(MENTION, "@")
    .replace(/https?:\/\/(www\.)?/g, "")
    .replace(/[^\p{L}\p{M}\p{N}\p{So}@!?]/gu, "");
}

function withoutTags(text: string): string {
  return text.replace(/<\/?[a-z][^>]*>/gi, "");
}

/** GoToSocial writes the target of each link, mention and hashtag in a warning behind it, in angle brackets. */
function warningWithoutEchoes(warning: string): string {
  return warning.replace(/ <https?:\/\/[^\s<>]*>/g, "");
}

function warningForm(warning: string): string {
  return renderedForm(warningWithoutEchoes(warning));
}

/** Lower-case words and symbols between single spaces, without mentions. A link keeps its host and path, or nothing. */
function wordsOf(text: string, keepsLinks: boolean): string {
  const plain = withoutTags(text)
    .normalize("NFKC")
    .toLowerCase()
    .replace(LINK, keepsLinks ? " $1 " : " ");
  return (plain.replace(MENTION, " ").match(/[\p{L}\p{M}\p{N}]+|\p{So}/gu) ?? []).join(" ");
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
