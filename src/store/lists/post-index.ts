import fs from "node:fs";
import { parentOf, postIdentityOf } from "../../formats/list/grouping.ts";
import { type ListEntry, parseDetached } from "../../formats/list/parse.ts";
import { identityOf } from "../../model/ids.ts";
import type { Account } from "../account/account.ts";
import { ifPresent, readRange, withFile } from "../disk/files.ts";
import { blockBefore, listFiles, readBlocks, splitEntries, tailOf } from "./list-files.ts";

const ID_LINE = /^(status id|original id|reply to): (\S+)/gm;

/** Whether an entry shows a post, or replies to it. */
export type Relation = "is" | "answers";

export interface IndexedBlock {
  file: string;
  start: number;
  end: number;
  /** Sorted hashes of the ids that its entries have or reply to. */
  hashes: Uint32Array;
}

/** The part of a file that is indexed. */
interface Span {
  file: string;
  from: number;
  to: number;
  size: number;
  /** The bytes before `to`, by which an edit of the file is noticed. */
  tail: string;
}

/**
 * Finds posts and their replies in all of an account's lists without reading them again. It is built a block at
 * a time, from the newest entries back, so that a reader can do it between keys. To stay small it knows only which
 * blocks mention an id: about 10 MB for a gigabyte of lists.
 */
export class PostIndex {
  /** It only ever grows, unless a list is edited. Then the index starts again, with a new array. */
  blocks: IndexedBlock[] = [];
  private spans = new Map<string, Span>();
  private unfinished?: Span[];

  constructor(private readonly account: Account) {}

  /** Call it when the lists may have changed. */
  invalidate(): void {
    this.unfinished = undefined;
  }

  /** Indexes one more block. False when there is none left. */
  step(): boolean {
    this.unfinished ??= this.survey();
    const span = this.unfinished.shift();
    if (!span) return false;
    const file = this.account.path(span.file);
    if (span.to < span.size) {
      const [block] = readBlocks(file, span.to);
      if (block) this.add(span.file, block);
      span.to = block?.end ?? span.size;
      span.tail = tailOf(file, span.to);
    } else {
      const block = blockBefore(file, span.from);
      this.add(span.file, block);
      span.from = block.bytes.length > 0 ? span.from - block.bytes.length : 0;
    }
    // The files take turns, so that a huge one does not keep the others waiting.
    if (isUnfinished(span)) this.unfinished.push(span);
    return true;
  }

  /** The blocks, from the nth on, that may hold an entry with this relation to the post. */
  blocksWith(relation: Relation, identity: string, firstBlock = 0): IndexedBlock[] {
    const hash = hashOfId(relation, identity);
    return this.blocks.slice(firstBlock).filter(({ hashes }) => holds(hashes, hash));
  }

  entriesIn({ file, start, end }: IndexedBlock, relation: Relation, identity: string): ListEntry[] {
    const bytes = ifPresent(() =>
      withFile(this.account.path(file), "r", (fd) => readRange(fd, start, end - start)),
    );
    // A boost on snac has its post's id in capitals.
    const mentions = (text: string): boolean =>
      text.includes(identity) || text.includes(identity.toUpperCase());
    return splitEntries(bytes?.toString() ?? "")
      .filter(mentions)
      .map(parseDetached)
      .filter((entry) => (relation === "is" ? postIdentityOf(entry) : parentOf(entry)) === identity);
  }

  private survey(): Span[] {
    const isEdited = ({ file, to, tail }: Span): boolean => tailOf(this.account.path(file), to) !== tail;
    if ([...this.spans.values()].some(isEdited)) [this.spans, this.blocks] = [new Map(), []];
    return listFiles(this.account)
      .map((file) => {
        const size = ifPresent(() => fs.statSync(this.account.path(file)).size) ?? 0;
        const span = this.spans.get(file) ?? {
          file,
          from: size,
          to: size,
          size,
          tail: tailOf(this.account.path(file), size),
        };
        this.spans.set(file, Object.assign(span, { size }));
        return span;
      })
      .filter(isUnfinished);
  }

  private add(file: string, { bytes, end }: { bytes: Buffer; end: number }): void {
    const hashes = Uint32Array.from(bytes.toString("latin1").matchAll(ID_LINE), ([, field, id = ""]) =>
      hashOfId(field === "reply to" ? "answers" : "is", identityOf(id)),
    );
    this.blocks.push({ file, start: end - bytes.length, end, hashes: hashes.sort() });
  }
}

function isUnfinished({ from, to, size }: Span): boolean {
  return from > 0 || to < size;
}

/** FNV-1a. A collision costs only one needless read. */
function hashOfId(relation: Relation, id: string): number {
  let hash = 0x811c9dc5 + Number(relation === "answers");
  for (let index = 0; index < id.length; index++) hash = Math.imul(hash ^ id.charCodeAt(index), 0x01000193);
  return hash >>> 0;
}

function holds(sorted: Uint32Array, value: number): boolean {
  let [low, high] = [0, sorted.length];
  while (low < high) {
    const middle = (low + high) >>> 1;
    if ((sorted[middle] ?? 0) < value) low = middle + 1;
    else high = middle;
  }
  return sorted[low] === value;
}
