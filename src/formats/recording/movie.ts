// MP4, QuickTime and their relatives. Their index holds offsets into the file, so nothing may move: a box that has
// to go becomes an empty `free` box of the same size, which players pass over.
import { type Box, boxesIn } from "../photo/boxes.ts";
import type { Blank, Read } from "./bytes.ts";
import { spanHoldsPosition } from "./traces.ts";
import { readDataTrack } from "./tracks.ts";

export interface Cleaning {
  blanks: Blank[];
  hadPosition: boolean;
  /** A part stays that has a position, or that cannot be read. */
  left?: "found" | "unknown";
}

/** The boxes to look into, by the box that they are in. */
const CONTAINERS: Record<string, string[]> = {
  file: ["moov", "moof", "udta", "meta"],
  moov: ["trak", "udta", "meta"],
  moof: ["traf", "udta", "meta"],
  traf: ["udta", "meta"],
  trak: ["mdia", "udta", "meta"],
  mdia: ["udta", "meta"],
  udta: ["meta"],
  meta: ["ilst"],
};
/** Playing needs these, whatever their bytes look like. */
const NEEDED = /^(ftyp|mdat|sidx|mfra|mvhd|mvex|mfhd|tfhd|trun|tkhd|tref|edts|mdhd|hdlr|minf|keys)$/;
const PLACE = /^(.xyz|loci|.?gps.?)$/i;
const PLACE_KEY = /(?<![a-z])location|gps|latitude|longitude/i;
/** The user data that the standards define. The rest is in each maker's own format, and several put the place there. */
const STANDARD =
  /^(\xa9...|name|titl|auth|perf|dscp|cprt|gnre|albm|yrrc|kywd|rtng|clsf|chpl|kind|tagc|tsel|hnti|hinf|XMP_|free|skip)$/;
/** Anything else is no box, and may be the frames of a damaged file. */
const BOX_TYPE = /^[ -~\xa9]{4}$/;

export function cleanMovie(length: number, read: Read): Cleaning {
  return new MovieCleaner(length, read).result;
}

class MovieCleaner {
  readonly result: Cleaning = { blanks: [], hadPosition: false };
  private readonly media: Box[];
  private readonly isFragmented: boolean;

  constructor(
    length: number,
    private readonly read: Read,
  ) {
    const top = boxesIn({ start: 0, end: length }, read);
    this.media = top.filter(({ type }) => type === "mdat");
    this.isFragmented = top.some(({ type }) => type === "moof");
    this.clean("file", top);
  }

  private clean(parent: string, boxes: Box[], placeKeys: number[] = []): void {
    for (const box of boxes) {
      const { type } = box;
      if (NEEDED.test(type) || (parent !== "ilst" && !BOX_TYPE.test(type))) continue;
      if (type === "cmov") {
        this.result.left ??= "unknown";
      } else if (CONTAINERS[parent]?.includes(type)) {
        if (type === "trak" && this.removeDataTrack(box)) continue;
        this.clean(type, this.childrenOf(box), type === "ilst" ? this.removePlaceKeys(boxes) : []);
      } else if (
        PLACE.test(type) ||
        placeKeys.includes(Buffer.from(type, "latin1").readUInt32BE()) ||
        (type === "----" &&
          PLACE_KEY.test(this.textOf(this.childrenOf(box).find((part) => part.type === "name")))) ||
        spanHoldsPosition(box, this.read)
      ) {
        if (type === "gps ") this.removeDashcamRecords(box);
        this.remove(box, true);
      } else if (parent === "udta" && !STANDARD.test(type)) {
        this.remove(box, false);
      }
    }
  }

  private childrenOf({ type, body, end }: Box): Box[] {
    // `meta` starts with a version in MP4, but not in QuickTime.
    const hasVersion = type === "meta" && this.read(body, 4).equals(Buffer.alloc(4));
    return boxesIn({ start: body + (hasVersion ? 4 : 0), end }, this.read);
  }

  private textOf(box: Box | undefined): string {
    return box ? this.read(box.body, Math.min(box.end - box.body, 256)).toString("latin1") : "";
  }

  private remove({ start, body, end }: Box, isPosition: boolean): void {
    this.result.blanks.push({ start: start + 4, end: start + 8, text: "free" }, { start: body, end });
    this.result.hadPosition ||= isPosition;
  }

  /** QuickTime's items refer to their keys by number, so a key keeps its place. Gives those numbers. */
  private removePlaceKeys(meta: Box[]): number[] {
    const list = meta.find(({ type }) => type === "keys");
    const keys = list ? boxesIn({ start: list.body + 8, end: list.end }, this.read) : [];
    return keys.flatMap((key, index) => {
      if (!PLACE_KEY.test(this.textOf(key))) return [];
      this.result.blanks.push({ start: key.body, end: key.end, text: "_" });
      return index + 1;
    });
  }

  /** Many dashcams put their records between the frames, and list each one's offset and size in this box. */
  private removeDashcamRecords({ body, end }: Box): void {
    for (let at = body + 8; at + 8 <= end; at += 8) {
      const entry = this.read(at, 8);
      const start = entry.readUInt32BE(0);
      if (this.read(start + 4, 8).toString("latin1") !== "freeGPS ") continue;
      this.result.blanks.push({ start: start + 8, end: start + entry.readUInt32BE(4) });
    }
  }

  /** Whether the track went. */
  private removeDataTrack(box: Box): boolean {
    const track = readDataTrack(box, this.read);
    if (!track || track.position === "none") return false;
    const { samples, position } = track;
    const isLocated = samples?.every(({ start, end }) =>
      this.media.some((data) => start >= data.body && end <= data.end),
    );
    if (!samples || !isLocated || this.isFragmented) {
      if (this.result.left !== "found") this.result.left = position;
      return false;
    }
    for (const sample of samples) this.result.blanks.push(sample);
    this.remove(box, position === "found");
    return true;
  }
}
