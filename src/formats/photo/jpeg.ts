import { type Reading, Sieve } from "./parts.ts";

const [END_OF_IMAGE, COMMENT] = [0xd9, 0xfe];
const FRAME_HEADERS = [0xc0, 0xc1, 0xc2, 0xc3, 0xc5, 0xc6, 0xc7, 0xc9, 0xca, 0xcb, 0xcd, 0xce, 0xcf];
/** The segments that say how to read the colours. */
const COLOURS = /^(JFIF\0|ICC_PROFILE\0|Adobe(?!_))/;
const XMP = "http://ns.adobe.com/xap/1.0/";
/** XMP that describes what follows the picture: a motion photo's video, a depth map or an HDR gain map. */
const ABOUT_TAIL = /MotionPhoto|MicroVideo|Container:Directory|hdrgm:|HasExtendedXMP/;

export function readJpeg(bytes: Buffer): Reading {
  const sieve = new Sieve();
  const parts = [bytes.subarray(0, 2)];
  let [width, height] = [0, 0];
  let at = 2;
  for (let start = nextMarker(bytes, at); start !== undefined; start = nextMarker(bytes, at)) {
    const marker = bytes.readUInt8(start + 1);
    if (marker === END_OF_IMAGE) {
      parts.push(bytes.subarray(at, start + 2));
      // Phones append videos and further pictures, each with metadata of its own. Padding may stay.
      const isPadding = bytes.subarray(start + 2).every((byte) => byte === 0 || byte === 0xff);
      if (!isPadding) sieve.discard(bytes.subarray(start + 2));
      at = isPadding ? start + 2 : bytes.length;
      break;
    }
    if (start + 4 > bytes.length) break;
    const segment = bytes.subarray(start, start + 2 + Math.max(2, bytes.readUInt16BE(start + 2)));
    if (FRAME_HEADERS.includes(marker) && segment.length >= 9 && width === 0) {
      [width, height] = [segment.readUInt16BE(7), segment.readUInt16BE(5)];
    }
    const isMetadata = marker === COMMENT || marker >> 4 === 0xe;
    // What lies between segments is the compressed picture.
    parts.push(bytes.subarray(at, start), ...(isMetadata ? keptOf(segment, sieve) : [segment]));
    at = start + segment.length;
  }
  parts.push(bytes.subarray(at));
  return { content: Buffer.concat(parts), width, height, hadPosition: sieve.hadPosition };
}

/** Passes over the uses of 0xff that start no segment: an escaped byte, filling, and restart markers. */
function nextMarker(bytes: Buffer, from: number): number | undefined {
  for (let at = bytes.indexOf(0xff, from); at !== -1; at = bytes.indexOf(0xff, at + 1)) {
    const marker = bytes[at + 1] ?? 0;
    if (marker >= 0xc0 && marker !== 0xff && (marker < 0xd0 || marker > 0xd8)) return at;
  }
  return undefined;
}

function keptOf(segment: Buffer, sieve: Sieve): Buffer[] {
  const payload = segment.subarray(4);
  const text = payload.toString("latin1");
  if (COLOURS.test(text)) return [segment];
  if (text.startsWith("Exif\0")) {
    const exif = sieve.exif(payload);
    const head = Buffer.from(segment.subarray(0, 4));
    if (exif.length < payload.length) head.writeUInt16BE(exif.length + 2, 2);
    return [head, exif];
  }
  // Any other segment is a maker's own, or a piece of something that cannot be judged piece by piece.
  const isReadable = segment[1] === COMMENT || text.startsWith(XMP) || text.startsWith("Photoshop 3.0\0");
  return sieve.passes(payload) && isReadable && !ABOUT_TAIL.test(text) ? [segment] : [];
}
