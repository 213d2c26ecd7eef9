// Recognizes a position in video or audio of any format.
import type { Span } from "../photo/directories.ts";
import { holdsPosition } from "../photo/traces.ts";
import { piecesOf, type Read } from "./bytes.ts";

/** Like those for photos, these are long enough not to turn up in compressed frames by chance. */
const TRACES = [
  // Coordinates as ISO 6709 writes them.
  /[+-]\d{1,6}\.\d{2,}[+-]\d{1,7}\.\d{2}/,
  // The tags of Matroska, Ogg, FLAC and MP3.
  /LOCATION(-\w+)?D[\x87z]|TXXX.{7}(location|LOCATION)\0|\0\0(location|LOCATION)=/s,
  // What a GPS receiver reports, as dashcams store it.
  /G[PN](RMC|GGA),[\d.]*,(A,)?\d|freeGPS |LIGOGPSINFO/,
  // The subtitles of drones and dashcams, and Sony's XML.
  /[NS]:?\d+\.\d{4,}[, ]+[EW]:?\d+\.\d{4}/,
  /GPS ?\(-?\d+\.\d+, ?-?\d|(latitude|Latitude|LATITUDE)("| ?[:=])/,
  // The records of GoPro, Canon and Insta360.
  /GPS5l.\0|(GPS9|GPRI|GLPI)\?.\0|CMT4II\*\0|8db42d694ccc418790edff439fe026bf/s,
];
/** An EXIF block is at most this long, so one of the pieces has all of it. */
const OVERLAP = 1 << 16;

export function spanHoldsPosition(span: Span, read: Read): boolean {
  for (const piece of piecesOf(span, read, OVERLAP)) {
    const text = piece.toString("latin1");
    if (TRACES.some((trace) => trace.test(text)) || holdsPosition(piece)) return true;
  }
  return false;
}
