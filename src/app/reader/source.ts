// This folder serves a reader that moves through the lists one post at a time. A list can be a gigabyte, and a
// key has to be answered at once, so everything here works in steps of a few milliseconds that the reader
// takes between keys. A `Source` is anything that it can scroll through: a timeline (`feed.ts`), the results of
// a search (`search-results.ts`) or a thread (`conversation.ts`). `shelf.ts` holds an account's feeds together.

import type { Group } from "../../formats/list/grouping.ts";

export interface Item extends Group {
  /** In a thread, how many replies down from the top it is. */
  depth?: number;
}

export interface Source<Shown extends Item = Item> {
  /** What is loaded so far. An item stays the same object while it is in here. */
  readonly items: readonly Shown[];
  readonly hasEarlier: boolean;
  readonly hasLater: boolean;
  /** Each does one step, which may find nothing. */
  loadEarlier(): void;
  loadLater(): void;
}
