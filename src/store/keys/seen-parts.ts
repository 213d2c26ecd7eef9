// `encrypted.jsonl` has a line for each post that has carried a part of a message, sent or received. It shows a
// replay for what it is, and tells offline that a reply has to be encrypted. It holds no text.
import { identityOf } from "../../model/ids.ts";
import type { Account } from "../account/account.ts";
import { References } from "../account/references.ts";
import { appendJsonLines, readVersionedLines } from "../disk/files.ts";

const FILE = "encrypted.jsonl";
const FORMAT_VERSION = 1;

export interface SeenPart {
  /** The author's full handle, and the id in the marker. */
  message: string;
  part: number;
  /** 0 for the first post that was seen to carry this part, 1 for the first copy, and so on. */
  copy: number;
  id: string;
  urls: string[];
}

export class SeenParts {
  private readonly parts: SeenPart[];
  private readonly references: References;

  constructor(private readonly account: Account) {
    const lines = readVersionedLines<SeenPart>(account.path(FILE), FORMAT_VERSION);
    this.parts = lines.filter(({ id, urls }) => typeof id === "string" && Array.isArray(urls));
    this.references = new References(account);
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
  note(seen: Omit<SeenPart, "copy">): number {
    const copies = this.parts.filter(({ message, part }) => message === seen.message && part === seen.part);
    const known = copies.find(({ id }) => identityOf(id) === identityOf(seen.id));
    if (known) return known.copy;
    const added = { ...seen, copy: copies.length };
    appendJsonLines(this.account.path(FILE), [{ format_version: FORMAT_VERSION, ...added }], {
      durable: true,
    });
    this.parts.push(added);
    return added.copy;
  }
}
