// Which of a list's read entries are old enough to go. In doubt, an entry stays.
import { type ListEntry, parseListEntry } from "../../formats/list/parse.ts";
import {
  COUNTS_LINE,
  FIELD_LINE,
  NOTIFICATION_LINE,
  POLL_OPTION_LINE,
  SEPARATOR,
} from "../../formats/list/syntax.ts";
import { isVisibility } from "../../model/post.ts";
import { DAY } from "../../model/time.ts";
import type { PlacedEntry } from "../lists/list-files.ts";

/**
 * Whether an entry is a post, a notification or a gap as a sync writes it. It is not if the user has written a note
 * in or before it, if a lost separator has joined two, or if a post's text has torn one in a list of the original.
 */
export function isAsReceived(text: string, { fields }: ListEntry): boolean {
  const lines = text.trim().split(/\r?\n/);
  const starts = lines.filter((line) => /^(status id|notification id|gap|unreadable): /.test(line)).length;
  const hasPost = fields["status id"] !== undefined;
  const expected = ["status id", "notification id", "gap", "unreadable"].filter(
    (name) => name in fields,
  ).length;
  if (starts === 0 || starts > expected) return false;
  if (fields.gap !== undefined && expected > 1) return false;
  if (hasPost && !fields.unreadable && !(fields.visibility && fields["posted on"])) return false;
  let isInText = false;
  return lines.every((line) => {
    const name = FIELD_LINE.exec(line)?.[1];
    if (name || COUNTS_LINE.test(line)) {
      isInText = name === "body" || name === "quote body" || name === "description";
      return true;
    }
    const isSyntax =
      NOTIFICATION_LINE.test(line) || POLL_OPTION_LINE.test(line) || line.startsWith(SEPARATOR);
    return isInText || isSyntax || line.trim() === "";
  });
}

/** A visibility that msync does not know may be as narrow. */
export function mayBeDirect({ fields: { visibility, encrypted } }: ListEntry): boolean {
  if (visibility === undefined) return false;
  return (
    encrypted !== undefined ||
    visibility === "direct" ||
    !(isVisibility(visibility) || visibility === "local")
  );
}

/** When the entry's event took place. NaN if the entry does not tell. */
function timeOf({ fields, notification }: ListEntry): number {
  if (notification) return Date.parse(notification.at);
  const posted = Date.parse(fields["posted on"] ?? "");
  if (!fields["boosted by"]) return Math.max(posted, Date.parse(fields["edited on"] ?? "") || posted);
  // The date is that of the boosted post. The boost's id tells its own, if the post's id shows that ids are times.
  const areIdsTimes = Math.abs(timeInId(fields["original id"]) - posted) < DAY;
  return areIdsTimes ? Math.max(posted, timeInId(fields["status id"])) : Number.NaN;
}

/** Mastodon's ids are milliseconds, followed by 16 bits. */
function timeInId(id = ""): number {
  return /^\d{17,19}$/.test(id) ? Number(id) / 2 ** 16 : Number.NaN;
}

export class Ages {
  private oldEnd?: number;

  constructor(
    /** Goes through the list from its start. */
    private readonly entries: () => AsyncIterable<PlacedEntry>,
    /** Where the read entries end. */
    private readonly position: number,
    private readonly cutoff: number,
    /** The entries are in the order in which the user collected them, which can be long after they were posted. */
    private readonly isCollection: boolean,
  ) {}

  async isOld({ end }: PlacedEntry, entry: ListEntry): Promise<boolean> {
    const time = timeOf(entry);
    if (time >= this.cutoff || Date.parse(entry.fields["posted on"] ?? "") >= this.cutoff) return false;
    if (!Number.isNaN(time) && !this.isCollection) return true;
    this.oldEnd ??= await this.findOldEnd();
    return end <= this.oldEnd;
  }

  /** A list grows at its end. So all is old up to the last old entry that comes before the first young one. */
  private async findOldEnd(): Promise<number> {
    let oldEnd = 0;
    for await (const { text, end } of this.entries()) {
      const time = timeOf(parseListEntry(text));
      // A post that is dated in the future says nothing of when it came.
      if (end > this.position || (time >= this.cutoff && time < Date.now() + DAY)) break;
      if (time < this.cutoff) oldEnd = end;
    }
    return oldEnd;
  }
}
