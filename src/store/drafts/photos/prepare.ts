// Decides what the queue's copy of an attachment holds. `formats/photo/` and `formats/recording/` remove the
// position, `bounds.ts` knows what the server keeps, and `scale.ts` scales. The file that is read here is never
// written.
import fs from "node:fs";
import { cleanPhoto, type Photo } from "../../../formats/photo/photo.ts";
import { cleanRecording } from "../../../formats/recording/recording.ts";
import type { PhotoSize } from "../../../formats/values/photo-size.ts";
import { formatSize } from "../../../formats/values/quantities.ts";
import { messageOf } from "../../../model/errors.ts";
import type { ServerProfile } from "../../../model/server.ts";
import { readRange, withFile } from "../../disk/files.ts";
import { type Bounds, boundsFor, sideWithin } from "./bounds.ts";
import { type Scaled, scalePhoto } from "./scale.ts";

export interface PhotoOptions {
  server?: ServerProfile;
  /** The size that was asked for with this command. */
  photoSize?: PhotoSize;
  /** The account's setting. */
  usualPhotoSize(): PhotoSize;
}

export interface Attached {
  file: string;
  mimeType: string;
  bytes: number;
  /** The file is the copy that was made when the post was queued before. */
  isCopy: boolean;
}

export interface Prepared {
  bytes: number;
  /** In pieces. Absent if the file is copied as it is. */
  content?: () => Iterable<Buffer>;
  /** What was done and saved. */
  outcome?: string;
  /** What should have been done, and could not. Each reads on from the file's name. */
  warnings: string[];
}

/** More than this is not held in memory. */
const MAX_READ_BYTES = 256 * 1024 * 1024;
/** Some servers count the whole request against their limit, and Mastodon refuses a file of exactly that size. */
const SHARE_OF_LIMIT = 0.98;

export async function prepareAttachment(attached: Attached, options: PhotoOptions): Promise<Prepared> {
  const { file, mimeType, bytes } = attached;
  if (!mimeType.startsWith("image/")) return prepareRecording(attached);
  if (bytes > MAX_READ_BYTES)
    return { bytes, warnings: ["is too large to be scaled or searched for a position"] };
  const original = fs.readFileSync(file);
  const photo = cleanPhoto(original, mimeType);
  const bounds = boundsFor(photo, options.server);
  // A copy that had nothing left to remove got its size when it was first queued, perhaps on request.
  const isSettled = attached.isCopy && photo.content === original && !isRefused(photo, bounds);
  const size = options.photoSize ?? (isSettled ? "original" : options.usualPhotoSize());
  const { scaled, obstacle } = await scaleIfNeeded(photo, bounds, size);

  const warnings: string[] = [];
  if (obstacle) warnings.push(`is not scaled down from ${sizeOf(photo)}, since ${obstacle}`);
  if (!scaled && photo.width * photo.height > bounds.maxPixels) {
    const limit = (bounds.maxPixels / 1e6).toFixed(1);
    warnings.push(`has more than the ${limit} megapixels that the server takes, and may be refused`);
  }
  if (!scaled && photo.position === "stays") {
    warnings.push(positionStays(photo.isAnimated ? "an animation" : "this file"));
  }
  const result = scaled?.content ?? photo.content;
  return {
    bytes: result.length,
    content: scaled ? held(scaled.content) : cleanedLater(attached),
    outcome: result === original ? undefined : outcomeOf(photo, scaled, bytes),
    warnings,
  };
}

const held = (content: Buffer) => (): Buffer[] => [content];

/** Cleaning is quick, so it is done again when the copy is written, and a batch of photos need not fit in memory. */
function cleanedLater({ file, mimeType }: Attached): () => Buffer[] {
  return () => [cleanPhoto(fs.readFileSync(file), mimeType).content];
}

function isRefused({ width, height, content }: Photo, { maxPixels, maxBytes }: Bounds): boolean {
  return width * height > maxPixels || content.length >= maxBytes;
}

async function scaleIfNeeded(
  photo: Photo,
  bounds: Bounds,
  size: PhotoSize,
): Promise<{ scaled?: Scaled; obstacle?: string }> {
  if (size === "original" || photo.width * photo.height === 0) return {};
  const side = sideWithin(photo, bounds, size);
  const mayShrink = isRefused(photo, bounds);
  if (side === Math.max(photo.width, photo.height) && !mayShrink) return {};
  if (photo.isAnimated) return mayShrink ? { obstacle: "it is an animation" } : {};
  const bytes = Math.min(photo.content.length, Math.floor(bounds.maxBytes * SHARE_OF_LIMIT));
  try {
    const scaled = await scalePhoto(photo, { side, bytes, mayShrink });
    return scaled ? { scaled } : { obstacle: "that would not make the file small enough" };
  } catch (error) {
    return { obstacle: messageOf(error) };
  }
}

function outcomeOf(photo: Photo, scaled: Scaled | undefined, before: number): string {
  const after = (scaled ?? photo).content.length;
  const lostPosition = photo.position === "removed" || (scaled && photo.position === "stays");
  const steps = [scaled && `scaled to ${sizeOf(scaled)}`, lostPosition && "position removed"].filter(Boolean);
  const saved = `${formatSize(after)} instead of ${formatSize(before)}, which saves ${formatSize(before - after)}`;
  const done = steps.join(", ") || "extra data removed";
  return formatSize(after) === formatSize(before) ? done : `${done}; ${saved}`;
}

const sizeOf = ({ width, height }: Scaled): string => `${width}x${height}`;

const positionStays = (kind: string): string =>
  `holds the position where it was taken, which msync cannot remove from ${kind}`;

function prepareRecording({ file, mimeType, bytes }: Attached): Prepared {
  const read = (at: number, length: number): Buffer => withFile(file, "r", (fd) => readRange(fd, at, length));
  const { content, hadPosition, left } = cleanRecording(bytes, read, mimeType);
  const warnings = {
    found: positionStays("this file"),
    unknown: "may hold the position where it was taken, which msync can neither find nor remove in this file",
  };
  return {
    bytes,
    content,
    outcome: content && (hadPosition && left !== "found" ? "position removed" : "extra data removed"),
    warnings: left ? [warnings[left]] : [],
  };
}
