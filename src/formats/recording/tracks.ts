// The tracks of an MP4 or QuickTime file that are neither picture nor sound. Cameras record their route in those.
import { type Box, boxesIn } from "../photo/boxes.ts";
import type { Span } from "../photo/directories.ts";
import type { Read } from "./bytes.ts";
import { spanHoldsPosition } from "./traces.ts";

export interface DataTrack {
  /** Where its data lies, apart from what is in fragments. Undefined if its tables are damaged. */
  samples?: Span[];
  /** `unknown` for a maker's own format. */
  position: "none" | "found" | "unknown";
}

const PICTURE_OR_SOUND = ["vide", "soun", "auxv", "pict"];
/** Time codes, subtitles, streaming hints, and the data of Apple, GoPro and Google. */
const READABLE = /^(tmcd|text|tx3g|wvtt|stpp|mp4s|c[67]08|rtp |mebx|gpmd|camm)$/;
/** The kinds of sample in a `camm` track that are positions on earth. */
const CAMM_PLACES = [5, 6];
/** Hours of data. A damaged table must not fill the memory. */
const MAX_SAMPLES = 2_000_000;

/** Undefined for picture and sound. */
export function readDataTrack(track: Box, read: Read): DataTrack | undefined {
  const boxAt = (...path: string[]): Box | undefined =>
    path.reduce<Box | undefined>(
      (parent, name) =>
        parent && boxesIn({ start: parent.body, end: parent.end }, read).find(({ type }) => type === name),
      track,
    );
  const bodyOf = (box: Box | undefined): Buffer =>
    box ? read(box.body, box.end - box.body) : Buffer.alloc(0);
  const table = (name: string): Buffer => bodyOf(boxAt("mdia", "minf", "stbl", name));
  const handler = bodyOf(boxAt("mdia", "hdlr")).toString("latin1", 8, 12);
  if (handler === "" || PICTURE_OR_SOUND.includes(handler)) return undefined;

  const description = table("stsd").toString("latin1");
  const format = description.slice(12, 16);
  let samples: Span[];
  try {
    samples = samplesOf(table);
  } catch (error) {
    if ((error as Error).name === "RangeError") return { position: "unknown" };
    throw error;
  }
  const isPlace = (sample: Span): boolean =>
    format === "camm"
      ? CAMM_PLACES.includes(read(sample.start + 2, 1)[0] ?? 0)
      : spanHoldsPosition(sample, read);
  const isFound = /quicktime\.location/.test(description) || samples.some(isPlace);
  // Some dashcams call their own format `gpmd`. And only its samples show what a `camm` track has.
  const isGoPro = ({ start }: Span): boolean => read(start, 4).toString("latin1") === "DEVC";
  const isKnown =
    READABLE.test(format) &&
    (format !== "gpmd" || samples.every(isGoPro)) &&
    (format !== "camm" || samples.length > 0);
  return { samples, position: isFound ? "found" : isKnown ? "none" : "unknown" };
}

/** Samples lie in chunks. The tables have each chunk's offset, its number of samples, and each sample's size. */
function samplesOf(table: (name: string) => Buffer): Span[] {
  const [runs, sizes, short, long] = [table("stsc"), table("stsz"), table("stco"), table("co64")];
  const offsets = long.length > 0 ? long : short;
  const [commonSize, count] = [sizes.readUInt32BE(4), sizes.readUInt32BE(8)];
  if (count > MAX_SAMPLES) throw new RangeError("too many samples");
  const samples: Span[] = [];
  for (let chunk = 0, run = 0; samples.length < count; chunk++) {
    if (run + 1 < runs.readUInt32BE(4) && runs.readUInt32BE(20 + run * 12) === chunk + 1) run++;
    let start = offsets === long ? long.readUIntBE(10 + chunk * 8, 6) : short.readUInt32BE(8 + chunk * 4);
    for (let left = runs.readUInt32BE(12 + run * 12); left > 0 && samples.length < count; left--) {
      const end = start + (commonSize || sizes.readUInt32BE(12 + samples.length * 4));
      samples.push({ start, end });
      start = end;
    }
  }
  return samples;
}
