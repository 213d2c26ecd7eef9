import fs from "node:fs";
import zlib from "node:zlib";
import sharp from "sharp";

/** The seconds of the latitude in every picture, chosen so that their bytes can be looked for. */
const SECONDS = 0x01a2b3c4;
export const EXIF = {
  IFD0: { Copyright: "Wren" },
  IFD3: { GPSLatitudeRef: "N", GPSLatitude: `51/1 30/1 ${SECONDS}/1000000` },
};
export const xmp = (field = 'exif:GPSLatitude="51,30.SECRETN"') =>
  `<x:xmpmeta xmlns:x="adobe:ns:meta/"><rdf:RDF xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#"><rdf:Description xmlns:exif="http://ns.adobe.com/exif/1.0/" ${field}/></rdf:RDF></x:xmpmeta>`;

export const hasSecret = (bytes) =>
  [uint(SECONDS), uint(SECONDS).reverse(), "SECRET"].some((secret) => bytes.includes(secret));

export const join = (...parts) =>
  Buffer.concat(parts.map((part) => (typeof part === "string" ? Buffer.from(part, "latin1") : part)));

export function uint(number, length = 4) {
  const bytes = Buffer.alloc(length);
  bytes.writeUIntBE(number, 0, length);
  return bytes;
}

export const plain = (width = 60, height = 40, background = "#c04020", channels = 3) =>
  sharp({ create: { width, height, channels, background } });

/** The same noise on every run. It compresses as badly as a photo. */
export function noisy(width, height) {
  let state = 1;
  const pixels = Buffer.alloc(width * height * 3).map(() => {
    state = (state * 48271) % 0x7fffffff;
    return state >> 8;
  });
  return sharp(pixels, { raw: { width, height, channels: 3 } });
}

export const located = (picture = plain()) => picture.withExif(EXIF);
export const pixelsOf = (bytes) => sharp(bytes).autoOrient().raw().toBuffer({ resolveWithObject: true });

export async function sizeOf(bytes) {
  const { width, height } = (await sharp(bytes).metadata()).autoOrient;
  return `${width}x${height}`;
}

export function withSegment(jpeg, marker, ...parts) {
  const payload = join(...parts);
  return join(
    jpeg.subarray(0, 2),
    uint(0xff00 + marker, 2),
    uint(payload.length + 2, 2),
    payload,
    jpeg.subarray(2),
  );
}

/** Puts the chunk after the header. */
export function withChunk(png, type, ...parts) {
  const body = join(type, ...parts);
  return join(png.subarray(0, 33), uint(body.length - 4), body, uint(zlib.crc32(body)), png.subarray(33));
}

export const box = (type, ...parts) => join(uint(join(...parts).length + 8), type, ...parts);
export const video = (place = box("\xa9xyz", "\0\x12\x15\xc7+51.5-000.1/SECRET")) =>
  join(box("ftyp", "isom\0\0\0\0isom"), box("mdat", "frames"), box("moov", box("udta", place)));

export async function animation(format) {
  const frames = await Promise.all(["red", "blue"].map((colour) => plain(60, 40, colour).png().toBuffer()));
  return sharp(frames, { join: { animated: true } })
    .withExif(EXIF)
    .toFormat(format)
    .toBuffer();
}

export const queuedCopies = (user, name) =>
  fs
    .readdirSync(user.path("queuedmedia", name))
    .map((copy) => fs.readFileSync(user.path("queuedmedia", name, copy)));

/** Queues a post with this one attachment, and gives the command's result with the queue's copy. */
export async function queuePhoto(user, name, bytes, flags = "", options = {}) {
  user.save(name, bytes);
  user.save(`${name}.post`, `attach=${name}\ndescription=A pier\n---\nLook at ${name}`);
  const result = await user.run(`queue post ${name}.post ${flags}`, options);
  return { ...result, copy: result.code === 0 ? queuedCopies(user, `${name}.post`)[0] : undefined };
}
