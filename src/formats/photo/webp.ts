import { type Reading, Sieve } from "./parts.ts";

const HEADER_BYTES = 12;
const PICTURE = ["VP8 ", "VP8L", "VP8X", "ALPH", "ICCP", "ANIM", "ANMF"];
/** The byte of the VP8X chunk that lists the other chunks, and its bit for XMP. */
const [FLAGS_AT, XMP_FLAG] = [HEADER_BYTES + 8, 0x04];

export function readWebp(bytes: Buffer): Reading {
  const sieve = new Sieve();
  const end = Math.min(bytes.readUInt32LE(4) + 8, bytes.length);
  const parts = [bytes.subarray(0, HEADER_BYTES)];
  const kept = new Map<string, Buffer>();
  let at = HEADER_BYTES;
  while (at + 8 <= end) {
    const [type, length] = [bytes.toString("latin1", at, at + 4), bytes.readUInt32LE(at + 4)];
    const whole = bytes.subarray(at, at + 8 + length + (length % 2));
    const data = whole.subarray(8, 8 + length);
    at += whole.length;
    if (type === "EXIF") {
      const exif = sieve.exif(data);
      parts.push(exif.equals(data) ? whole : exifChunk(exif));
    } else if (PICTURE.includes(type) || (sieve.passes(data) && type !== "C2PA")) {
      parts.push(whole);
      kept.set(type, data);
    }
  }
  const picture = Buffer.concat(parts);
  if (picture.length < at) {
    picture.writeUInt32LE(picture.length - 8, 4);
    if (kept.has("VP8X") && !kept.has("XMP ")) picture[FLAGS_AT] = picture.readUInt8(FLAGS_AT) & ~XMP_FLAG;
  }
  const content = Buffer.concat([picture, sieve.tail(bytes.subarray(at))]);
  const { hadPosition } = sieve;
  return {
    content,
    ...sizeOf(kept),
    hadPosition,
    isAnimated: kept.has("ANIM"),
    isLossless: kept.has("VP8L"),
  };
}

function exifChunk(data: Buffer): Buffer {
  const chunk = Buffer.concat([Buffer.from("EXIF"), Buffer.alloc(4), data, Buffer.alloc(data.length % 2)]);
  chunk.writeUInt32LE(data.length, 4);
  return chunk;
}

function sizeOf(chunks: Map<string, Buffer>): { width: number; height: number } {
  const [extended, lossless, lossy] = ["VP8X", "VP8L", "VP8 "].map((type) => chunks.get(type));
  if (extended) return { width: extended.readUIntLE(4, 3) + 1, height: extended.readUIntLE(7, 3) + 1 };
  const [bits, extra] = lossless ? [lossless.readUInt32LE(1), 1] : [lossy?.readUInt32LE(6) ?? 0, 0];
  return { width: (bits & 0x3fff) + extra, height: ((bits >>> (lossless ? 14 : 16)) & 0x3fff) + extra };
}
