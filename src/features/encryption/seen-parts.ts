// `encrypted.jsonl` has a line for each post that has carried a part of a message, sent or received. It shows a
// replay for what it is, and tells offline that a reply has to be encrypted. It holds no text.
import fs from "node:fs";
import { identityOf } from "../../model/ids.ts";
import { DAY, isOlderThan, isoTime } from "../../model/time.ts";
import type { Account } from "../../store/account/account.ts";
import { References } from "../../store/account/references.ts";
import { appendJsonLines, readVersionedLines, replaceFile, toJsonLines } from "../../store/disk/files.ts";
import { mentionedAmong } from "../../store/lists/many-posts.ts";

const FILE = "encrypted.jsonl";
const FORMAT_VERSION = 1;
const KEPT_FOR = 365 * DAY;
/** Looking for a message reads all the lists, so one that they have is not looked for at every sync. */
const CHECKED_EVERY = 30 * DAY;

export interface SeenPart {
  /** The author's full handle, and the id in the marker. */
  message: string;
  part: number;
  /** 0 for the first post that was seen to carry this part, 1 for the first copy, and so on. */
  copy: number;
  id: string;
  urls: string[];
  /** When it was recorded. Earlier releases did not write that. */
  time?: string;
  /** When a list was last found to mention its message. */
  listed?: string;
}

export class SeenParts {
  private parts: SeenPart[];
  private readonly references: References;

  constructor(private readonly account: Account) {
    const lines = readVersionedLines<SeenPart>(account.path(FILE), FORMAT_VERSION);
    this.parts = lines.filter(({ id, urls }) => typeof id === "string" && Array.isArray(urls));
    this.references = new References(account);
  }

  static existFor(account: Account): boolean {
    return fs.existsSync(account.path(FILE));
  }

  /** The part that a status id or a post's URL stands for. */
  find(reference: string): SeenPart | undefined {
    return this.parts.find(({ id, urls }) => this.references.isPost(reference, [id, ...urls]));
  }

  has(message: string): boolean {
    return this.parts.some((known) => known.message === message);
  }

  /** The other posts of the message that this one belongs to. */
  beside(reference: string): SeenPart[] {
    const own = this.find(reference);
    return this.parts.filter((one) => one !== own && one.message === own?.message && one.copy === own.copy);
  }

  /** Records a post, unless it is known, and returns which copy of its part it is. */
  note(seen: Omit<SeenPart, "copy" | "time" | "listed">): number {
    const copies = this.parts.filter(({ message, part }) => message === seen.message && part === seen.part);
    const known = copies.find(({ id }) => identityOf(id) === identityOf(seen.id));
    if (known) return known.copy;
    const added = { ...seen, copy: copies.length, time: isoTime(Date.now()) };
    appendJsonLines(this.account.path(FILE), [{ format_version: FORMAT_VERSION, ...added }], {
      durable: true,
    });
    this.parts.push(added);
    return added.copy;
  }

  /**
   * Forgets the old messages that no list mentions. All the posts of a message stay or go together, since its copies
   * are numbered and its parts are deleted as one. Only a sync may call this, as no other writes the file.
   */
  prune(): void {
    const now = isoTime(Date.now());
    const isOver = (time: string | undefined, age: number): boolean =>
      isOlderThan(Date.parse(time ?? "") || 0, age);
    const isDated = ({ time }: SeenPart): boolean => !Number.isNaN(Date.parse(time ?? ""));
    const dated = this.parts.map((part) => (isDated(part) ? part : { ...part, time: now }));
    const young = messagesOf(
      dated.filter(({ time, listed }) => !isOver(time, KEPT_FOR) || !isOver(listed, CHECKED_EVERY)),
    );
    const old = dated.filter(({ message }) => !young.has(message));
    if (old.length === 0 && this.parts.every(isDated)) return;
    const mentioned = mentionedAmong(
      this.account,
      old.map(({ id }) => identityOf(id)),
    );
    const listed = messagesOf(old.filter(({ id }) => mentioned.has(identityOf(id))));
    const kept = dated.flatMap((part) => {
      if (young.has(part.message)) return part;
      return listed.has(part.message) ? { ...part, listed: now } : [];
    });
    const lines = kept.map((part) => ({ format_version: FORMAT_VERSION, ...part }));
    this.account.locked(() => replaceFile(this.account.path(FILE), toJsonLines(lines)));
    this.parts = kept;
  }
}

function messagesOf(parts: SeenPart[]): Set<string> {
  return new Set(parts.map(({ message }) => message));
}
