import fs from "node:fs";
import { asPlainPost, postIdentityOf } from "../../formats/list/grouping.ts";
import { parseDetached } from "../../formats/list/parse.ts";
import type { Account } from "../../store/account/account.ts";
import { ifPresent } from "../../store/disk/files.ts";
import { blockBefore, listFiles, splitEntries } from "../../store/lists/list-files.ts";
import { matcherFor } from "../../store/lists/search.ts";
import type { Item, Source } from "./source.ts";

const STEP_BYTES = 64 * 1024;

/** The posts that hold all the words, each once. Every list is searched from its end, and the lists take turns. */
export class SearchResults implements Source {
  readonly items: Item[] = [];
  readonly hasEarlier = false;
  private readonly matches: (text: string) => boolean;
  private readonly unsearched: { file: string; end: number }[];
  private readonly found = new Set<string>();

  constructor(account: Account, words: string[]) {
    this.matches = matcherFor(account, { words, since: -Infinity, until: Infinity });
    this.unsearched = listFiles(account)
      .map((name) => account.path(name))
      .map((file) => ({ file, end: ifPresent(() => fs.statSync(file).size) ?? 0 }));
  }

  get hasLater(): boolean {
    return this.unsearched.length > 0;
  }

  loadEarlier(): void {}

  loadLater(): void {
    const next = this.unsearched.shift();
    if (!next) return;
    const { bytes } = blockBefore(next.file, next.end, STEP_BYTES);
    for (const entry of splitEntries(bytes.toString()).filter(this.matches).reverse().map(parseDetached)) {
      const identity = postIdentityOf(entry);
      if (identity === undefined) {
        this.items.push({ entry, others: [] });
      } else if (!this.found.has(identity)) {
        this.found.add(identity);
        this.items.push({ entry: asPlainPost(entry), others: [] });
      }
    }
    const end = next.end - bytes.length;
    if (bytes.length > 0 && end > 0) this.unsearched.push({ ...next, end });
  }
}
