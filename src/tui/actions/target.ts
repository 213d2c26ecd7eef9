import type { Shelf } from "../../app/reader/shelf.ts";
import type { ListEntry } from "../../formats/list/parse.ts";
import { MsyncError } from "../../model/errors.ts";
import type { Ui } from "../ui.ts";

/** The entry on which a key was pressed. */
export interface Target {
  ui: Ui;
  shelf: Shelf;
  entry: ListEntry;
  /** A warning or a filter still hides its content. */
  isCovered?: boolean;
  /** The title of the view that it stands in. */
  timeline?: string;
}

export function refuseIfCovered({ isCovered }: Target): void {
  if (isCovered) throw new MsyncError("That is behind the warning. Enter shows it.");
}
