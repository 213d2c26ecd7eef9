// The only part of queueing that needs `sharp`, which is loaded when the first picture has to be scaled.
import type { Metadata, Sharp } from "sharp";
import type { Photo } from "../../../formats/photo/photo.ts";
import { withColoursOf } from "../../../formats/photo/png.ts";

export interface Scaled {
  content: Buffer;
  width: number;
  height: number;
}

export interface Goal {
  /** The longest side to start from. */
  side: number;
  /** The most that the result may have. */
  bytes: number;
  /** Whether the side may be made shorter still to get there. */
  mayShrink: boolean;
}

/** The second is tried when the first gives too many bytes. */
const QUALITIES = [82, 70];
/** AVIF looks as good as JPEG at a number that is this much lower. */
const AVIF_QUALITY_OFFSET = 25;
const MAX_TRIES = 10;

/** Undefined if the goal cannot be met. Throws the reason if the picture cannot be scaled at all. */
export async function scalePhoto(photo: Photo, goal: Goal): Promise<Scaled | undefined> {
  if (photo.fragile) throw new Error(`it has ${photo.fragile}`);
  const { default: sharp } = await import("sharp").catch(() => {
    throw new Error("the optional package sharp is not installed");
  });
  // Many phones write JPEGs that are slightly off, which only draws a warning.
  const source = sharp(photo.content, { failOn: "error" });
  const metadata = await source.metadata().catch(unreadable(photo));
  const qualities = photo.isLossless ? QUALITIES.slice(0, 1) : [...QUALITIES];
  let { side } = goal;
  for (let tries = 0; tries < MAX_TRIES && side >= 1; tries++) {
    const resized = source
      .clone()
      .autoOrient()
      .resize(side, side, { fit: "inside", withoutEnlargement: true });
    const { data, info } = await encoded(inOwnColours(resized, metadata), photo, metadata, qualities[0])
      .toBuffer({ resolveWithObject: true })
      .catch(unreadable(photo));
    const content = photo.format === "png" ? withColoursOf(photo.content, data) : data;
    if (content.length <= goal.bytes) return { content, width: info.width, height: info.height };
    if (qualities.length > 1) qualities.shift();
    else if (!goal.mayShrink) break;
    // The bytes grow roughly with the area. A little is taken off, so that the next try is likely to fit.
    else side = Math.floor(side * Math.sqrt(goal.bytes / content.length) * 0.95);
  }
  return undefined;
}

function unreadable({ format }: Photo): (cause: Error) => never {
  return (cause) => {
    const reason = format === "heic" ? "HEIC" : `it (${cause.message.trim().split("\n")[0]})`;
    throw new Error(`sharp cannot read ${reason}`, { cause });
  };
}

/** Left to itself, sharp would turn everything into 8-bit sRGB. */
function inOwnColours(picture: Sharp, { space }: Metadata): Sharp {
  const isOwn = ["cmyk", "rgb16", "grey16", "b-w"].includes(space);
  return (isOwn ? picture.pipelineColourspace(space).toColourspace(space) : picture).keepIccProfile();
}

function encoded(picture: Sharp, photo: Photo, metadata: Metadata, quality = 0): Sharp {
  switch (photo.format) {
    case "jpeg":
      return picture.jpeg({ quality });
    case "png":
      return picture.png({ palette: metadata.isPalette, adaptiveFiltering: !metadata.isPalette });
    case "webp":
      return picture.webp({ quality, lossless: photo.isLossless });
    case "gif":
      return picture.gif();
    case "tiff":
      return picture.tiff({ compression: "deflate" });
    default:
      // The default effort takes minutes on a photo.
      return picture.avif({
        quality: quality - AVIF_QUALITY_OFFSET,
        effort: 1,
        bitdepth: metadata.bitsPerSample === 10 || metadata.bitsPerSample === 12 ? metadata.bitsPerSample : 8,
      });
  }
}
