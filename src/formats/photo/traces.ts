// Recognizes a position in bytes of any format.
import { directoryAt, firstDirectory, GPS_TAG } from "./directories.ts";

/** XMP's coordinates, in the spellings of cameras and drones, and the place names that editors derive from them. */
const XMP =
  /(:|GPS|Gps)(Dest)?(Latitude|Longt?itude)|GPSCoordinates|:(City|Sublocation|Location(Created|Shown)?)\s*[=>]/;
/** The three boxes in which phones put the place of an MP4 or QuickTime video. */
const VIDEO = /\xa9xyz.{4}[+-]\d|\0{3}.loci\0{4}|quicktime\.location\.ISO6709/s;
const TIFF_HEADER = /II\*\0|MM\0\*/g;
/** IPTC's records for a location's name, the city and the place within it. */
const IPTC_PLACES = [27, 90, 92].map((record) => Buffer.from([0x1c, 2, record, 0]));
/** The latitude and longitude of the camera and of its subject, and the name of the area. */
const PLACE_TAGS = [2, 4, 20, 22, 28];

/** Its patterns are long enough not to turn up in pixels by chance, so it can search a whole file. */
export function holdsPosition(bytes: Buffer): boolean {
  const text = bytes.toString("latin1");
  if (XMP.test(text) || VIDEO.test(text)) return true;
  for (const { index } of text.matchAll(TIFF_HEADER)) if (hasGpsTags(bytes.subarray(index))) return true;
  return false;
}

export function metadataHoldsPosition(metadata: Buffer): boolean {
  return holdsPosition(metadata) || IPTC_PLACES.some((record) => metadata.includes(record));
}

function hasGpsTags(tiff: Buffer): boolean {
  const pointer = firstDirectory(tiff)?.tags.find(({ id }) => id === GPS_TAG);
  // A pointer is a single number. That tells it from pixels that happen to follow a header's four bytes.
  if (!pointer || pointer.value.end - pointer.value.start !== 4) return false;
  return directoryAt(tiff, pointer.number)?.tags.some(({ id }) => PLACE_TAGS.includes(id)) ?? false;
}
