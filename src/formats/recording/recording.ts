// This folder takes the position out of video and audio, without decoding it or holding it in memory. `movie.ts`
// finds what has to be overwritten in an MP4 or QuickTime file, with `tracks.ts` for tracks of data. Other formats
// are only searched, by `traces.ts`.
import { piecesOf, type Read, withBlanks } from "./bytes.ts";
import { type Cleaning, cleanMovie } from "./movie.ts";
import { spanHoldsPosition } from "./traces.ts";

export interface Recording extends Pick<Cleaning, "hadPosition" | "left"> {
  /** The file as it may be published, in pieces. Absent if nothing is removed. */
  content?: () => Iterable<Buffer>;
}

const FIRST_BOX = /^(ftyp|moov|mdat|free|skip|wide)$/;
/** Their tags are text, so a search finds a position. Cameras put their own binary data into AVI or MPEG. */
const SEARCHABLE = /^audio\/|webm|matroska|ogg/;

export function cleanRecording(length: number, read: Read, mimeType: string): Recording {
  const { blanks, hadPosition, left }: Cleaning = FIRST_BOX.test(read(4, 4).toString("latin1"))
    ? cleanMovie(length, read)
    : { blanks: [], hadPosition: false, left: SEARCHABLE.test(mimeType) ? undefined : "unknown" };
  const whole = { start: 0, end: length };
  const cleaned = withBlanks(read, blanks);
  return {
    content: blanks.length > 0 ? () => piecesOf(whole, cleaned) : undefined,
    hadPosition,
    // The result is searched as a whole, since a position can also lie between the frames or in a damaged part.
    left: spanHoldsPosition(whole, cleaned) ? "found" : left,
  };
}
