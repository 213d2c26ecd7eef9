import type { Photo } from "../../../formats/photo/photo.ts";
import type { PhotoSize } from "../../../formats/values/photo-size.ts";
import { DEFAULT_LIMITS, type ServerProfile } from "../../../model/server.ts";

/** What a server does with a picture's size. */
export interface Bounds {
  /** It scales the picture down to this many pixels. */
  keptPixels: number;
  /** It refuses a picture with more. */
  maxPixels: number;
  maxBytes: number;
}

/** Mastodon reports only the second of these. No other server that we know scales pictures by default. */
const MASTODON = { keptPixels: 3840 * 2160, maxPixels: 7680 * 4320, maxGifPixels: 1280 * 720 };

/** Until a sync has learnt better, the server is taken for a Mastodon. */
export function boundsFor({ format }: Photo, server: ServerProfile | undefined): Bounds {
  const { imagePixels, imageBytes: maxBytes } = server?.limits ?? DEFAULT_LIMITS;
  if (server && server.software !== "mastodon") {
    return { keptPixels: imagePixels ?? Infinity, maxPixels: imagePixels ?? Infinity, maxBytes };
  }
  const maxPixels = format === "gif" ? MASTODON.maxGifPixels : (imagePixels ?? MASTODON.maxPixels);
  return { keptPixels: Math.min(MASTODON.keptPixels, maxPixels), maxPixels, maxBytes };
}

/** The longest side with which the picture is within `size`, and keeps all its pixels on the server. */
export function sideWithin({ width, height }: Photo, { keptPixels }: Bounds, size: PhotoSize): number {
  const [long, short] = [Math.max(width, height), Math.min(width, height)];
  let side = Math.min(long, typeof size === "number" ? size : long);
  side = Math.min(side, Math.floor(Math.sqrt((keptPixels * long) / short)) + 1);
  // The short side may be rounded up.
  while (side > 1 && side * Math.ceil((side * short) / long) > keptPixels) side--;
  return side;
}
