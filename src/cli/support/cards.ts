// The compact form that `read`, `search`, `show` and `thread` have on a terminal.
import type { Account } from "../../app/accounts.ts";
import { firstOfEachPost, inFull } from "../../app/reading/compact.ts";
import { Lens } from "../../app/reading/lens.ts";
import { Sidelights } from "../../app/reading/sidelights.ts";
import { type CardOptions, cardLines } from "../../formats/list/card.ts";
import type { Group } from "../../formats/list/grouping.ts";
import { type ListEntry, postIdOf } from "../../formats/list/parse.ts";
import { shellWord } from "../../formats/text/text.ts";
import { accountOption } from "./account.ts";
import type { Call } from "./command.ts";
import { painter } from "./display.ts";
import { printError, printRaw } from "./print.ts";
import { terminalWidth } from "./terminal.ts";

export class Cards {
  readonly sidelights: Sidelights;
  private readonly look = { width: terminalWidth(), paint: painter(), keepsUrls: true, showsId: true };

  constructor(
    private readonly call: Call,
    lens: Lens,
  ) {
    this.sidelights = new Sidelights(lens);
  }

  linesOf(group: Group, changes: Partial<CardOptions> = {}): string[] {
    const { entry } = group;
    const show = `msync show ${shellWord(postIdOf(entry) ?? "ID")}${accountOption(this.call)}`;
    return cardLines(group, {
      ...this.look,
      foldedHint: this.call.flag("unfold") ? undefined : `folded: ${show} (or --unfold)`,
      parent: this.sidelights.parentOf(entry) ?? `reply to ${entry.fields["reply to"]}`,
      marks: this.sidelights.queuedFor(entry),
      ...changes,
    });
  }

  /** One card at a time, each with an empty line after it. */
  *textOf(batches: Iterable<Group[]>): Generator<string> {
    for (const groups of batches) {
      this.sidelights.lookAmong(groups.map(({ entry }) => entry));
      for (const group of groups) yield `${this.linesOf(group).join("\n")}\n\n`;
    }
  }
}

export function printPost(call: Call, account: Account, entry: ListEntry): void {
  const cards = new Cards(call, new Lens(account));
  cards.sidelights.lookAmong([entry]);
  printRaw(`${cards.linesOf(inFull(entry), { foldedHint: undefined }).join("\n")}\n`);
}

/** Gives whether anything was found. */
export function printFound(call: Call, account: Account, results: Iterable<{ texts: string[] }>): boolean {
  const [lens, isFirst] = [new Lens(account), firstOfEachPost()];
  function* posts(): Generator<Group[]> {
    for (const { texts } of results) yield lens.entriesNow(texts).filter(isFirst).map(inFull);
  }
  let isFound = false;
  for (const text of new Cards(call, lens).textOf(posts())) {
    isFound = true;
    if (!printRaw(text)) break;
  }
  if (!isFound) printError("Nothing found.");
  return isFound;
}
