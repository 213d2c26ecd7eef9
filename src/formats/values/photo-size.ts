import { UsageError } from "../../model/errors.ts";

/** The longest side in pixels, `auto` for what the server keeps, or `original` for no scaling at all. */
export type PhotoSize = number | "auto" | "original";

export const PHOTO_SIZE_EXAMPLES = ["auto", "original", "1024", "1600", "2048"];
/** A smaller number is more likely meant as megabytes or megapixels. */
const MIN_SIDE = 16;

export function parsePhotoSize(typed: string): PhotoSize {
  const word = typed.trim().toLowerCase();
  if (word === "auto" || word === "original") return word;
  const side = Number(/^(\d+) ?(px)?$/.exec(word)?.[1]);
  if (side >= MIN_SIDE) return side;
  throw new UsageError(
    `"${typed}" is not a photo size; give the longest side in pixels (${MIN_SIDE} or more, such as 1600), auto or original.`,
  );
}
