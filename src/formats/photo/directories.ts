// The structure that EXIF shares with TIFF files: directories of tags, which point at values and at each other.

export interface Span {
  start: number;
  end: number;
}

export interface Tag {
  id: number;
  /** The tag's own 12 bytes. */
  record: Buffer;
  value: Span;
  /** The value as a number, if it is a single one. */
  number: number;
}

export interface Directory extends Span {
  tags: Tag[];
  /** The offset of the next page or of the thumbnail, or 0. */
  next: number;
}

export const GPS_TAG = 0x8825;
const TAG_BYTES = 12;
/** Indexed by a tag's type. */
const VALUE_BYTES = [0, 1, 1, 2, 4, 8, 1, 1, 2, 4, 8, 4, 8, 4];

const isBigEndian = (tiff: Buffer): boolean => tiff[0] === 0x4d;

/** Reads 0 outside the data, so that a damaged block gives what it still has. */
function numberAt(tiff: Buffer, at: number, length: number): number {
  if (at + length > tiff.length) return 0;
  return isBigEndian(tiff) ? tiff.readUIntBE(at, length) : tiff.readUIntLE(at, length);
}

export function isTiff(bytes: Buffer): boolean {
  return /^(II\*\0|MM\0\*)/.test(bytes.toString("latin1", 0, 4));
}

export function firstDirectory(tiff: Buffer): Directory | undefined {
  return isTiff(tiff) ? directoryAt(tiff, numberAt(tiff, 4, 4)) : undefined;
}

export function directoryAt(tiff: Buffer, start: number): Directory | undefined {
  if (start < 8 || start + 2 > tiff.length) return undefined;
  const count = Math.min(numberAt(tiff, start, 2), Math.floor((tiff.length - start - 2) / TAG_BYTES));
  const tags = Array.from({ length: count }, (_, index) => tagAt(tiff, start + 2 + index * TAG_BYTES));
  const link = start + 2 + count * TAG_BYTES;
  return { start, end: Math.min(link + 4, tiff.length), tags, next: numberAt(tiff, link, 4) };
}

function tagAt(tiff: Buffer, at: number): Tag {
  const length = (VALUE_BYTES[numberAt(tiff, at + 2, 2)] ?? 1) * numberAt(tiff, at + 4, 4);
  const start = length > 4 ? numberAt(tiff, at + 8, 4) : at + 8;
  return {
    id: numberAt(tiff, at, 2),
    record: tiff.subarray(at, at + TAG_BYTES),
    value: start + length > tiff.length ? { start: 0, end: 0 } : { start, end: start + length },
    number: numberAt(tiff, at + 8, length === 2 ? 2 : 4),
  };
}

/** Writes a directory over the old one, which had at least as many tags. */
export function writeDirectory(tiff: Buffer, { start, end, tags, next }: Directory): void {
  const bytesOf = (number: number, length: number): Buffer => {
    const bytes = Buffer.alloc(length);
    bytes.writeUIntBE(number, 0, length);
    return isBigEndian(tiff) ? bytes : bytes.reverse();
  };
  const parts = [bytesOf(tags.length, 2), ...tags.map(({ record }) => record), bytesOf(next, 4)];
  Buffer.concat(parts, end - start).copy(tiff, start);
}
