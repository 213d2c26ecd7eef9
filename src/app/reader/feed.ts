import fs from "node:fs";
import { belongsTo, groupKeyOf, isMention } from "../../formats/list/grouping.ts";
import { type ListEntry, parseListEntry } from "../../formats/list/parse.ts";
import { SEPARATOR } from "../../formats/list/syntax.ts";
import { SECOND } from "../../model/time.ts";
import type { Account } from "../../store/account/account.ts";
import { ifPresent } from "../../store/disk/files.ts";
import { type Block, blockBefore, placeEntries, readBlocks, tailOf } from "../../store/lists/list-files.ts";
import { Position } from "./position.ts";
import type { Item, Source } from "./source.ts";

export interface FeedItem extends Item {
  /** Where its first entry begins in the list. */
  start: number;
}

const STEP_BYTES = 32 * 1024;
const STEPS_BACK = 3;
const KEPT_ITEMS = 3000;
const MENTION = " mentioned you";
const ENDS_IN_SEPARATOR = new RegExp(`\\n${SEPARATOR}-*[ \\t\\r]*\\n\\s*$`);
/** A last entry without its separator is taken to be half written, until the file has been left alone this long. */
const WRITING_TIME = 2 * SECOND;

/** A window on one list, which starts at the reading position and grows both ways. */
export class Feed implements Source<FeedItem> {
  items: FeedItem[] = [];
  readonly position: Position;
  private readonly path: string;
  /** The bytes from `from` up to `to` are loaded. `tail` is the last of them, by which an edit is noticed. */
  private from = 0;
  private to = 0;
  private tail = "";
  private size = 0;
  private byKey = new Map<string, FeedItem>();

  constructor(
    account: Account,
    readonly name: string,
    file: string,
    readonly isMentionsOnly = false,
  ) {
    this.path = account.path(file);
    this.position = new Position(account, file, isMentionsOnly);
    this.openAt("unread");
  }

  get hasEarlier(): boolean {
    return this.from > 0;
  }

  get hasLater(): boolean {
    return this.to < this.size;
  }

  /** Undefined also when the window is somewhere else in the list. */
  get firstUnread(): FeedItem | undefined {
    return this.holdsPosition ? this.items.find((item) => this.isUnread(item)) : undefined;
  }

  isUnread({ start }: FeedItem): boolean {
    return start >= this.position.offset;
  }

  /** The post with this identity, if it is in the window. */
  find(identity: string): ListEntry | undefined {
    return (this.byKey.get(`post ${identity}`) ?? this.byKey.get(`reactions to ${identity}`))?.entry;
  }

  openAt(place: "start" | "unread" | "end"): void {
    this.size = this.sizeOnDisk();
    this.from = this.to = { start: 0, unread: this.position.offset, end: this.size }[place];
    this.tail = tailOf(this.path, this.to);
    [this.items, this.byKey] = [[], new Map()];
  }

  /** The first step after `openAt`. Gives the first item after that place, if it has found one. */
  loadAround(): FeedItem | undefined {
    const place = this.to;
    // What was read last is loaded first, so that a further boost of it is known for one.
    for (let step = 0; step < STEPS_BACK && this.hasEarlier; step++) this.loadEarlier();
    if (this.hasLater) this.loadLater();
    return this.items.find(({ start }) => start >= place);
  }

  loadEarlier(): void {
    const block = blockBefore(this.path, this.from, STEP_BYTES);
    this.from = block.bytes.length > 0 ? this.from - block.bytes.length : 0;
    this.items = this.itemsIn(block).concat(this.items);
  }

  loadLater(): void {
    const [read] = readBlocks(this.path, this.to, STEP_BYTES);
    const block = read && this.withoutHalfEntry(read);
    if (!block || block.bytes.length === 0) {
      this.size = this.to;
      return;
    }
    [this.to, this.tail] = [block.end, tailOf(this.path, block.end)];
    this.items = this.items.concat(this.itemsIn(block));
    this.skipHidden();
  }

  /** Counts the item as read, if it is the first unread one. So a jump to the end leaves the rest unread. */
  pass(item: FeedItem): void {
    if (item !== this.firstUnread) return;
    this.readThrough(item);
  }

  /** Counts all up to the item as read, or with no item all that is loaded. */
  readThrough(item: FeedItem | undefined): void {
    this.position.advance((item && this.items[this.items.indexOf(item) + 1])?.start ?? this.to);
  }

  /** Forgets what is far from the item, so that memory does not grow while the user reads on. */
  trimAround(item: FeedItem | undefined): void {
    if (this.items.length <= KEPT_ITEMS) return;
    const index = item ? this.items.indexOf(item) : this.items.length;
    const [first, last] = [Math.max(0, index - KEPT_ITEMS / 3), index + KEPT_ITEMS / 3];
    if (first > 0) this.from = this.items[first]?.start ?? this.from;
    this.to = this.items[last]?.start ?? this.to;
    this.tail = tailOf(this.path, this.to);
    this.items = this.items.slice(first, last);
    const kept = new Set(this.items);
    for (const [key, known] of this.byKey) if (!kept.has(known)) this.byKey.delete(key);
  }

  /** Takes in what other programs have done. If the list was edited or moved, the window starts again. */
  refresh(): "same" | "changed" | "reopened" {
    const [size, offset] = [this.size, this.position.offset];
    const isEdited = tailOf(this.path, this.to) !== this.tail;
    this.position.refresh({ isEdited });
    if (isEdited) {
      this.openAt("unread");
      return "reopened";
    }
    this.size = this.sizeOnDisk();
    return size === this.size && offset === this.position.offset ? "same" : "changed";
  }

  private get holdsPosition(): boolean {
    return this.from <= this.position.offset && this.position.offset <= this.to;
  }

  /** An entry that is not shown, such as a further boost of a post that has been read, cannot be passed by the user. */
  private skipHidden(): void {
    if (this.holdsPosition) this.position.advance(this.firstUnread?.start ?? this.to);
  }

  private sizeOnDisk(): number {
    return ifPresent(() => fs.statSync(this.path).size) ?? 0;
  }

  private withoutHalfEntry(block: Block): Block {
    const { bytes, end } = block;
    if (ENDS_IN_SEPARATOR.test(bytes.subarray(-200).toString("latin1"))) return block;
    const age = Date.now() - (ifPresent(() => fs.statSync(this.path).mtimeMs) ?? 0);
    if (Math.abs(age) > WRITING_TIME) return block;
    const start = end - bytes.length;
    const cut = placeEntries(bytes, start).at(-1)?.start ?? start;
    return { bytes: bytes.subarray(0, cut - start), end: cut };
  }

  private itemsIn({ bytes, end }: Block): FeedItem[] {
    if (this.isMentionsOnly && !bytes.includes(MENTION)) return [];
    return placeEntries(bytes, end - bytes.length).flatMap(({ text, start }) => {
      const entry = parseListEntry(text);
      if (this.isMentionsOnly ? !isMention(entry) : Object.keys(entry.fields).length === 0) return [];
      const item = { entry, others: [], start };
      const key = groupKeyOf(entry);
      const known = key === undefined ? undefined : this.byKey.get(key);
      // A new fav is news, and must not vanish into a group that the user has passed already.
      const mayJoin = known && (!entry.notification || this.isUnread(known) === this.isUnread(item));
      if (mayJoin && belongsTo(known, entry)) {
        known.others.push(entry);
        return [];
      }
      if (key !== undefined && (!known || known.start < start)) this.byKey.set(key, item);
      return item;
    });
  }
}
