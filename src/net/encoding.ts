import zlib from "node:zlib";
import { systemCode } from "../model/errors.ts";
import { LinkError, TooLargeError } from "./errors.ts";

/** The limit on an answer, before and after it is unpacked. */
export const MAX_RESPONSE_BYTES = 32 * 1024 * 1024;

export function tooLarge(url: URL): TooLargeError {
  return new TooLargeError(`The answer to ${url.pathname} is over 32 MB, the limit, and was refused.`);
}

export function decompress(bytes: Buffer, encoding: string | undefined, url: URL): Buffer {
  if (bytes.length === 0 || !/br|gzip|deflate/i.test(encoding ?? "")) return bytes;
  try {
    const inflate = /br/i.test(encoding ?? "") ? zlib.brotliDecompressSync : zlib.unzipSync;
    return inflate(bytes, { maxOutputLength: MAX_RESPONSE_BYTES, chunkSize: 128 * 1024 });
  } catch (cause) {
    if (systemCode(cause) === "ERR_BUFFER_TOO_LARGE") throw tooLarge(url);
    throw new LinkError("cut", `The answer from ${url.host} arrived damaged.`, { sent: true, cause });
  }
}

/** As much as can be read of a body whose end is missing. */
export function decompressStart(bytes: Buffer, encoding = ""): string {
  if (!/br|gzip|deflate/i.test(encoding)) return bytes.toString();
  const [inflate, finishFlush] = /br/i.test(encoding)
    ? [zlib.brotliDecompressSync, zlib.constants.BROTLI_OPERATION_FLUSH]
    : [zlib.unzipSync, zlib.constants.Z_SYNC_FLUSH];
  try {
    return inflate(bytes, { finishFlush, maxOutputLength: MAX_RESPONSE_BYTES }).toString();
  } catch {
    return "";
  }
}
