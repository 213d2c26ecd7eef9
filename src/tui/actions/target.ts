import type { Shelf } from "../../app/reader/shelf.ts";
import { hasWarning } from "../../formats/list/card-content.ts";
import type { ListEntry } from "../../formats/list/parse.ts";
import { MsyncError } from "../../model/errors.ts";
import type { Ui } from "../ui.ts";

/** The entry on which a key was pressed. */
export interface Target {
  ui: Ui;
  shelf: Shelf;
  entry: ListEntry;
  /** The user has asked to see what is behind a warning or a filter, or is marked as sensitive. */
  isUnfolded?: boolean;
  /** The title of the view that it stands in. */
  timeline?: string;
}

export function refuseIfCovered({ ui, entry, isUnfolded }: Target): void {
  if (!isUnfolded && hasWarning(entry))
    throw new MsyncError(`That is behind the warning. ${ui.keys.keyOf("show")} shows it.`);
}
