// The questions before a timeline is narrowed, or a date is jumped to.
import type { Narrowing } from "../../app/reader/narrowing.ts";
import type { Shelf } from "../../app/reader/shelf.ts";
import { personOf } from "../../formats/list/grouping.ts";
import type { ListEntry } from "../../formats/list/parse.ts";
import { parseAccountReference, tagsIn } from "../../formats/values/address.ts";
import { MsyncError } from "../../model/errors.ts";
import type { Ui } from "../ui.ts";

const MENU = ["a  an author", "h  a hashtag", "b  without boosts", "m  with media"];

/** Narrows further what is narrowed already. */
export async function askForNarrowing(
  ui: Ui,
  shelf: Shelf,
  entry: ListEntry | undefined,
  { labels = [], selection }: Partial<Narrowing> = {},
): Promise<Narrowing | undefined> {
  const further = (label: string, more: Narrowing["selection"]): Narrowing => ({
    labels: [...labels, label],
    selection: { ...selection, ...more },
  });
  const askOr = async (question: string, usual: string | undefined): Promise<string | undefined> => {
    const typed = await ui.ask(usual ? `${question} [${usual}]:` : `${question}:`);
    return typed === "" ? usual : typed;
  };
  const choice = await ui.ask("Narrow to:", { menu: MENU, oneKey: true });
  if (choice === "b") return further("no boosts", { isNoBoost: true });
  if (choice === "m") return further("with media", { hasMedia: true });
  if (choice === "a") {
    const typed = await askOr("Author", entry && personOf(entry));
    const handle = typed && parseAccountReference(typed, false);
    return handle ? further(`@${handle}`, { person: shelf.personKey(handle) }) : undefined;
  }
  const typed =
    choice === "h" && (await askOr("Hashtag", tagsIn(entry?.fields.cw ?? entry?.fields.body ?? "")[0]));
  if (!typed) return undefined;
  const [tag] = tagsIn(typed.replace(/^[#＃]?/, "#"));
  if (!tag) throw new MsyncError(`"${typed}" is no hashtag.`);
  return further(`#${tag}`, { tags: [...(selection?.tags ?? []), tag] });
}

export async function askForDate(ui: Ui): Promise<number | undefined> {
  const typed = await ui.ask("Jump to (such as 2027-01-05 or 3d):");
  if (!typed) return undefined;
  // Loaded only here, since it brings the calendar library with it.
  const { parseBound } = await import("../../formats/values/when.ts");
  try {
    return parseBound(typed, "since");
  } catch {
    throw new MsyncError(`"${typed}" is no date; write 2027-01-05, 2027-01-05 09:00 or an age such as 3d.`);
  }
}
