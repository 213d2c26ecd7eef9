// The compact form in which a terminal shows a list entry. Only our own lines start in the first column: all
// that other people wrote, beyond a name, is indented, so a post cannot pass itself off as a second one.
import type { Paint, Style } from "../text/style.ts";
import { plural, safeLine, safeText } from "../text/text.ts";
import { clip, widthOf, wrapLine } from "../text/wrap.ts";
import { localTime } from "../values/local-time.ts";
import { deedOf, type Group, isMention, isReaction, parseLabel, REACTIONS } from "./grouping.ts";
import { type ListEntry, postIdOf } from "./parse.ts";

type Attachment = ListEntry["attachments"][number];

export interface CardOptions {
  width: number;
  paint: Paint;
  /** See `wrapLine`. */
  keepsUrls: boolean;
  /** Hides what is behind a warning or a filter, and says this in its place. */
  foldedHint?: string;
  showsId?: boolean;
  /** For a reply: its parent's entry, or a few words to show while there is none. Without it there is no such line. */
  parent?: ListEntry | string;
  /** What the user has done to the post, or has queued for it. */
  marks?: string[];
  /** The lines of a picture, ready for the terminal. They replace nothing: the description is still shown. */
  pictureOf?(attachment: Attachment): string[] | undefined;
}

type Piece = [style: Style | undefined, text: string | undefined | false];

const INDENT = "  ";
const NAMED_PEOPLE = 3;

export function cardLines(group: Group, options: CardOptions): string[] {
  const { entry } = group;
  const { fields } = entry;
  const card = new Card(options);
  if (isReaction(entry)) {
    reactionLines(card, group);
    card.oneLine("dim", gistOf(entry));
  } else {
    headLines(card, group);
    contentLines(card, entry);
  }
  card.text("yellow", fields.gap && `gap: ${fields.gap}`);
  card.text("yellow", fields.unreadable && `unreadable: ${fields.unreadable}`);
  card.flow(footPieces(entry, options), " · ", INDENT);
  return card.lines;
}

/** A post in a few words, which never gives away what a warning or a filter covers. */
export function gistOf({ fields, attachments }: ListEntry): string {
  if (fields.filtered) return `filtered: ${fields.filtered}`;
  if (fields.cw) return `cw: ${fields.cw}`;
  return fields.body?.trim() || (attachments.length > 0 ? plural(attachments.length, "attachment") : "");
}

export function hasCover({ fields }: ListEntry): boolean {
  return Boolean(fields.cw || fields.filtered || fields["quote cw"] || fields["quote filtered"]);
}

/** Collects lines that are safe for a terminal and fit its width. */
class Card {
  readonly lines: string[] = [];

  constructor(readonly options: CardOptions) {}

  text(style: Style | undefined, text: string | undefined | false, margin: string = INDENT): void {
    if (!text) return;
    const { width, paint } = this.options;
    for (const line of safeText(text).split("\n")) {
      for (const part of wrapLine(line, width - margin.length, this.options)) {
        this.lines.push(part === "" ? margin.trimEnd() : margin + paint(style, part));
      }
    }
  }

  oneLine(style: Style, text: string): void {
    const { width, paint, keepsUrls } = this.options;
    const clipped = clip(text, width - INDENT.length);
    // Half a URL would look like a whole one.
    const shown = keepsUrls ? clipped.replace(/\w+:\/\/\S*…$/, "…") : clipped;
    if (shown) this.lines.push(INDENT + paint(style, shown));
  }

  /** Puts pieces side by side, and goes on to the next line with one that does not fit. */
  flow(pieces: Piece[], gap: string, firstMargin = ""): void {
    const { width, paint } = this.options;
    let room = -1;
    let margin = firstMargin;
    for (const [style, text] of pieces) {
      if (!text) continue;
      const whole = safeLine(text);
      room -= gap.length + widthOf(whole);
      if (room >= 0) {
        this.lines.push(this.lines.pop() + paint(gap === " " ? undefined : "dim", gap) + paint(style, whole));
        continue;
      }
      for (const part of wrapLine(whole, width - INDENT.length, this.options)) {
        this.lines.push(margin + paint(style, part));
        room = width - margin.length - widthOf(part);
        margin = INDENT;
      }
    }
  }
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
      [...personPieces(notification.headline, width), ["cyan", deedOf(entry)], timePiece(notification.at)],
      " ",
    );
  }
  if (boosters.length > 0) card.flow([["cyan", `${namesOf(boosters)} boosted`]], " ");
  if (fields.author) {
    const deed: Piece = [isMention(entry) ? "green" : "cyan", isByAuthor && deedOf(entry)];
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

function contentLines(card: Card, entry: ListEntry): void {
  const { fields, attachments } = entry;
  const { foldedHint, pictureOf } = card.options;
  card.text("yellow", fields.filtered && `filtered: ${fields.filtered}`);
  card.text("yellow", fields.cw && `cw: ${fields.cw}`);
  if (foldedHint && (fields.filtered || fields.cw)) {
    card.text("dim", foldedHint);
    return;
  }
  card.text(undefined, fields.body?.trimEnd());
  quoteLines(card, entry);
  card.text("dim", fields.link && `link: ${fields.link}`);
  pollLines(card, entry);
  for (const attachment of attachments) {
    card.lines.push(...(pictureOf?.(attachment) ?? []).map((line) => INDENT + line));
    card.text("dim", attachmentText(attachment, !pictureOf));
  }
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
  card.text("cyan", `quoting ${name} @${handle}`, margin);
  card.text("yellow", fields["quote filtered"] && `filtered: ${fields["quote filtered"]}`, margin);
  card.text("yellow", fields["quote cw"] && `cw: ${fields["quote cw"]}`, margin);
  if (foldedHint && (fields["quote filtered"] || fields["quote cw"])) {
    card.text("dim", foldedHint, margin);
    return;
  }
  card.text(undefined, fields["quote body"], margin);
  for (const option of quoteOptions) card.text(undefined, `- ${option}`, margin);
  for (const attachment of quoteAttachments) card.text("dim", attachmentText(attachment, !pictureOf), margin);
}

function pollLines(card: Card, { fields, pollOptions, pollResults }: ListEntry): void {
  if (!fields["poll id"]) return;
  pollOptions.forEach((option, index) => {
    const { share, isOwn } = pollResults[index] ?? {};
    const result = share === undefined ? "" : ` (${Math.round(share)}%)`;
    card.text(isOwn ? "green" : undefined, `${index + 1}. ${option}${result}${isOwn ? " [your vote]" : ""}`);
  });
  const end = fields["expired at"] ?? fields["expires at"];
  const ending =
    end && `${Date.parse(end) <= Date.now() || fields["expired at"] ? "ended" : "ends"} ${localTime(end)}`;
  const facts = [
    "poll",
    fields["multiple choice"] && "multiple choice",
    fields.voters && `${fields.voters} voters`,
    ending,
  ];
  card.text("dim", facts.filter(Boolean).join(", "));
}

function footPieces(entry: ListEntry, { showsId, marks = [] }: CardOptions): Piece[] {
  const { fields, counts } = entry;
  const isOpen = fields.visibility === "public" || fields.visibility === "unlisted";
  const count = (number = 0, one: string, many?: string): Piece => [
    "dim",
    number > 0 && plural(number, one, many),
  ];
  return [
    [isOpen ? "dim" : "yellow", fields.visibility],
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
