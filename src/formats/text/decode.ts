import { isUtf8 } from "node:buffer";
import { stripVTControlCharacters } from "node:util";
import { MsyncError, UsageError } from "../../model/errors.ts";

export interface Decoded {
  /** With `\n` line ends and no byte-order mark. */
  text: string;
  /** Set when the encoding had to be guessed. */
  notice?: string;
}

const SAVE_AS_UTF8 = "Open it in the editor that wrote it, and save it as UTF-8.";

/** Decodes a text file, detecting its encoding and unifying its line ends. `name` is for messages. */
export function decodeText(bytes: Buffer, name: string, encoding?: string): Decoded {
  const label = markedEncoding(bytes) ?? encoding ?? unmarkedUtf16(bytes);
  if (label !== undefined) return { text: tidy(decodeAs(bytes, label, name), name) };
  if (isUtf8(bytes)) return { text: tidy(bytes.toString("utf8"), name) };
  const text = decodeAs(bytes, "windows-1252", name);
  if (!readsAsWestern(text)) {
    const line = bytes
      .toString("latin1")
      .split("\n")
      .findIndex((one) => !isUtf8(Buffer.from(one, "latin1")));
    throw new MsyncError(
      `${name} is not UTF-8 (see line ${line + 1}), and does not read as Windows-1252. ${SAVE_AS_UTF8}`,
    );
  }
  return { text: tidy(text, name), notice: `${name} is not UTF-8; read it as Windows-1252.` };
}

function markedEncoding(bytes: Buffer): string | undefined {
  const start = bytes.toString("hex", 0, 3);
  if (start === "efbbbf") return "utf-8";
  if (start.startsWith("fffe")) return "utf-16le";
  return start.startsWith("feff") ? "utf-16be" : undefined;
}

/**
 * Detects UTF-16 without a byte-order mark. Each ASCII character in it has a zero byte, so the zeros fall
 * mostly on even offsets or mostly on odd ones.
 */
function unmarkedUtf16(bytes: Buffer): string | undefined {
  if (bytes.length % 2 !== 0 || !bytes.includes(0)) return undefined;
  const zeros = (side: number): number => bytes.filter((byte, at) => byte === 0 && at % 2 === side).length;
  const [even, odd] = [zeros(0), zeros(1)];
  if (Math.max(even, odd) < bytes.length / 20) return undefined;
  if (odd > even * 4) return "utf-16le";
  return even > odd * 4 ? "utf-16be" : undefined;
}

function decodeAs(bytes: Buffer, label: string, name: string): string {
  let decoder: InstanceType<typeof TextDecoder>;
  try {
    decoder = new TextDecoder(label, { fatal: true });
  } catch (cause) {
    throw new UsageError(`--encoding ${label} is not known; try a name such as windows-1251.`, { cause });
  }
  try {
    // Streaming avoids a shortcut in Node 20 and 22 that reads Windows-1252 as Latin-1.
    return decoder.decode(bytes, { stream: true }) + decoder.decode();
  } catch (cause) {
    throw new MsyncError(`${name} is not valid ${label}. ${SAVE_AS_UTF8}`, {
      cause,
    });
  }
}

/**
 * Whether text decoded as Windows-1252 looks plausible. Other code pages and damaged UTF-8 come out as runs
 * of accented letters, or as symbols inside words.
 */
function readsAsWestern(text: string): boolean {
  const unassigned = /[\u0080-\u009f]/;
  const accentRun = /[À-ÿŒœŠšŸŽžƒ]{4}|(?<!\p{L})[À-ÿ]{3}(?!\p{L})|[^\p{ASCII}]{6}/u;
  const symbolInWord = /\p{L}[¤¦§¨¬¯±³¶¸¹¼¾¥£×÷ˆ˜†‡‰]+\p{L}|ƒ/u;
  const utf8Pair = /[ÂÃ][\u00a0-¿]|â€|ðŸ/;
  return ![unassigned, accentRun, symbolInWord, utf8Pair].some((sign) => sign.test(text));
}

function tidy(text: string, name: string): string {
  if (text.includes("\0")) {
    throw new MsyncError(`${name} is not a text file, or is in an unknown encoding. ${SAVE_AS_UTF8}`);
  }
  // Concatenated files have byte-order marks in the middle, and DOS editors end a file with Ctrl-Z.
  const unmarked = text.replace(/^\ufeff+/gm, "").replaceAll("\x1a", "");
  // Text that was piped from a terminal program may be coloured.
  const plain = unmarked.includes("\x1b") ? stripVTControlCharacters(unmarked) : unmarked;
  return plain.replace(/\r*\n|\r/g, "\n");
}
