import { cleanExif } from "./tags.ts";
import { holdsPosition, metadataHoldsPosition } from "./traces.ts";

/** What a walk through a picture's container finds. */
export interface Reading {
  /** The file without its position. */
  content: Buffer;
  /** 0 if the file does not say. */
  width: number;
  height: number;
  hadPosition?: boolean;
  isAnimated?: boolean;
  isLossless?: boolean;
  /** What the picture has that scaling would destroy. */
  fragile?: string;
}

/** Decides on the parts of one file, and remembers whether any of them held a position. */
export class Sieve {
  hadPosition = false;

  /** Whether a piece of metadata may stay. Pictures inside XMP are in base64, which cannot be searched. */
  passes(metadata: Buffer): boolean {
    if (!metadataHoldsPosition(metadata)) return !/G(Img:image|Image:Data)/.test(metadata.toString("latin1"));
    this.hadPosition = true;
    return false;
  }

  /** Takes note of a part that goes in any case, since it could hold a position in a form that we cannot read. */
  discard(part: Buffer): void {
    this.hadPosition ||= holdsPosition(part);
  }

  /** What may stay of the bytes after the end of the picture. */
  tail(rest: Buffer): Buffer {
    if (!holdsPosition(rest)) return rest;
    this.hadPosition = true;
    return rest.subarray(0, 0);
  }

  /** An EXIF block without the position, and never longer than it was. It may start with the label `Exif`. */
  exif(block: Buffer): Buffer {
    const start = block.toString("latin1", 0, 4) === "Exif" ? 6 : 0;
    this.hadPosition ||= metadataHoldsPosition(block);
    return Buffer.concat([block.subarray(0, start), cleanExif(block.subarray(start))]);
  }
}
