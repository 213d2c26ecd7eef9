// ssh makes one packet of whatever it reads at once, and hands over nothing of a packet until all of it has come.
// On a thin link a large one would look like a long silence and then like a wide link, and a cut would lose it whole.
import { Writable } from "node:stream";
import { setTimeout as delay } from "node:timers/promises";

/** With ssh's own bytes, this fills one TCP segment. */
const PIECE_BYTES = 1400;
const PAUSE_MS = 1;

export function inSmallPieces(output: Writable): Writable {
  const writeAll = async (bytes: Buffer): Promise<void> => {
    for (let at = 0; at < bytes.length; at += PIECE_BYTES) {
      await new Promise((resolve) => output.write(bytes.subarray(at, at + PIECE_BYTES), resolve));
      await delay(PAUSE_MS);
    }
  };
  output.on("error", () => {});
  return new Writable({
    writev: (chunks, done) =>
      void writeAll(Buffer.concat(chunks.map(({ chunk }) => chunk))).then(() => done()),
  });
}
