import { SearchResults } from "../../app/reader/search-results.ts";
import type { Shelf } from "../../app/reader/shelf.ts";
import type { Item } from "../../app/reader/source.ts";
import type { ListEntry } from "../../formats/list/parse.ts";
import { plural } from "../../formats/text/text.ts";
import { queue } from "../actions/people.ts";
import type { Ui } from "../ui.ts";
import { PostsView } from "./posts.ts";
import { openThread } from "./thread.ts";

export class SearchView extends PostsView<Item, SearchResults> {
  readonly title: string;
  readonly hint = "s ask the server  f fav  b boost  r reply  t thread  q back";

  /** Words in double quotes are looked for as a phrase. */
  constructor(
    ui: Ui,
    shelf: Shelf,
    private readonly typed: string,
  ) {
    const words = Array.from(typed.matchAll(/"([^"]+)"|\S+/g), ([word, phrase]) => phrase ?? word);
    super(ui, shelf, new SearchResults(shelf.account, words));
    this.title = `search: ${typed}`;
  }

  override async press(key: string): Promise<void> {
    if (key === "s") queue({ ui: this.ui, shelf: this.shelf }, "search", [this.typed]);
    else await super.press(key);
  }

  protected endText(): string {
    const { length } = this.source.items;
    return length > 0 ? `${plural(length, "post")} found.` : "Nothing found.";
  }

  protected onThreadKey(entry: ListEntry | undefined): void {
    openThread(this.ui, this.shelf, entry);
  }
}
