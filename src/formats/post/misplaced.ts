import { VISIBILITY_NAMES } from "../../model/post.ts";
import { excerpt } from "../text/text.ts";
import {
  BODY_SEPARATOR,
  HEADER_KEYS,
  isGeneratedSeparator,
  opensHeader,
  SHORT_SEPARATOR,
  setsAudience,
  splitHeaderLine,
} from "./header.ts";

// Finds headers and separators that have ended up inside a post's text, as after a lost line break or when
// two files are joined with `cat`. There they would be published instead of obeyed. Such a header is usually
// "glued" to the text next to it, whereas prose that only mentions one has spaces or quotes around it.

export interface Misplaced {
  /** The index of the line. */
  index: number;
  problem: string;
  /** The line is at an end of the text, where the user may insist that it is text. */
  isForceable?: boolean;
}

const AUDIENCE = `(?:visibility *= *["']?(?:${[...VISIBILITY_NAMES.keys()].join("|")})|(?:local[_-]?only|encrypt) *= *(?:true|yes))`;
/**
 * Headers whose key is not the end of an ordinary word. `at` is not among them, since `format=json` contains
 * `at=json`.
 */
const UNMISTAKABLE = String.raw`(?:(?:cw|reply_to|reply_id|poll_expires|poll_multiple)=[\p{L}\p{N}]|attach=\S{1,200}\.\w{3,4}\b)`;
const EVERYDAY = String.raw`(?:(?:description|poll|quote|attach)=\S|language=[a-z-]{2,5}\s*$|sensitive=(?:true|false|yes|no)\s*$|at=(?:\+\d|\d{4}-\d\d-|slot))`;
/**
 * Matches straight after a character that a text could end in. A space, a quote, an opening bracket or the
 * `-` of a flag does not count, since a header after one of those is only being mentioned.
 */
const AFTER_TEXT = String.raw`(?<=[^\s"'\x60“‘„«([{<*_/&=-])`;

const pattern = (source: string): RegExp => new RegExp(source, "iu");
const GLUED_AUDIENCE = pattern(String.raw`${AFTER_TEXT}${AUDIENCE}|${AUDIENCE}(?=[\p{L}\p{N}\p{So}@#]|---)`);
const GLUED_OTHER = pattern(AFTER_TEXT + UNMISTAKABLE);
const ANY_HEADER = pattern(`${AUDIENCE}|${UNMISTAKABLE}|${EVERYDAY}`);
const SPACED_AUDIENCE = pattern(String.raw`\s${AUDIENCE}["']?(?:$|\s+\w+=)`);
const BEGINS_WITH_AUDIENCE = pattern(String.raw`^\s*${AUDIENCE}`);
/** After a mere space it may be the last word of a sentence, but not after a full stop or a mention. */
const ENDS_IN_AUDIENCE = pattern(String.raw`(?:(?<=[.!?…]|@\S{1,100}) +|${AFTER_TEXT})${AUDIENCE}\s*$`);
const ENDS_IN_HEADER = pattern(String.raw`(?:${HEADER_KEYS.join("|")})=\S*\s*$`);
const SEPARATOR_WORDS = /(?:-{2,9}|[–—]-?) ?post body below this line(?: ?[-–—]+)?/gi;
const LINK = /https?:\/\/\S+/g;
/** The flag's name in place of the header. */
const BARE_ENCRYPT = /^\s*(--)?encrypt(ed)?\s*$/i;

const QUOTE_IT = "If it is meant as text, put it in quotes.";

/**
 * The error message if a header's value contains another header or the separator, as after a lost line break.
 */
export function misplacedInValue(value: string): string | undefined {
  const header = gluedHeader(value) ?? SPACED_AUDIENCE.exec(value)?.[0].trim();
  if (header) return `"${header}" has run into the header before it; give it a line of its own. ${QUOTE_IT}`;
  return hasGluedSeparator(`cw=${value}`) ? GLUED_SEPARATOR : undefined;
}

/** The lines, from the separator on, that would be published or dropped by mistake. */
export function findMisplaced(lines: string[], separator: number): Misplaced[] {
  const separatorLine = lines[separator];
  if (separatorLine !== undefined && carriesText(separatorLine)) {
    return [
      { index: separator, problem: "text follows the separator on its line; move it to the next line." },
    ];
  }
  const hasSeparator = separator >= 0;
  const body = lines.flatMap((line, index) => (index > separator && line.trim() ? { line, index } : []));
  const atEnds = audienceAtEnds(body.map(({ line }) => line));
  return body.flatMap(({ line, index }, position) => {
    const isFirst = position === 0;
    const problem =
      strayHeader(line, { isFirst, hasSeparator }) ?? runTogether(line, body[position + 1]?.line ?? "");
    // Without a separator, such a first line is most likely the real header.
    const isForceable = atEnds.has(position) && (hasSeparator || !isFirst || !problem);
    if (problem) return { index, problem, isForceable };
    return isForceable ? { index, problem: publishedAsText(line), isForceable } : [];
  });
}

/** The positions of the lines with which a text begins or ends, and that look like headers for its audience. */
function audienceAtEnds(body: string[]): Set<number> {
  const isAudience = (line: string): boolean => setsAudience(line) || /^\s*reply_to\s*=/i.test(line);
  // "Audience: public" may well be the last line of a notice.
  const isLabel = (line: string): boolean =>
    splitHeaderLine(line)?.sign === ":" && !splitHeaderLine(line)?.key;
  const isText = (line: string): boolean => !isAudience(line) && !opensHeader(line);
  const [firstText, lastText] = [body.findIndex(isText), body.findLastIndex(isText)];
  const isAtEnd = (line: string, position: number): boolean =>
    ((position < firstText || (position > lastText && !isLabel(line))) && isAudience(line)) ||
    (position === 0 && (BARE_ENCRYPT.test(line) || BEGINS_WITH_AUDIENCE.test(line))) ||
    (position >= lastText && ENDS_IN_AUDIENCE.test(withoutQueries(line)));
  return new Set(body.flatMap((line, position) => (isAtEnd(line, position) ? position : [])));
}

