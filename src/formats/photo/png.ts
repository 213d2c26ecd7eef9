import zlib from "node:zlib";
import { type Reading, Sieve } from "./parts.ts";

interface Chunk {
  type: string;
  whole: Buffer;
  data: Buffer;
}

const SIGNATURE_BYTES = 8;
const MAX_TEXT_BYTES = 16 * 1024 * 1024;
const PICTURE = ["IHDR", "PLTE", "IDAT", "fdAT", "tRNS", "iCCP", "IEND"];
/** Compressed EXIF, and content credentials, which can repeat the EXIF tags. */
const UNREADABLE = ["zxIf", "zXIf", "caBX"];
/** The ways in which a PNG gives its colour space without an ICC profile. */
const COLOURS = ["gAMA", "cHRM", "cICP"];

export function readPng(bytes: Buffer): Reading {
  const sieve = new Sieve();
  const chunks = chunksOf(bytes);
  const end = chunks.reduce((sum, { whole }) => sum + whole.length, SIGNATURE_BYTES);
  const kept = chunks.flatMap((chunk) => keptOf(chunk, sieve));
  const rest = chunks.at(-1)?.type === "IEND" ? sieve.tail(bytes.subarray(end)) : bytes.subarray(end);
  const header = chunks.find(({ type }) => type === "IHDR")?.data;
  return {
    content: Buffer.concat([bytes.subarray(0, SIGNATURE_BYTES), ...kept, rest]),
    width: header?.readUInt32BE(0) ?? 0,
    height: header?.readUInt32BE(4) ?? 0,
    hadPosition: sieve.hadPosition,
    isAnimated: chunks.some(({ type }) => type === "acTL"),
    isLossless: true,
  };
}

/** Gives a scaled PNG those colour chunks of its source that the encoder has left out. */
export function withColoursOf(source: Buffer, scaled: Buffer): Buffer {
  const chunks = chunksOf(scaled);
  const missing = chunksOf(source).filter(
    ({ type }) => COLOURS.includes(type) && !chunks.some((chunk) => chunk.type === type),
  );
  const ordered = chunks.toSpliced(1, 0, ...missing);
  return Buffer.concat([scaled.subarray(0, SIGNATURE_BYTES), ...ordered.map(({ whole }) => whole)]);
}

/** Stops at the end of the picture, or at a chunk that is cut off. */
function chunksOf(bytes: Buffer): Chunk[] {
  const chunks: Chunk[] = [];
  for (let at = SIGNATURE_BYTES; at + 12 <= bytes.length && chunks.at(-1)?.type !== "IEND"; ) {
    const end = at + 12 + bytes.readUInt32BE(at);
    if (end > bytes.length) break;
    const whole = bytes.subarray(at, end);
    chunks.push({ type: whole.toString("latin1", 4, 8), whole, data: whole.subarray(8, -4) });
    at = end;
  }
  return chunks;
}

function keptOf(chunk: Chunk, sieve: Sieve): Buffer[] {
  const { type, whole, data } = chunk;
  if (PICTURE.includes(type)) return [whole];
  if (type.toLowerCase() === "exif") {
    const exif = sieve.exif(data);
    return [exif.equals(data) ? whole : makeChunk(type, exif)];
  }
  const text = /^[tzi]..t$/.test(type) ? textOf(chunk) : data;
  if (!text) return [];
  // ImageMagick stores EXIF, XMP and IPTC as text, in hexadecimal.
  const [, hex] = /^Raw profile type .*?\n *\d+\n(.*)/s.exec(text.toString("latin1")) ?? [];
  const metadata = hex ? Buffer.from(hex.replace(/\s/g, ""), "hex") : text;
  const hasMakerNotes = hex !== undefined && !sieve.exif(metadata).equals(metadata);
  return sieve.passes(metadata) && !hasMakerNotes && !UNREADABLE.includes(type) ? [whole] : [];
}

/** A text chunk's keyword and its unpacked text. Undefined if it cannot be unpacked. */
function textOf({ type, data }: Chunk): Buffer | undefined {
  const afterKeyword = data.indexOf(0) + 1;
  const isPacked = type === "zTXt" || (type === "iTXt" && data[afterKeyword] === 1);
  if (!isPacked) return data;
  // In iTXt, a language and a translated keyword come first.
  const start =
    type === "zTXt" ? afterKeyword + 1 : data.indexOf(0, data.indexOf(0, afterKeyword + 2) + 1) + 1;
  try {
    const text = zlib.inflateSync(data.subarray(start), { maxOutputLength: MAX_TEXT_BYTES });
    return Buffer.concat([data.subarray(0, afterKeyword), text]);
  } catch {
    return undefined;
  }
}

function makeChunk(type: string, data: Buffer): Buffer {
  const chunk = Buffer.concat([Buffer.alloc(4), Buffer.from(type), data, Buffer.alloc(4)]);
  chunk.writeUInt32BE(data.length);
  chunk.writeUInt32BE(zlib.crc32(chunk.subarray(4, -4)), chunk.length - 4);
  return chunk;
}
