import type { Selection } from "../../store/index/selection.ts";

/** A part of a timeline, and the words that say which. */
export interface Narrowing {
  labels: string[];
  selection: Selection;
}
