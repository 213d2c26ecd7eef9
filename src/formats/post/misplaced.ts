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

// A lost line break, or two files joined by cat, leaves a header or a separator inside the text, where
// it would be published and not obeyed. Prose that only mentions one has spaces or quotes around it.

export interface Misplaced {
  /** The index of the line. */
  index: number;
  problem: string;
}

const AUDIENCE = `(?:visibility *= *["']?(?:${[...VISIBILITY_NAMES.keys()].join("|")})|local[_-]?only *= *(?:true|yes))`;
/** Keys that end no ordinary word, unlike the `at` of `format=json`. */
const UNMISTAKABLE = String.raw`(?:(?:cw|reply_to|reply_id|poll_expires|poll_multiple)=[\p{L}\p{N}]|attach=\S{1,200}\.\w{3,4}\b)`;
const EVERYDAY = String.raw`(?:(?:description|poll|quote|attach)=\S|language=[a-z-]{2,5}\s*$|sensitive=(?:true|false|yes|no)\s*$|at=(?:\+\d|\d{4}-\d\d-|slot))`;
/** What a text may end in. Quotes, brackets and the `-` of a flag set a header off as a mere mention. */
const AFTER_TEXT = String.raw`(?<=[^\s"'\x60“‘„«([{<*_/&=-])`;

const pattern = (source: string): RegExp => new RegExp(source, "iu");
const GLUED_AUDIENCE = pattern(String.raw`${AFTER_TEXT}${AUDIENCE}|${AUDIENCE}(?=[\p{L}\p{N}\p{So}@#]|---)`);
const GLUED_OTHER = pattern(AFTER_TEXT + UNMISTAKABLE);
const ANY_HEADER = pattern(`${AUDIENCE}|${UNMISTAKABLE}|${EVERYDAY}`);
const SPACED_AUDIENCE = pattern(String.raw`\s${AUDIENCE}["']?(?:$|\s+\w+=)`);
const ENDS_IN_HEADER = pattern(String.raw`(?:${HEADER_KEYS.join("|")})=\S*\s*$`);
const SEPARATOR_WORDS = /(?:-{2,9}|[–—]-?) ?post body below this line(?: ?[-–—]+)?/gi;
const LINK = /https?:\/\/\S+/g;

const QUOTE_IT = "If it is meant as text, put it in quotes.";

/** What is wrong with the value of a header that has swallowed the next line. */
export function misplacedInValue(value: string): string | undefined {
  const header = gluedHeader(value) ?? SPACED_AUDIENCE.exec(value)?.[0].trim();
  if (header) return `"${header}" has run into the header before it; give it a line of its own. ${QUOTE_IT}`;
  return hasGluedSeparator(`cw=${value}`) ? GLUED_SEPARATOR : undefined;
}

/** The first line, from the separator on, that would be published or dropped by mistake. */
export function findMisplaced(lines: string[], separator: number): Misplaced | undefined {
  const separatorLine = lines[separator];
  if (separatorLine !== undefined && carriesText(separatorLine)) {
    return { index: separator, problem: "text follows the separator on its line; move it to the next line." };
  }
  const body = lines.flatMap((line, index) => (index > separator && line.trim() ? { line, index } : []));
  for (const [position, { line, index }] of body.entries()) {
    const problem =
      strayHeader(line, { isFirst: position === 0, hasSeparator: separator >= 0 }) ??
      runTogether(line, body[position + 1]?.line ?? "");
    if (problem) return { index, problem };
  }
  return undefined;
}

/** Whether a text may be cut so that a post begins with this line, or with a part of it. */
export function mayBeginBody(line: string): boolean {
  return (
    !setsAudience(line) &&
    splitHeaderLine(line)?.meant === undefined &&
    !/^(visibility|local_only\s|local\s*=|[-–—\s]+post\s+body)/i.test(line)
  );
}

/** Under a separator only the first line is suspect: a header typed one line too low. */
function strayHeader(line: string, place: { isFirst: boolean; hasSeparator: boolean }): string | undefined {
  const isStray = place.hasSeparator
    ? place.isFirst && (setsAudience(line) || /^\s*(cw|reply_to|attach)\s*=/i.test(line))
    : setsAudience(line) || (place.isFirst && opensHeader(line));
  if (!isStray) return undefined;
  const header = splitHeaderLine(line);
  const corrected = header
    ? `${header.meant ?? "local_only"}=${header.value}`
    : line.trim().replace(/\s+/, "=");
  return (
    `"${excerpt(line, 40)}" looks like a header but would be published as text; ` +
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

/** A link can hold anything. Only an audience is looked for in it, and not in its query. */
function gluedHeader(line: string): string | undefined {
  if (!line.includes("=")) return undefined;
  const withoutQueries = line.replace(LINK, (link) => link.replace(/[?#].*/, ""));
  const found = GLUED_AUDIENCE.exec(withoutQueries) ?? GLUED_OTHER.exec(line.replace(LINK, ""));
  return found ? excerpt(found.input.slice(found.index), 40) : undefined;
}

/** Right above a `---`, a header needs no glue to be suspect, unless a sentence goes on after it. */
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

/** A short separator may have a label, as in `--- body ---`. Anything else on its line would be lost. */
function carriesText(line: string): boolean {
  if (isGeneratedSeparator(line)) return false;
  const label = line.replace(/post\s+body\s+below\s+this\s+line/i, "-").trim();
  const isFramed = label === line.trim() && /^---+[^-]*-+$/.test(label);
  return !isFramed && /[^-–—\s]/.test(label.replace(/\b(post|body|text|below|here)\b/gi, ""));
}
