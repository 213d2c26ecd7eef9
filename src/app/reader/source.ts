// This folder serves a reader that moves through the lists one post at a time. A list can be a gigabyte, and a
// key has to be answered at once, so posts are loaded from the index a page at a time, between keys. A `Source` is
// anything that the reader can scroll through: a timeline or a part of it (`feed.ts`), or the results of a search
// and a person's posts (`results.ts`). `position.ts` knows what is read, and `shelf.ts` holds an account together.

import { type Group, parentOf } from "../../formats/list/grouping.ts";
import type { ListEntry } from "../../formats/list/parse.ts";
import type { Lens } from "../reading/lens.ts";

export interface Item extends Group {
  /** The post that it replies to, if the lists have that. */
  parent?: ListEntry;
}

export interface Source<Shown extends Item = Item> {
  /** What is loaded so far. An item stays the same object while it is in here. */
  readonly items: readonly Shown[];
  readonly hasEarlier: boolean;
  readonly hasLater: boolean;
  /** Each does one step, which may find nothing. */
  loadEarlier(): void;
  loadLater(): void;
  /** Call it when the lists, or what is known of their posts, have changed. */
  reload(): void;
}

export function withParents(lens: Lens, groups: Group[]): Item[] {
  const parents = lens.parentsOf(groups.map(({ entry }) => entry));
  return groups.map((group) => ({ ...group, parent: parents.get(parentOf(group.entry)) }));
}
