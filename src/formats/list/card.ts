// The compact form in which a terminal shows a list entry. Only our own lines start in the first column: all
// that other people wrote, beyond a name, is indented, so a post cannot pass itself off as a second one.
import { plural } from "../text/text.ts";
import { clip } from "../text/wrap.ts";
import { localTime } from "../values/local-time.ts";
import { contentLines, hasWarning } from "./card-content.ts";
import { Card, type CardOptions, INDENT, type Piece } from "./card-layout.ts";
import { deedOf, type Group, isMention, isReaction, parseLabel, REACTIONS } from "./grouping.ts";
import { type ListEntry, postIdOf } from "./parse.ts";

export type { CardOptions };

const NAMED_PEOPLE = 3;

export function cardLines(group: Group, options: CardOptions): string[] {
  const { entry } = group;
  const { fields } = entry;
  const card = new Card(options);
  if (isReaction(entry)) {
    reactionLines(card, group);
    if (hasCover(entry) && !options.foldedHint) {
      contentLines(card, entry);
    } else {
      card.oneLine("dim", gistOf(entry));
      card.text("dim", hasWarning(entry) && options.foldedHint);
    }
  } else {
    headLines(card, group);
    contentLines(card, entry);
  }
  card.text("yellow", fields.gap && `gap: ${fields.gap}`);
  card.text("yellow", fields.unreadable && `unreadable: ${fields.unreadable}`);
  card.flow(footPieces(group, options), " · ", INDENT);
  return card.lines;
}

/** A post in a few words, which never gives away what a warning or a filter covers. */
export function gistOf({ fields, attachments }: ListEntry): string {
  if (fields.filtered) return `filtered: ${fields.filtered}`;
  if (fields.cw) return `cw: ${fields.cw}`;
  return fields.body?.trim() || (attachments.length > 0 ? plural(attachments.length, "attachment") : "");
}

export function hasCover(entry: ListEntry): boolean {
  const { fields, attachments, quoteAttachments } = entry;
  const hasSensitive =
    (fields.sensitive && attachments.length > 0) ||
    (fields["quote sensitive"] && quoteAttachments.length > 0);
  return hasWarning(entry) || Boolean(hasSensitive || fields["quote cw"] || fields["quote filtered"]);
}

function nameOf(label: string | undefined): string {
  const { name, handle } = parseLabel(label);
  return name ? clip(name, 30) : `@${handle}`;
}

/** `Wren, Moss, Tern and 3 others`. Somebody who stands twice is named once. */
function namesOf(labels: string[]): string {
  const names = [...new Map(labels.map((label) => [parseLabel(label).handle, label])).values()].map(nameOf);
  const named =
    names.length > NAMED_PEOPLE + 1
      ? [...names.slice(0, NAMED_PEOPLE), `${names.length - NAMED_PEOPLE} others`]
      : names;
  return named.length > 1 ? `${named.slice(0, -1).join(", ")} and ${named.at(-1)}` : (named[0] ?? "");
}

function personPieces(label: string | undefined, width: number): Piece[] {
  const { name, handle, isBot } = parseLabel(label);
  return [
    ["bold", clip(name, width - INDENT.length)],
    [name ? "dim" : "bold", handle && `@${handle}`],
    ["dim", isBot && "[bot]"],
  ];
}

/** In a card the handle stands between the name and the deed, which leaves no place for an "'s". */
function deedText(entry: ListEntry): string | undefined {
  return deedOf(entry)?.replace(/^'s poll ended$/, "ran a poll that ended");
}

function timePiece(time: string | undefined): Piece {
  return ["dim", time && `· ${localTime(time)}`];
}

function reactionLines(card: Card, { entry, others }: Group): void {
  for (const deed of REACTIONS) {
    const notes = [entry, ...others].flatMap((one) => (deedOf(one) === deed && one.notification) || []);
    const [only] = notes;
    if (!only) continue;
    const who: Piece[] =
      notes.length === 1
        ? personPieces(only.headline, card.options.width)
        : [["bold", namesOf(notes.map(({ headline }) => headline))]];
    card.flow([...who, ["cyan", deed], timePiece(notes.at(-1)?.at)], " ");
  }
}

function headLines(card: Card, { entry, others }: Group): void {
  const { fields, notification } = entry;
  const { width, parent } = card.options;
  const boosters = [entry, ...others].flatMap((one) => one.fields["boosted by"] ?? []);
  const isByAuthor = parseLabel(notification?.headline).handle === parseLabel(fields.author).handle;
  if (notification && !(isByAuthor && fields.author)) {
    card.flow(
      [...personPieces(notification.headline, width), ["cyan", deedText(entry)], timePiece(notification.at)],
      " ",
    );
  }
  if (boosters.length > 0) card.flow([["cyan", `${namesOf(boosters)} boosted`]], " ");
  if (fields.author) {
    const deed: Piece = [isMention(entry) ? "green" : "cyan", isByAuthor && deedText(entry)];
    card.flow([...personPieces(fields.author, width), deed, timePiece(fields["posted on"])], " ");
  }
  card.text(undefined, fields.detail);
  if (parent && fields["reply to"]) {
    card.oneLine(
      "dim",
      `↳ ${typeof parent === "string" ? parent : `${nameOf(parent.fields.author)}: ${gistOf(parent)}`}`,
    );
  }
}

function footPieces({ entry, others }: Group, { showsId, marks = [] }: CardOptions): Piece[] {
  const { fields } = entry;
  // The last entry has the newest counts.
  const counts = others.at(-1)?.counts ?? entry.counts;
  const isOpen = fields.visibility === "public" || fields.visibility === "unlisted";
  const count = (number = 0, one: string, many?: string): Piece => [
    "dim",
    number > 0 && plural(number, one, many),
  ];
  return [
    ["yellow", fields.deleted && "deleted"],
    [isOpen ? "dim" : "yellow", fields.visibility],
    // The mark stands in the card's last line, where no text of the post can get.
    [
      fields.encrypted?.startsWith("signature fits") ? "green" : "yellow",
      fields.encrypted && `encrypted: ${fields.encrypted}`,
    ],
    ["yellow", fields["local only"] && "local only"],
    ["yellow", fields["held back"] && "held back"],
    count(counts?.favs, "fav"),
    count(counts?.boosts, "boost"),
    count(counts?.replies, "reply", "replies"),
    ["dim", fields["edited on"] && "edited"],
    ...marks.map((mark): Piece => ["green", mark]),
    ["dim", showsId && postIdOf(entry)],
  ];
}
