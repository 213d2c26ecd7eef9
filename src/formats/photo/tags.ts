// Removes tags from EXIF blocks and TIFF files. What stays keeps its offset, so no pointer has to change.
import {
  type Directory,
  directoryAt,
  firstDirectory,
  GPS_TAG,
  type Span,
  type Tag,
  writeDirectory,
} from "./directories.ts";
import { metadataHoldsPosition } from "./traces.ts";

/** Maker notes and DNG's copy of them are in each maker's own format, and several makers put the place there. */
const REMOVED_TAGS = [GPS_TAG, 0x927c, 0xc634];
/** They point at the camera's settings and at the colour space. */
const POINTER_TAGS = [0x8769, 0xa005];
const HEADER: Span = { start: 0, end: 8 };

interface Sorted {
  /** With only the tags that stay. */
  directories: Directory[];
  removed: Tag[];
}

/** Where anything has to go, so do the thumbnail and all bytes that no tag points at. */
export function cleanExif(block: Buffer): Buffer {
  const first = firstDirectory(block);
  const { directories, removed } = sortTags(block, first ? [{ ...first, next: 0 }] : []);
  if (removed.length === 0 && !metadataHoldsPosition(block)) return block;
  const length = spansOf(directories).reduce((last, { end }) => Math.max(last, end), HEADER.end);
  return writeKept(block, Buffer.alloc(Math.min(length, block.length)), directories);
}

export function cleanPages(file: Buffer, pages: Directory[]): Buffer {
  const { directories, removed } = sortTags(file, pages);
  if (removed.length === 0) return file;
  const gps = removed.flatMap(({ id, number }) => (id === GPS_TAG && directoryAt(file, number)) || []);
  const cleaned = Buffer.from(file);
  for (const { start, end } of [...removed.map(({ value }) => value), ...spansOf(gps)]) {
    cleaned.fill(0, start, end);
  }
  return writeKept(file, cleaned, directories);
}

function sortTags(tiff: Buffer, roots: Directory[]): Sorted {
  const sorted: Sorted = { directories: [], removed: [] };
  // The map grows while it is walked. Its keys stop pointers that run in a circle.
  const found = new Map(roots.map((directory) => [directory.start, directory]));
  for (const directory of found.values()) {
    const tags: Tag[] = [];
    for (const tag of directory.tags) {
      const goes =
        REMOVED_TAGS.includes(tag.id) || metadataHoldsPosition(tiff.subarray(tag.value.start, tag.value.end));
      (goes ? sorted.removed : tags).push(tag);
      const child = POINTER_TAGS.includes(tag.id) && directoryAt(tiff, tag.number);
      if (child && !found.has(child.start)) found.set(child.start, child);
    }
    sorted.directories.push({ ...directory, tags });
  }
  return sorted;
}

function spansOf(directories: Directory[]): Span[] {
  return directories.flatMap((directory) => [directory, ...directory.tags.map(({ value }) => value)]);
}

function writeKept(from: Buffer, to: Buffer, directories: Directory[]): Buffer {
  for (const { start, end } of [HEADER, ...spansOf(directories)]) from.copy(to, start, start, end);
  for (const directory of directories) writeDirectory(to, directory);
  return to;
}