/**
 * Whether a post's text can start with this line without being taken for a misplaced header. `split.ts` cuts
 * only where it can.
 */
export function mayBeginBody(line: string): boolean {
  return (
    !setsAudience(line) &&
    !BARE_ENCRYPT.test(line) &&
    splitHeaderLine(line)?.meant === undefined &&
    !/^(visibility|local_only\s|encrypt\s|local\s*=|[-–—\s]+post\s+body)/i.test(line)
  );
}

/**
 * The error message if a whole line of the text looks like a header. Below a separator only the first line is
 * checked, for a header typed one line too low.
 */
function strayHeader(line: string, place: { isFirst: boolean; hasSeparator: boolean }): string | undefined {
  const isStray = place.hasSeparator
    ? place.isFirst && (setsAudience(line) || /^\s*(cw|reply_to|attach)\s*=/i.test(line))
    : setsAudience(line) || (place.isFirst && opensHeader(line));
  const isBare = place.isFirst && BARE_ENCRYPT.test(line);
  return isStray || isBare ? publishedAsText(line) : undefined;
}

function publishedAsText(line: string): string {
  const typed = (BEGINS_WITH_AUDIENCE.exec(line) ?? ENDS_IN_AUDIENCE.exec(line))?.[0].trim() ?? line;
  const header = splitHeaderLine(BARE_ENCRYPT.test(line) ? "encrypt=true" : typed);
  const corrected = header
    ? `${header.meant ?? "local_only"}=${header.value}`
    : line.trim().replace(/\s+/, "=");
  return (
    `"${excerpt(typed, 40)}" looks like a header but would be published as text; ` +
    `write ${corrected} at the top, above a line "${BODY_SEPARATOR}".`
  );
}

const GLUED_SEPARATOR = `the separator shares its line with other text; give "${BODY_SEPARATOR}" a line of its own, with only headers above it. ${QUOTE_IT}`;
const ONE_POST = "a file holds one post, so give each its own file";

function runTogether(line: string, next: string): string | undefined {
  if (isGeneratedSeparator(line)) return `this is a second separator; ${ONE_POST}. ${QUOTE_IT}`;
  const header = gluedHeader(line) ?? (SHORT_SEPARATOR.test(next) ? headerAtEnd(line) : undefined);
  if (header) {
    return (
      `"${header}" looks like a header inside the text, and would be published; ` +
      `give it a line of its own at the top, above a line "${BODY_SEPARATOR}". ` +
      `If two files were joined: ${ONE_POST}. ${QUOTE_IT}`
    );
  }
  return hasGluedSeparator(line) ? GLUED_SEPARATOR : undefined;
}

/**
 * Finds a header that is glued to other text. A link can contain anything, so inside one only a header that
 * sets the audience counts, and not in the link's query or fragment.
 */
function gluedHeader(line: string): string | undefined {
  if (!line.includes("=")) return undefined;
  const found = GLUED_AUDIENCE.exec(withoutQueries(line)) ?? GLUED_OTHER.exec(line.replace(LINK, ""));
  return found ? excerpt(found.input.slice(found.index), 40) : undefined;
}

function withoutQueries(line: string): string {
  return line.replace(LINK, (link) => link.replace(/[?#].*/, ""));
}

/**
 * Finds a header at the end of a line that stands right above a `---`. There it is suspect even with a space
 * before it, unless it is quoted or a sentence goes on after it.
 */
function headerAtEnd(line: string): string | undefined {
  const text = line.replace(LINK, "link").trimEnd();
  const lastWordStart = /[.,!?]$/.test(text) ? Infinity : text.lastIndexOf(" ") + 1;
  const found = [...text.matchAll(new RegExp(ANY_HEADER, "giu"))].find(({ index, 0: header }) => {
    const takesWords = /^(cw|description|poll|at|attach)=/i.test(header);
    const isQuoted = /["'`“‘„«]/.test(text.charAt(index - 1));
    return !isQuoted && (takesWords || index + header.length > lastWordStart);
  });
  return found && excerpt(text.slice(found.index), 40);
}

function hasGluedSeparator(line: string): boolean {
  const matches = [...line.matchAll(SEPARATOR_WORDS)];
  if (matches.length === 0) return false;
  const isHeaderLine = splitHeaderLine(line)?.key !== undefined && /^\s*\w+\s*=/.test(line);
  return matches.some(({ index, 0: words }) => {
    const before = line.slice(Math.max(0, index - 100), index).replace(/[-–—]+$/, "");
    const after = line.slice(index + words.length, index + words.length + 2);
    if (/["'`“‘„«]$/.test(before) && /^["'`”’“»]/.test(after)) return false;
    return (
      isHeaderLine ||
      before.trim() === "" ||
      ENDS_IN_HEADER.test(before) ||
      /[^\s"'`“‘„«([]$/.test(before) ||
      /^[^\s"'`”’».,;:!?)\]]/.test(after)
    );
  });
}

/**
 * Whether a separator line also holds text, which would be lost. A label, as in `--- body ---`, is allowed.
 */
function carriesText(line: string): boolean {
  if (isGeneratedSeparator(line)) return false;
  const label = line.replace(/post\s+body\s+below\s+this\s+line/i, "-").trim();
  const isFramed = label === line.trim() && /^---+[^-]*-+$/.test(label);
  return !isFramed && /[^-–—\s]/.test(label.replace(/\b(post|body|text|below|here)\b/gi, ""));
}
