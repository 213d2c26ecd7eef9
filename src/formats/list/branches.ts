// The lines that show who answers whom in a thread.
import type { ThreadPlace } from "./thread-order.ts";

export interface Branch {
  /** What stands before a post's first line, and before each of the others. Both are equally wide. */
  head: string;
  rail: string;
  /** Deep in a thread there is no room left to indent. A reply there then says which post it answers. */
  namesParent: boolean;
}

/** A sole reply is indented only this far; after that a back-and-forth runs straight down. */
const CHAIN_INDENT = 8;
export const MIN_TEXT_WIDTH = 30;

export function branchesOf<Post>(
  places: ThreadPlace<Post>[],
  asked: Post | undefined,
  width: number,
): Branch[] {
  /** By depth: the branches that pass to the left of a post's text. */
  const margins: string[] = [];
  return places.map(({ post, depth, isLast, siblings }, index) => {
    const outer = margins[depth - 1] ?? "";
    const indents =
      depth > 0 &&
      outer.length < (siblings > 1 ? width - MIN_TEXT_WIDTH : CHAIN_INDENT) &&
      outer.length < width / 2;
    const margin = indents ? outer + (isLast ? "  " : "│ ") : outer;
    margins[depth] = margin;
    const goesOn = (places[index + 1]?.depth ?? 0) > depth || (!indents && depth > 0 && !isLast);
    return {
      head: (indents ? outer + (isLast ? "└─" : "├─") : outer) + (post === asked ? "▶ " : "● "),
      rail: margin + (goesOn ? "│ " : "  "),
      namesParent: !indents && places[index - 1]?.depth !== depth - 1,
    };
  });
}
