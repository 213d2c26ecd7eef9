import { asPlainPost, parentOf, postIdentityOf } from "../../formats/list/grouping.ts";
import type { ListEntry } from "../../formats/list/parse.ts";
import { depthFirst } from "../../formats/list/thread-order.ts";
import type { PostIndex } from "../../store/lists/post-index.ts";
import type { Item, Source } from "./source.ts";

/** The thread around a post, from all that the lists hold of it. */
export class Conversation implements Source {
  items: Item[];
  readonly hasEarlier = false;
  /** The post that it was opened on. */
  readonly asked: Item;
  private readonly posts = new Map<string, Item>();
  private search?: Generator<void>;

  constructor(
    private readonly index: PostIndex,
    entry: ListEntry,
  ) {
    this.asked = { entry: asPlainPost(entry), others: [], depth: 0 };
    this.posts.set(postIdentityOf(entry) ?? "", this.asked);
    this.items = [this.asked];
    this.lookAgain();
  }

  get hasLater(): boolean {
    return this.search !== undefined;
  }

  /** Call it when the lists have changed. */
  lookAgain(): void {
    this.search = this.steps();
  }

  loadEarlier(): void {}

  loadLater(): void {
    if (this.search?.next().done) this.search = undefined;
  }

  /** Shows what the newest entries hold at once, and looks again each time the index has grown a good deal. */
  private *steps(): Generator<void> {
    for (let blocks = 8, isComplete = false; !isComplete; blocks *= 16) {
      for (let count = 0; count < blocks && !isComplete; count++) {
        isComplete = !this.index.step();
        yield;
      }
      yield* this.gather();
    }
  }

  private *gather(): Generator<void> {
    // The set grows while it is walked.
    const toLookUp = new Set(this.posts.keys());
    for (const identity of toLookUp) {
      for (const relation of ["is", "answers"] as const) {
        for (const block of this.index.blocksWith(relation, identity)) {
          for (const entry of this.index.entriesIn(block, relation, identity)) {
            const own = postIdentityOf(entry);
            if (!own) continue;
            this.keep(own, entry);
            toLookUp.add(own);
          }
          yield;
        }
      }
      const post = this.posts.get(identity);
      const parent = post && parentOf(post.entry);
      if (parent) toLookUp.add(parent);
    }
    const timeOf = ({ entry }: Item): number => Date.parse(entry.fields["posted on"] ?? "") || 0;
    const oldestFirst = [...this.posts.values()].sort((one, other) => timeOf(one) - timeOf(other));
    const places = depthFirst(oldestFirst, ({ entry }) => ({
      id: postIdentityOf(entry) ?? "",
      parentId: parentOf(entry),
    }));
    this.items = places.map(({ post, depth }) => Object.assign(post, { depth }));
  }

  /** Of several copies of a post, the one with the latest wording is shown. */
  private keep(identity: string, entry: ListEntry): void {
    const known = this.posts.get(identity);
    if (!known) {
      this.posts.set(identity, { entry: asPlainPost(entry), others: [] });
    } else if ((entry.fields["edited on"] ?? "") > (known.entry.fields["edited on"] ?? "")) {
      known.entry = asPlainPost(entry);
    }
  }
}
