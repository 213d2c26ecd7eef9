import { asPlainPost, postIdentityOf } from "../../formats/list/grouping.ts";
import { References } from "../../store/account/references.ts";
import { newestOfEach } from "../../store/index/copies.ts";
import { type Place, textsOf } from "../../store/lists/list-files.ts";
import { matcherFor } from "../../store/lists/search.ts";
import { firstOfEachPost } from "../reading/compact.ts";
import type { Lens } from "../reading/lens.ts";
import { type Item, type Source, withParents } from "./source.ts";

const PAGE = 100;
/** Keys wait this long at most while the words are being indexed. */
const STEP_MS = 250;

/** Posts from any list, each once and the newest first. */
export class Results implements Source {
  items: Item[] = [];
  readonly hasEarlier = false;
  /** How far the index has come, while the results wait for that. */
  progress?: string;
  /** The places still to be looked at, with the next one last. Undefined until they are known. */
  private places?: Place[];
  private isFirst = firstOfEachPost();
  /** The items from before a reload, which keep their objects. */
  private earlier = new Map<string | undefined, Item>();

  private constructor(
    private readonly lens: Lens,
    private readonly find: () => Place[] | string,
    private readonly accepts: (text: string) => boolean = () => true,
  ) {}

  /** The entries that hold all the words. */
  static ofSearch(lens: Lens, words: string[]): Results {
    const query = { words, since: -Infinity, until: Infinity };
    const find = (): Place[] | string =>
      lens.index.prepareSearch(STEP_MS) ?? oldestFirst(lens.index.candidates(query));
    return new Results(lens, find, matcherFor(lens.account, query));
  }

  /** The person's profile, if one has been fetched, and then their posts. */
  static ofPerson(lens: Lens, handle: string): Results {
    const person = new References(lens.account).personKey(handle);
    return new Results(lens, () => {
      const rows = lens.index.rows({ person, kinds: ["post", "boost", "mention", "notification"] });
      const profiles = rows.filter(({ post, kind }) => post === null && kind === "post");
      const profile = profiles.find(({ file }) => file.startsWith("fetched/whois/")) ?? profiles.at(-1);
      return [...oldestFirst([...newestOfEach(rows).values()]), ...(profile ? [profile] : [])];
    });
  }

  get hasLater(): boolean {
    return this.places?.length !== 0;
  }

  loadEarlier(): void {}

  loadLater(): void {
    const found = this.places ?? this.find();
    this.progress = typeof found === "string" ? found : undefined;
    if (typeof found === "string") return;
    this.places = found;
    const texts = textsOf(this.lens.account, found.splice(-PAGE).reverse());
    const entries = this.lens
      .entriesNow(texts.filter((text) => text && this.accepts(text)))
      .filter(this.isFirst);
    const groups = entries.map((entry) => ({
      entry: postIdentityOf(entry) ? asPlainPost(entry) : entry,
      others: [],
    }));
    for (const item of withParents(this.lens, groups)) {
      const post = postIdentityOf(item.entry);
      this.items.push(Object.assign((post && this.earlier.get(post)) || {}, item));
    }
  }

  reload(): void {
    const { items } = this;
    this.earlier = new Map(items.map((item) => [postIdentityOf(item.entry), item]));
    [this.items, this.places, this.isFirst] = [[], undefined, firstOfEachPost()];
    // One page further than before, since new posts have pushed the selected one down.
    while (this.hasLater && this.items.length < items.length + PAGE && items.length > 0) this.loadLater();
  }
}

function oldestFirst<Found extends { time: number | null }>(places: Found[]): Found[] {
  return places.sort((one, other) => (one.time ?? 0) - (other.time ?? 0));
}
