export const SEPARATOR = "--------------";

export const LIST_FIELDS = [
  "status id",
  "notification id",
  "deleted",
  "url",
  "encrypted",
  "author",
  "boosted by",
  "boost of",
  "original id",
  "reply to",
  "filtered",
  "cw",
  "body",
  "quote",
  "quote id",
  "quote author",
  "quote sensitive",
  "quote filtered",
  "quote cw",
  "quote body",
  "quote attached",
  "quote description",
  "quote poll",
  "quote voters",
  "quote option",
  "link",
  "attached",
  "description",
  "saved as",
  "poll id",
  "expires at",
  "expired at",
  "multiple choice",
  "voters",
  "visibility",
  "local only",
  "sensitive",
  "posted on",
  "edited on",
  "held back",
  "detail",
  "unreadable",
  "gap",
] as const;
export type ListField = (typeof LIST_FIELDS)[number];

export const FIELD_LINE = new RegExp(`^(${LIST_FIELDS.join("|")}):(?: |$)`);
export const POLL_OPTION_LINE = /^ ?- (.*) (?:\d+|\?)\/\d+ votes \([^()]*\)(?: \[your vote\])?$/;
export const COUNTS_LINE = /^\d+ favs \| \d+ boosts \| \d+ replies/;
export const NOTIFICATION_LINE = /^at (\d{4}-\d\d-\d\dT\S+), (.*)$/;
const STRUCTURE = [FIELD_LINE, POLL_OPTION_LINE, COUNTS_LINE, NOTIFICATION_LINE, new RegExp(`^${SEPARATOR}`)];

function readsAsStructure(line: string): boolean {
  const bare = line.replace(/^ +/, "");
  return STRUCTURE.some((pattern) => pattern.test(bare));
}

/**
 * Puts a space before a line of someone's text if it would otherwise be read as a field, a separator or the
 * like.
 */
export function guardLine(line: string): string {
  return readsAsStructure(line) ? ` ${line}` : line;
}

export function unguardLine(line: string): string {
  return line.startsWith(" ") && readsAsStructure(line) ? line.slice(1) : line;
}

/** What precedes the user's words in the `detail` of something that the server's search has found. */
export const FOUND_BY = "found by searching for";

const WRITTEN_BY_PEOPLE =
  "author|boosted by|cw|body|quote author|quote cw|quote body|quote description|quote option|link|description|detail";
/**
 * Older lists can have a line of somebody's text that begins like one of the newer fields, and a search has to
 * find that. So these count only where msync writes them.
 */
const ALWAYS_FIELDS = LIST_FIELDS.filter((name) => !/^(deleted|(quote )?sensitive)$/.test(name)).join("|");
const PLACED_FIELDS = String.raw`sensitive: yes(?=\r?\nposted on: )|quote sensitive: yes(?<=^quote author: .*\r?\n.*)`;
const SYNTAX = new RegExp(
  `^(?:detail: ${FOUND_BY}|(?:${WRITTEN_BY_PEOPLE}):|(?:${ALWAYS_FIELDS}):.*|${PLACED_FIELDS}|\\d+ favs \\|.*|at \\d\\S+,|${SEPARATOR})`,
  "gm",
);

/**
 * Only what people wrote in an entry. Field names and lines such as "visibility: public" are removed, or a
 * search for those words would match every entry.
 */
export function withoutSyntax(entry: string): string {
  return entry.replace(SYNTAX, "");
}
