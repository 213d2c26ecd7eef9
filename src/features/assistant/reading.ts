// Timelines, searches and threads for an assistant, a page at a time. Nothing is marked as read.
//
// What it may not see leaves no trace: pages are counted in shown posts, there is a next page only if it has a post
// to show, and a cursor is a random word, since an offset would give away how long the hidden entries are.
import { randomUUID } from "node:crypto";
import fs from "node:fs";
import { setImmediate } from "node:timers/promises";
import { conversationAround } from "../../app/reading/conversation.ts";
import { Lens } from "../../app/reading/lens.ts";
import { candidatesByFile } from "../../app/reading/search.ts";
import { chooseTimeline, hasList, isShownIn, markKeyOf } from "../../app/reading/timelines.ts";
import { postIdentityOf } from "../../formats/list/grouping.ts";
import { type ListEntry, parseListEntry } from "../../formats/list/parse.ts";
import { listFileOf } from "../../formats/list/timeline-name.ts";
import { foldText, holdsFolded } from "../../formats/text/text.ts";
import { parseStatusReference } from "../../formats/values/address.ts";
import { MsyncError } from "../../model/errors.ts";
import { ifPresent } from "../../store/disk/files.ts";
import { markOf } from "../../store/lists/entry-marks.ts";
import {
  blockBefore,
  findPost,
  listFiles,
  type PlacedEntry,
  placeEntries,
  readBlocks,
  tailOf,
  textsOf,
} from "../../store/lists/list-files.ts";
import { readBehind, unreadOffset } from "../../store/lists/read-marks.ts";
import { filesOfTimelines, matcherFor, type SearchQuery } from "../../store/lists/search.ts";
import { timelinesOnDisk } from "../../store/lists/timeline-choice.ts";
import { type ShownPost, shownPost, USUAL_LENGTH, wordsIn } from "./shown-post.ts";
import { type Grant, Sight } from "./sight.ts";

export interface Page {
  posts: ShownPost[];
  next_cursor?: string;
}

export interface Paging {
  limit: number;
  cursor?: string;
  signal: AbortSignal;
}

/** Where a walk through lists stands. */
interface Place {
  /** The request that it belongs to. */
  key: string;
  /** The current list, and those still to come. */
  files: string[];
  /** In the current list. A walk backwards begins at the end. */
  offset?: number;
  /** The bytes before the offset, by which an edit of the list is noticed. */
  tail?: string;
  /** The posts that a search has given already. */
  given?: ReadonlySet<string>;
}

interface Walk {
  /** The entries of a list from an offset on, or back from it. Each batch is in the list's order. */
  batches(file: string, from: number | undefined): Iterable<PlacedEntry[]>;
  isForward: boolean;
}

const SEARCH_BATCH = 400;
/** A page ends early once its JSON is this long. */
const PAGE_CHARACTERS = 40_000;
const WHOLE_LENGTH = 20_000;
const KEPT_CURSORS = 200;

/** The same refusal for a post that is hidden and for one that is not there. */
export function visiblePost(sight: Sight, typed: string): ListEntry {
  const entry = findPost(sight.grant.account, parseStatusReference(typed))?.entry;
  if (entry && sight.allowsPost(entry)) return entry;
  throw new MsyncError(`The lists have no post ${typed} that you may see.`);
}

export class AssistantReading {
  private readonly cursors = new Map<string, Place>();

  constructor(private readonly grant: Grant) {}

  /** The unread entries in the list's order, or else all entries from the end backwards. */
  timeline(name: string, onlyUnread: boolean, paging: Paging): Promise<Page> {
    const { account } = this.grant;
    const timeline = chooseTimeline(account, name);
    if (!hasList(account, timeline)) {
      const names = timelinesOnDisk(account).map((known) => known.name);
      throw new MsyncError(
        `There is no list of ${timeline.name}. The lists are: ${names.join(", ") || "none yet"}.`,
      );
    }
    const file = listFileOf(timeline);
    const offset = onlyUnread ? unreadOffset(account, markKeyOf(timeline)) : undefined;
    const start = { key: JSON.stringify([markKeyOf(timeline), onlyUnread]), files: [file], offset };
    const sight = new Sight(this.grant);
    const skipped = onlyUnread ? readBehind(account, markKeyOf(timeline)) : new Set<string>();
    function* batches(_: string, from: number | undefined): Generator<PlacedEntry[]> {
      for (const { bytes, end } of (onlyUnread ? readBlocks : blocksBackwards)(account.path(file), from)) {
        yield placeEntries(bytes, end - bytes.length);
      }
    }
    return this.page(start, { batches, isForward: onlyUnread }, paging, (text) =>
      isShownIn(timeline, text) && !markOf(skipped, text)
        ? shownPost(sight, parseListEntry(text))
        : undefined,
    );
  }

