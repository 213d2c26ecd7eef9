// Reads a file that may be too large for memory.
import type { Span } from "../photo/directories.ts";

export type Read = (at: number, length: number) => Buffer;

/** A span that is overwritten with zeros, or with `text` over and over. */
export interface Blank extends Span {
  text?: string;
}

const PIECE_BYTES = 1 << 20;

/** Each piece also has the first `overlap` bytes of the next. */
export function* piecesOf({ start, end }: Span, read: Read, overlap = 0): Generator<Buffer> {
  for (let at = start; at < end; at += PIECE_BYTES) {
    const piece = read(at, Math.min(PIECE_BYTES + overlap, end - at));
    if (piece.length === 0) return;
    yield piece;
  }
}

/** Reads the file as it is with the blanks. `read` has to give bytes that may be changed. */
export function withBlanks(read: Read, blanks: Blank[]): Read {
  return (at, length) => {
    const piece = read(at, length);
    for (const { start, end, text } of blanks) {
      const [from, to] = [Math.max(start - at, 0), Math.min(end - at, piece.length)];
      if (from < to) piece.fill(text?.slice((at + from - start) % text.length) ?? 0, from, to);
    }
    return piece;
  };
}
