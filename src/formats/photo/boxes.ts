// The structure that HEIC and AVIF pictures share with MP4 and QuickTime videos.
import type { Span } from "./directories.ts";

export interface Box extends Span {
  type: string;
  /** Where the content starts, after the length and the type. */
  body: number;
}

/** The boxes in a span. `read` lets a video's boxes be listed without reading the video. */
export function boxesIn({ start, end }: Span, read: (at: number, length: number) => Buffer): Box[] {
  const boxes: Box[] = [];
  for (let at = start; at + 8 <= end; ) {
    const head = read(at, 16);
    const stated = head.readUInt32BE(0);
    const isLong = stated === 1 && head.length === 16;
    const length = isLong ? Number(head.readBigUInt64BE(8)) : stated || end - at;
    const body = at + (isLong ? 16 : 8);
    if (body > Math.min(at + length, end)) break;
    const type = head.toString("latin1", 4, 8);
    boxes.push({ type, start: at, body, end: Math.min(at + length, end) });
    at += length;
  }
  return boxes;
}
