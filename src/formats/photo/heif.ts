// HEIC and AVIF. Their index holds offsets into the file, so metadata is overwritten where it lies.
import { type Box, boxesIn } from "./boxes.ts";
import type { Span } from "./directories.ts";
import { type Reading, Sieve } from "./parts.ts";

/** A motion photo's video, and what Samsung appends. */
const APPENDED = ["mpvd", "sefd"];
const EMPTY_XMP = '<x:xmpmeta xmlns:x="adobe:ns:meta/"/>';
/** The codes for sRGB's primaries or none, and for the two HDR curves. */
const [PLAIN_PRIMARIES, HDR_CURVES] = [
  [1, 2],
  [16, 18],
];

export function readHeif(bytes: Buffer): Reading {
  const sieve = new Sieve();
  const content = Buffer.from(bytes);
  const top = children(bytes, { body: 0, end: bytes.length });
  const meta = children(bytes, named(top, "meta"), 4);
  const places = itemPlaces(bytes, meta);
  for (const [id, type] of itemTypes(bytes, named(meta, "iinf"))) {
    if (type !== "Exif" && type !== "mime") continue;
    const spans = places.get(id) ?? [];
    const item = Buffer.concat(spans.map(({ start, end }) => bytes.subarray(start, end)));
    const cleaned = type === "Exif" ? cleanExifItem(item, sieve) : cleanXmpItem(item, sieve);
    let written = 0;
    for (const { start, end } of spans)
      written += cleaned.copy(content, start, written, written + end - start);
  }
  let length = bytes.length;
  for (const { type, start, body, end } of top.toReversed()) {
    const box = bytes.subarray(body, end);
    if (APPENDED.includes(type)) sieve.discard(box);
    else if (type !== "uuid" || sieve.passes(box)) continue;
    content.fill(0, body, end).write("free", start + 4);
    if (end === length) length = start;
  }
  const properties = children(bytes, named(children(bytes, named(meta, "iprp")), "ipco"));
  return {
    content: content.subarray(0, length),
    ...largestSize(bytes, properties),
    hadPosition: sieve.hadPosition,
    isAnimated: named(top, "moov") !== undefined,
    fragile: hasWideColoursByCode(bytes, properties) ? "HDR or wide colours without a profile" : undefined,
  };
}

const named = (boxes: Box[], wanted: string): Box | undefined => boxes.find(({ type }) => type === wanted);

function children(bytes: Buffer, parent: Pick<Box, "body" | "end"> | undefined, skipped = 0): Box[] {
  if (!parent) return [];
  return boxesIn({ start: parent.body + skipped, end: parent.end }, (at, length) =>
    bytes.subarray(at, at + length),
  );
}

/** The item starts with the number of bytes that come before the tags. */
function cleanExifItem(item: Buffer, sieve: Sieve): Buffer {
  if (item.length < 4) return item;
  const start = 4 + item.readUInt32BE(0);
  return Buffer.concat([item.subarray(0, start), sieve.exif(item.subarray(start))], item.length);
}

function cleanXmpItem(item: Buffer, sieve: Sieve): Buffer {
  return sieve.passes(item) ? item : Buffer.from(EMPTY_XMP.padEnd(item.length));
}

function itemTypes(bytes: Buffer, list: Box | undefined): [number, string][] {
  return children(bytes, list, list && bytes[list.body] === 0 ? 6 : 8).map(({ body }) => {
    const idBytes = bytes[body] === 3 ? 4 : 2;
    const typeAt = body + 6 + idBytes;
    return [bytes.readUIntBE(body + 4, idBytes), bytes.toString("latin1", typeAt, typeAt + 4)];
  });
}

/** Where each item's bytes lie, from the `iloc` box, whose head gives the widths of its numbers. */
function itemPlaces(bytes: Buffer, meta: Box[]): Map<number, Span[]> {
  const places = new Map<number, Span[]>();
  const box = named(meta, "iloc");
  if (!box) return places;
  const table = bytes.subarray(box.body, box.end);
  let at = 0;
  const take = (width: number): number => {
    let number = 0;
    for (const end = at + width; at < end; at++) number = number * 256 + table.readUInt8(at);
    return number;
  };
  const version = take(4) >>> 24;
  const widths = take(2);
  const [offsetBytes = 0, lengthBytes = 0, baseBytes = 0, indexBytes = 0] = [12, 8, 4, 0].map(
    (shift) => (widths >> shift) & 15,
  );
  const idBytes = version < 2 ? 2 : 4;
  for (let left = take(idBytes); left > 0; left--) {
    const id = take(idBytes);
    const isInIndex = version > 0 && (take(2) & 15) === 1;
    take(2);
    const base = take(baseBytes) + (isInIndex ? (named(meta, "idat")?.body ?? 0) : 0);
    const spans = Array.from({ length: take(2) }, () => {
      if (version > 0) take(indexBytes);
      const start = base + take(offsetBytes);
      return { start, end: start + take(lengthBytes) };
    });
    places.set(id, spans);
  }
  return places;
}

/** Tiles and thumbnails have sizes of their own, which are smaller than the picture's. */
function largestSize(bytes: Buffer, properties: Box[]): { width: number; height: number } {
  const sizes = properties
    .filter(({ type }) => type === "ispe")
    .map(({ body }) => ({ width: bytes.readUInt32BE(body + 4), height: bytes.readUInt32BE(body + 8) }));
  return sizes.sort((a, b) => b.width * b.height - a.width * a.height)[0] ?? { width: 0, height: 0 };
}

/** sharp carries an ICC profile over, but not a colour space that is given by a code. */
function hasWideColoursByCode(bytes: Buffer, properties: Box[]): boolean {
  const colours = properties.filter(({ type }) => type === "colr");
  const isWideCode = ({ body }: Box): boolean =>
    bytes.toString("latin1", body, body + 4) === "nclx" &&
    (!PLAIN_PRIMARIES.includes(bytes.readUInt16BE(body + 4)) ||
      HDR_CURVES.includes(bytes.readUInt16BE(body + 6)));
  return colours.length > 0 && colours.every(isWideCode);
}
