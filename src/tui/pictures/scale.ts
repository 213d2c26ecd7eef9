// This folder puts pictures on a terminal. This file has `decoder.ts` scale one, `escapes.ts` turns the result into
// what a terminal understands, and `thumbnails.ts` keeps the small ones that stand among the posts.
import { execFile } from "node:child_process";
import path from "node:path";
import { MsyncError } from "../../model/errors.ts";
import { SECOND } from "../../model/time.ts";

export interface Scaling {
  file: string;
  /** The box, in pixels, that the picture has to fit. */
  width: number;
  height: number;
  /** `raw` is three bytes for each pixel. */
  format: "raw" | "png" | "jpeg";
}

export interface Picture {
  width: number;
  height: number;
  bytes: Buffer;
}

const LIMITS = { timeout: 30 * SECOND, killSignal: "SIGKILL", maxBuffer: 32 * 1024 * 1024 } as const;

export function scale(scaling: Scaling): Promise<Picture> {
  const words = [path.join(__dirname, "picture-decoder.cjs"), JSON.stringify(scaling)];
  return new Promise((resolve, reject) => {
    execFile(
      process.execPath,
      words,
      { ...LIMITS, encoding: "buffer", windowsHide: true },
      (failure, stdout, stderr) => {
        if (failure) {
          const reason = stderr.toString().trim().split("\n")[0] || "decoding it failed";
          return reject(new MsyncError(`The picture cannot be shown: ${reason}. o opens it.`));
        }
        const lineEnd = stdout.indexOf("\n");
        resolve({
          ...JSON.parse(stdout.toString("latin1", 0, lineEnd)),
          bytes: stdout.subarray(lineEnd + 1),
        });
      },
    );
  });
}
