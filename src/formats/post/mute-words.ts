// Finds the words of `mute_words`, and the phrases of a server's filters, in a post.
import { accountInLabel, type ListEntry } from "../list/parse.ts";
import { escapeRegExp, foldText } from "../text/text.ts";

/** A letter or digit of a script that puts spaces around words. Only there can a match be a whole word. */
const SPACED_LETTER =
  /(?![\p{sc=Han}\p{scx=Hiragana}\p{scx=Katakana}\p{sc=Hangul}\p{sc=Thai}\p{sc=Lao}\p{sc=Khmer}\p{sc=Myanmar}])[\p{L}\p{N}]/u;

/** It is to be tried on what `searchable` gives. */
export function phrasePattern(phrase: string, wholeWord: boolean): RegExp {
  const folded = foldText(phrase.trim());
  const letters = [...folded.replace(/\p{M}/gu, "")];
  const hasEdge = (letter = ""): boolean => wholeWord && SPACED_LETTER.test(letter);
  // A combining mark, such as an accent, belongs to the letter before it. So it does not count as the end of a
  // word, and a match may not end between a letter and its mark.
  const before = hasEdge(letters.at(0)) ? `(?<!${SPACED_LETTER.source}\\p{M}{0,4})` : "";
  const after = `(?!\\p{M})${hasEdge(letters.at(-1)) ? `(?!${SPACED_LETTER.source})` : ""}`;
  return new RegExp(before + escapeRegExp(folded).replace(/\s+/g, "\\s+") + after, "u");
}

/** A post's warning, text, descriptions and poll options as one text. */
export function searchable(texts: (string | undefined)[]): string {
  return foldText(texts.join("\n"));
}

export function muteWordPatterns(setting: string | undefined): RegExp[] {
  const words = (setting ?? "").split(",").filter((word) => word.trim() !== "");
  return words.map((word) => phrasePattern(word, true));
}

/**
 * A test for the entries that a sync would have left out under this setting. Undefined if it has no words. The
 * user's own words are never muted, also where somebody quotes them, so `isMe` says which handle is theirs.
 */
export function muteWordsMatcher(
  setting: string | undefined,
  isMe: (handle: string) => boolean = () => false,
): ((entry: ListEntry) => boolean) | undefined {
  const patterns = muteWordPatterns(setting);
  if (patterns.length === 0) return undefined;
  const isMuted = (author: string | undefined, texts: (string | undefined)[]): boolean => {
    const words = searchable(texts);
    return patterns.some((pattern) => pattern.test(words)) && !isMe(accountInLabel(author) ?? "");
  };
  const described = (attachments: ListEntry["attachments"]): (string | undefined)[] =>
    attachments.map(({ description }) => description);
  return ({ fields, attachments, pollOptions, quoteAttachments, quoteOptions }) =>
    isMuted(fields.author, [fields.cw, fields.body, ...described(attachments), ...pollOptions]) ||
    isMuted(fields["quote author"], [
      fields["quote cw"],
      fields["quote body"],
      ...described(quoteAttachments),
      ...quoteOptions,
    ]);
}
