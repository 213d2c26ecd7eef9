import { Results } from "../../app/reader/results.ts";
import type { Shelf } from "../../app/reader/shelf.ts";
import type { Item } from "../../app/reader/source.ts";
import { type ListEntry, postIdOf } from "../../formats/list/parse.ts";
import { plural } from "../../formats/text/text.ts";
import { queue } from "../actions/people.ts";
import type { Command } from "../commands.ts";
import type { Hint, Ui } from "../ui.ts";
import { PostsView } from "./posts.ts";
import { openThread } from "./thread.ts";

abstract class ResultsView extends PostsView<Item, Results> {
  protected onThreadKey(entry: ListEntry | undefined): void {
    openThread(this.ui, this.shelf, entry);
  }
}

export class SearchView extends ResultsView {
  readonly title: string;
  readonly hint: Hint[] = [
    ["ask-server", "ask the server"],
    ["fav", "fav"],
    ["boost", "boost"],
    ["reply", "reply"],
    ["thread", "thread"],
    ["quit", "back"],
  ];

  /** Words in double quotes are looked for as a phrase. */
  constructor(
    ui: Ui,
    shelf: Shelf,
    private readonly typed: string,
  ) {
    const words = Array.from(typed.matchAll(/"([^"]+)"|\S+/g), ([word, phrase]) => phrase ?? word);
    super(ui, shelf, Results.ofSearch(shelf.lens, words));
    this.title = `search: ${typed}`;
  }

  override async press(command: Command): Promise<void> {
    if (command === "ask-server") queue({ ui: this.ui, shelf: this.shelf }, "search", [this.typed]);
    else await super.press(command);
  }

  /** Each step of indexing takes long, so keys and screens must not wait for several. */
  protected override loadNear(): void {
    if (!this.source.progress) this.loadStep({ later: 1, earlier: 0 });
  }

  protected override waitText(): string {
    return this.source.progress ?? super.waitText();
  }

  protected endText(): string {
    const { length } = this.source.items;
    return length > 0 ? `${plural(length, "post")} found.` : "Nothing found.";
  }
}

export class PersonView extends ResultsView {
  readonly title: string;
  readonly hint: Hint[] = [
    ["whois", "fetch more"],
    ["follow", "follow"],
    ["mute", "mute"],
    ["thread", "thread"],
    ["quit", "back"],
  ];

  constructor(ui: Ui, shelf: Shelf, handle: string) {
    super(ui, shelf, Results.ofPerson(shelf.lens, handle));
    this.title = `@${handle}`;
  }

  protected endText(): string {
    const count = this.source.items.filter(({ entry }) => postIdOf(entry)).length;
    const key = this.ui.keys.keyOf("whois");
    return `The lists have ${plural(count, "post")} of theirs. ${key} on one has the next sync fetch the profile and more.`;
  }
}
