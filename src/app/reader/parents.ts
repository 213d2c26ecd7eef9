import type { ListEntry } from "../../formats/list/parse.ts";
import type { PostIndex } from "../../store/lists/post-index.ts";

const REMEMBERED = 500;

interface Wish {
  found?: ListEntry;
  /** The index as it was at the last look, and how many of its blocks have been looked in. */
  blocks?: unknown[];
  searched: number;
}

/** Looks for the parents of replies in the background. The index is built only as far as they need. */
export class Parents {
  private readonly wishes = new Map<string, Wish>();
  private isIndexComplete = false;

  constructor(private readonly index: PostIndex) {}

  /** `looking` until `step` has found the post, or has been through all the lists. */
  get(identity: string): ListEntry | "looking" | "missing" {
    const wish = this.wishes.get(identity) ?? { searched: 0 };
    // Set anew, so that the oldest key is that of the parent which was shown longest ago.
    this.wishes.delete(identity);
    this.wishes.set(identity, wish);
    const [oldest = ""] = this.wishes.keys();
    if (this.wishes.size > REMEMBERED) this.wishes.delete(oldest);
    return wish.found ?? (this.isIndexComplete && !this.isBehind(wish) ? "missing" : "looking");
  }

  /** Call it when the lists have changed. */
  lookAgain(): void {
    this.isIndexComplete = false;
  }

  /** `learnt` means that `get` now answers differently. */
  step(): "idle" | "busy" | "learnt" {
    const open = [...this.wishes].filter(([, { found }]) => !found);
    const behind = open.filter(([, wish]) => this.isBehind(wish)).reverse();
    for (const [identity, wish] of behind) {
      const { blocks } = this.index;
      const [block] = this.index.blocksWith("is", identity, wish.blocks === blocks ? wish.searched : 0);
      const hadMany = wish.blocks !== blocks;
      Object.assign(wish, { blocks, searched: block ? blocks.indexOf(block) + 1 : blocks.length });
      wish.found = block && this.index.entriesIn(block, "is", identity).at(-1);
      // Reading a block, or going through the whole index, is enough for one step.
      if (block || hadMany) return wish.found || this.isIndexComplete ? "learnt" : "busy";
    }
    if (behind.length > 0 && this.isIndexComplete) return "learnt";
    if (open.length === 0 || this.isIndexComplete) return "idle";
    this.isIndexComplete = !this.index.step();
    return this.isIndexComplete ? "learnt" : "busy";
  }

  private isBehind({ blocks, searched }: Wish): boolean {
    return blocks !== this.index.blocks || searched < blocks.length;
  }
}
