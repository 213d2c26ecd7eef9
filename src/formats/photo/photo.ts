// This folder takes the position out of a picture without decoding it, so no quality is lost and `sharp` is not
// needed. Each format has a file that walks its container. They share `tags.ts`, which edits EXIF, and
// `traces.ts`, which recognizes a position.

import { readGif } from "./gif.ts";
import { readHeif } from "./heif.ts";
import { readJpeg } from "./jpeg.ts";
import type { Reading } from "./parts.ts";
import { readPng } from "./png.ts";
import { readTiff } from "./tiff.ts";
import { holdsPosition } from "./traces.ts";
import { readWebp } from "./webp.ts";

export type PhotoFormat = "jpeg" | "png" | "webp" | "gif" | "tiff" | "avif" | "heic";

export interface Photo extends Reading {
  /** Undefined for a format that is only searched, and never changed. */
  format?: PhotoFormat;
  position: "none" | "removed" | "stays";
}

const READERS: Record<PhotoFormat, (bytes: Buffer) => Reading> = {
  jpeg: readJpeg,
  png: readPng,
  webp: readWebp,
  gif: readGif,
  tiff: readTiff,
  avif: readHeif,
  heic: readHeif,
};

/** The picture as it may be published. Its `content` is `bytes` itself if nothing is removed. */
export function cleanPhoto(bytes: Buffer, mimeType: string): Photo {
  const subtype = mimeType.replace("image/", "").replace(/^hei[cf].*/, "heic");
  const format = Object.hasOwn(READERS, subtype) ? (subtype as PhotoFormat) : undefined;
  const reading = (format && tryReading(format, bytes)) ?? { content: bytes, width: 0, height: 0 };
  const isChanged = !reading.isAnimated && !reading.content.equals(bytes);
  const content = isChanged ? reading.content : bytes;
  // The result is searched as a whole, since a damaged file can hold a position where no walk gets to.
  const stays = holdsPosition(content) || (reading.hadPosition && !isChanged);
  return {
    ...reading,
    format,
    content,
    position: stays ? "stays" : reading.hadPosition ? "removed" : "none",
  };
}

function tryReading(format: PhotoFormat, bytes: Buffer): Reading | undefined {
  try {
    return READERS[format](bytes);
  } catch (error) {
    // A length or an offset points outside the file.
    if ((error as Error).name === "RangeError") return undefined;
    throw error;
  }
}
