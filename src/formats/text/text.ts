// `formats/text` has the text helpers that know nothing about posts. This file makes other people's text safe
// to show, shortens and quotes text, and folds case and accents for searching. `decode` reads files in the
// encodings that editors save, `grapheme-ends` finds user-perceived characters (graphemes) quickly, `suggest`
// finds the word meant by a typo, and `remembering` is a bounded cache.

// Controls other than tab and newline, and the bidirectional embeddings, overrides and isolates.
// biome-ignore lint/suspicious/noControlCharactersInRegex: removing them is the point
const UNSAFE = /[\u0000-\u0008\u000b-\u001f\u007f-\u009f\u202a-\u202e\u2066-\u2069]/g;
const LINE_BREAK = /\r\n?|[\v\f\u0085\u2028\u2029]/g;
/** Matches all that those two do, and more. Most texts have none of it, and one look is faster than three. */
const NOT_PLAIN = /[^ -~\u00a0-\u2027\u202f-\u2065\u206a-\uffff]/;

/**
 * Makes untrusted text safe for a file or a terminal, by removing control characters and unifying line
 * breaks.
 */
export function safeText(text: string): string {
  return text.replace(LINE_BREAK, "\n").replace(UNSAFE, "");
}

export function safeLine(text: string): string {
  return NOT_PLAIN.test(text) ? safeText(text).replace(/[\n\t]+/g, " ") : text;
}

let segmenter: Intl.Segmenter | undefined;
const SEGMENT_WINDOW = 512;

export function graphemes(text: string): string[] {
  // Nothing in this range combines, which spares most posts the cost of loading the segmenter.
  if (/^[\n -\u02ff]*$/.test(text)) return [...text];
  segmenter ??= new Intl.Segmenter();
  // The segmenter copies its input for every segment, so long text goes through it in windows.
  const result: string[] = [];
  for (let start = 0, size = SEGMENT_WINDOW; start < text.length; ) {
    const parts = Array.from(segmenter.segment(text.slice(start, start + size)), (part) => part.segment);
    const whole = start + size >= text.length ? parts : parts.slice(0, -2);
    size = whole.length === 0 ? size * 2 : SEGMENT_WINDOW;
    for (const part of whole) {
      result.push(part);
      start += part.length;
    }
  }
  return result;
}

export function excerpt(text: string, length: number): string {
  const characters = graphemes(safeLine(text.slice(0, length * 16)).trim());
  return characters.length <= length ? characters.join("") : `${characters.slice(0, length - 1).join("")}…`;
}

export function plural(count: number, one: string, many: string = `${one}s`): string {
  return `${count} ${count === 1 ? one : many}`;
}

/** Quotes a word for a command that the user is invited to paste. */
export function shellWord(word: string): string {
  return /^[\w@%+=:,./-]+$/.test(word) ? word : `'${word.replaceAll("'", `'\\''`)}'`;
}

export function escapeRegExp(text: string): string {
  return text.replace(/[\\^$.*+?()[\]{}|]/g, "\\$&");
}

export function unquote(text: string): string {
  return /^(?:"(.*)"|'(.*)'|“(.*)”|‘(.*)’)$/s.test(text) ? text.slice(1, -1) : text;
}

// Letters that Unicode does not decompose into a base and an accent.
const PLAIN_LETTERS: Record<string, string> = {
  ß: "ss",
  ς: "σ",
  ø: "o",
  ł: "l",
  đ: "d",
  ı: "i",
  æ: "ae",
  œ: "oe",
  // The only Cyrillic letters that Unicode composes with a mark of stress.
  ѐ: "е",
  ѝ: "и",
};
/** The scripts in which an accented letter is commonly typed without its accent. */
const ACCENTED = /[\u00c0-\u024f\u0370-\u03ff\u1e00-\u1fff]+/g;
/**
 * The marks that folding removes: accents, stress, the optional vowel points of Hebrew and Arabic, Arabic's
 * stretching line, and variation selectors. Letters such as й, ガ and أ keep their marks, because
 * normalisation has made each a single character before this applies.
 */
const OPTIONAL_MARKS =
  /[\u0300-\u036f]|[\u0591-\u05bd]|[\u05bf\u05c1\u05c2\u05c7]|[\u064b-\u0652]|\u0640|\u0670|[\ufe00-\ufe0f]/g;
/**
 * Marks that turn a letter into a different one but stay a separate character: nuktas, hamza, Thai and Lao
 * tones, and Japanese voicing marks.
 */
const LETTER_MARK =
  /[\u093c\u09bc\u0a3c\u0abc\u0b3c\u0c3c\u0cbc]|[\u0653-\u0655]|[\u0e47-\u0e4e]|[\u0ec8-\u0ecd]|[\u3099\u309a]/;

/**
 * Whether `text` contains `word`, both passed through `foldText`. A match followed by a `LETTER_MARK` does
 * not count, since the mark makes its last letter a different one.
 */
export function holdsFolded(text: string, word: string): boolean {
  for (let at = text.indexOf(word); at >= 0; at = text.indexOf(word, at + 1)) {
    if (!LETTER_MARK.test(text.charAt(at + word.length))) return true;
  }
  return false;
}

/** The form in which text is compared when case and accents do not count. */
export function foldText(text: string): string {
  // Most text is ASCII, which needs only its case changed.
  return text.replace(/[\u0080-\uffff]+/g, foldRun).toLowerCase();
}

const foldedLetters = new Map<string, string>();

/**
 * Folds a run of non-ASCII characters. Single characters are cached: most runs in Latin text are one accented
 * letter, and there are few enough of those.
 */
function foldRun(run: string): string {
  const folded =
    foldedLetters.get(run) ??
    run
      .normalize("NFKC")
      .toLowerCase()
      .replace(ACCENTED, (letters) => letters.normalize("NFD"))
      .replace(OPTIONAL_MARKS, "")
      .replace(/[ßςøłđıæœѐѝ]/g, (letter) => PLAIN_LETTERS[letter] ?? letter);
  if (run.length === 1) foldedLetters.set(run, folded);
  return folded;
}

/** As JSON and YAML write it: `\u001b`. */
export function unicodeEscape(unit: string): string {
  return `\\u${unit.charCodeAt(0).toString(16).padStart(4, "0")}`;
}

export function percentEscape(text: string): string {
  return Buffer.from(text).toString("hex").toUpperCase().replace(/../g, "%$&");
}