  /** List by list, each from its end. `key` tells this search from others. */
  search(query: SearchQuery, timeline: string | undefined, key: string, paging: Paging): Promise<Page> {
    const { account } = this.grant;
    const chosen = timeline ? chooseTimeline(account, timeline) : undefined;
    const files = chosen ? filesOfTimelines(account, [chosen]) : listFiles(account);
    const [sight, mayFit, words] = [
      new Sight(this.grant),
      matcherFor(account, query),
      query.words.map(foldText),
    ];
    const candidates = candidatesByFile(account, query);
    function* batches(file: string, before = Infinity): Generator<PlacedEntry[]> {
      const places = (candidates.get(file) ?? []).filter(({ end }) => end <= before);
      while (places.length > 0) {
        const last = places.splice(-SEARCH_BATCH);
        const texts = textsOf(account, last);
        yield last.map((place, at) => ({ ...place, text: texts[at] ?? "" }));
      }
    }
    return this.page({ key, files, given: new Set() }, { batches, isForward: false }, paging, (text) => {
      const entry = mayFit(text) && (!chosen || isShownIn(chosen, text)) ? parseListEntry(text) : undefined;
      const whole = entry && postIdentityOf(entry) && shownPost(sight, entry, Infinity);
      // The words have to be in what is shown, or a match would tell what a quoted private post says.
      const folded = whole && foldText(wordsIn(whole));
      return folded && words.every((word) => holdsFolded(folded, word)) ? shownPost(sight, entry) : undefined;
    });
  }

  /** All that the lists hold of the thread, each post followed by its replies. The post that is named comes whole. */
  thread(
    reference: string,
    { limit, skip }: { limit: number; skip: number },
  ): { posts: ShownPost[]; total: number } {
    const sight = new Sight(this.grant);
    const asked = visiblePost(sight, reference);
    const shown = conversationAround(new Lens(this.grant.account), asked).flatMap(
      ({ post }) =>
        shownPost(
          sight,
          post,
          postIdentityOf(post) === postIdentityOf(asked) ? WHOLE_LENGTH : USUAL_LENGTH,
        ) ?? [],
    );
    const posts: ShownPost[] = [];
    for (const post of shown.slice(skip)) if (!isFull(posts, limit)) posts.push(post);
    return { posts, total: shown.length };
  }

  private async page(
    start: Place,
    { batches, isForward }: Walk,
    { limit, cursor, signal }: Paging,
    show: (text: string) => ShownPost | undefined,
  ): Promise<Page> {
    const place = cursor === undefined ? start : this.placeOf(cursor, start.key);
    const given = place.given && new Set(place.given);
    const posts: ShownPost[] = [];
    for (const [number, file] of place.files.entries()) {
      const list = this.grant.account.path(file);
      const from = number === 0 ? place.offset : undefined;
      for (const entries of batches(file, from)) {
        for (const entry of isForward ? entries : entries.reverse()) {
          const post = show(entry.text);
          if (!post || given?.has(post.id ?? "")) continue;
          if (isFull(posts, limit)) {
            const offset = isForward ? entry.start : entry.end;
            const next = { key: place.key, files: place.files.slice(number), offset, given };
            return { posts, next_cursor: this.cursorFor({ ...next, tail: tailOf(list, offset) }) };
          }
          // A copy, since a slice would keep the whole block of text that it came from in memory.
          given?.add(Buffer.from(post.id ?? "").toString());
          posts.push(post);
        }
        await setImmediate(undefined, { signal });
      }
    }
    return { posts };
  }

  private cursorFor(place: Place): string {
    const cursor = randomUUID().slice(0, 13);
    this.cursors.set(cursor, place);
    const [oldest = ""] = this.cursors.keys();
    if (this.cursors.size > KEPT_CURSORS) this.cursors.delete(oldest);
    return cursor;
  }

  private placeOf(cursor: string, key: string): Place {
    const place = this.cursors.get(cursor);
    if (place?.key !== key) {
      throw new MsyncError("The cursor has expired, or belongs to other arguments. Start again without it.");
    }
    if (tailOf(this.grant.account.path(place.files[0] ?? ""), place.offset ?? 0) !== place.tail) {
      throw new MsyncError(
        "The list has been edited or moved since that page. Start again without the cursor.",
      );
    }
    return place;
  }
}

function isFull(posts: ShownPost[], limit: number): boolean {
  return posts.length >= limit || JSON.stringify(posts).length >= PAGE_CHARACTERS;
}

function* blocksBackwards(list: string, from: number | undefined): ReturnType<typeof readBlocks> {
  for (let end = from ?? ifPresent(() => fs.statSync(list).size) ?? 0; end > 0; ) {
    const block = blockBefore(list, end);
    if (block.bytes.length === 0) return;
    yield block;
    end -= block.bytes.length;
  }
}
