import { type Directory, directoryAt, firstDirectory } from "./directories.ts";
import type { Reading } from "./parts.ts";
import { cleanPages } from "./tags.ts";
import { holdsPosition } from "./traces.ts";

const [WIDTH_TAG, HEIGHT_TAG] = [256, 257];

export function readTiff(bytes: Buffer): Reading {
  const pages = new Map<number, Directory>();
  const first = firstDirectory(bytes);
  for (let page = first; page && !pages.has(page.start); page = directoryAt(bytes, page.next)) {
    pages.set(page.start, page);
  }
  const numberOf = (tag: number): number => first?.tags.find(({ id }) => id === tag)?.number ?? 0;
  return {
    content: cleanPages(bytes, [...pages.values()]),
    width: numberOf(WIDTH_TAG),
    height: numberOf(HEIGHT_TAG),
    hadPosition: holdsPosition(bytes),
    isLossless: true,
    fragile: pages.size > 1 ? "several pages" : undefined,
  };
}
