// The middle of a card: all that a warning or a filter covers.
import { plural } from "../text/text.ts";
import { localTime } from "../values/local-time.ts";
import { type Attachment, type Card, INDENT } from "./card-layout.ts";
import { parseLabel } from "./grouping.ts";
import type { ListEntry } from "./parse.ts";

/** Whether a warning or a filter covers all that the post holds. */
export function hasWarning({ fields }: ListEntry): boolean {
  return Boolean(fields.cw || fields.filtered);
}

/** The entry without the attachments, and the quoted text, that are covered although the post's own text shows. */
export function withoutCovered(entry: ListEntry): ListEntry {
  const { fields, attachments, quoteAttachments } = entry;
  const isQuoteCovered = Boolean(fields["quote cw"] || fields["quote filtered"]);
  return {
    ...entry,
    fields: isQuoteCovered ? { ...fields, "quote body": undefined } : fields,
    attachments: fields.sensitive ? [] : attachments,
    quoteAttachments: isQuoteCovered || fields["quote sensitive"] ? [] : quoteAttachments,
  };
}

export function contentLines(card: Card, entry: ListEntry): void {
  const { fields, attachments } = entry;
  const { foldedHint, pictureOf } = card.options;
  card.text("yellow", fields.filtered && `filtered: ${fields.filtered}`);
  card.text("yellow", fields.cw && `cw: ${fields.cw}`);
  if (foldedHint && hasWarning(entry)) {
    card.text("dim", foldedHint);
    return;
  }
  card.text(undefined, fields.body?.trimEnd());
  quoteLines(card, entry);
  card.text("dim", fields.link && `link: ${fields.link}`);
  pollLines(card, entry);
  if (fields.sensitive && attachments.length > 0) sensitiveLine(card, INDENT);
  const isCovered = foldedHint && fields.sensitive;
  for (const attachment of attachments) {
    const picture = isCovered ? undefined : pictureOf?.(attachment);
    card.lines.push(...(picture ?? []).map((line) => INDENT + line));
    card.text("dim", attachmentText(attachment, !pictureOf));
  }
}

/** Where no pictures are shown there is nothing to uncover, and the word is only a warning. */
function sensitiveLine(card: Card, margin: string): void {
  const { foldedHint, pictureOf } = card.options;
  card.text("yellow", pictureOf && foldedHint ? `sensitive ${foldedHint}` : "sensitive", margin);
}

function attachmentText({ url, description, savedAs }: Attachment, showsPlace: boolean): string {
  const place = showsPlace ? ` ${savedAs ?? url}` : "";
  return `attached: ${description ?? "(no description)"}${place}`;
}

function quoteLines(card: Card, { fields, quoteOptions, quoteAttachments }: ListEntry): void {
  const { foldedHint, pictureOf } = card.options;
  const margin = `${INDENT}│ `;
  if (!fields["quote author"]) {
    card.text("cyan", fields.quote && `quote: ${fields.quote}`);
    return;
  }
  const { name, handle } = parseLabel(fields["quote author"]);
  card.text("cyan", ["quoting", name, handle && `@${handle}`].filter(Boolean).join(" "), margin);
  card.text("yellow", fields["quote filtered"] && `filtered: ${fields["quote filtered"]}`, margin);
  card.text("yellow", fields["quote cw"] && `cw: ${fields["quote cw"]}`, margin);
  if (foldedHint && (fields["quote filtered"] || fields["quote cw"])) {
    card.text("dim", foldedHint, margin);
    return;
  }
  card.text(undefined, fields["quote body"], margin);
  for (const option of quoteOptions) card.text(undefined, `- ${option}`, margin);
  if (fields["quote sensitive"] && quoteAttachments.length > 0) sensitiveLine(card, margin);
  for (const attachment of quoteAttachments) card.text("dim", attachmentText(attachment, !pictureOf), margin);
}

/**
 * The list gives each option's share of the votes. Where people choose several, the share of the voters is what
 * means something, and if their number is not known, there is only the count.
 */
function resultOf({ fields, pollResults }: ListEntry, index: number): string {
  const { votes, share } = pollResults[index] ?? {};
  if (votes === undefined || share === undefined) return "";
  // The original C++ msync does not write the kind of poll, but two votes by the user give it away.
  const isMultiple = fields["multiple choice"] || pollResults.filter(({ isOwn }) => isOwn).length > 1;
  if (!isMultiple) return ` (${Math.round(share)}%)`;
  const voters = Number(fields.voters);
  const isKnown = voters > 0 && pollResults.every((result) => (result.votes ?? 0) <= voters);
  return isKnown ? ` (${Math.round((100 * votes) / voters)}%)` : ` (${plural(votes, "vote")})`;
}

function pollLines(card: Card, entry: ListEntry): void {
  const { fields, pollOptions, pollResults } = entry;
  if (!fields["poll id"]) return;
  pollOptions.forEach((option, index) => {
    const isOwn = pollResults[index]?.isOwn;
    const result = resultOf(entry, index);
    card.text(isOwn ? "green" : undefined, `${index + 1}. ${option}${result}${isOwn ? " [your vote]" : ""}`);
  });
  const end = fields["expired at"] ?? fields["expires at"];
  const ending =
    end && `${Date.parse(end) <= Date.now() || fields["expired at"] ? "ended" : "ends"} ${localTime(end)}`;
  const facts = [
    "poll",
    fields["multiple choice"] && "multiple choice",
    fields.voters && plural(Number(fields.voters), "voter"),
    ending,
  ];
  card.text("dim", facts.filter(Boolean).join(", "));
}
