import fs from "node:fs";
import { safeText, unicodeEscape } from "../../formats/text/text.ts";
import { systemCode } from "../../model/errors.ts";

const [STDOUT, STDERR] = [1, 2];

/** Waits for a slow reader, and returns false once the reader has gone, as `head` does. */
function write(fd: number, text: string): boolean {
  if (process.platform === "win32") {
    return (fd === STDOUT ? process.stdout : process.stderr).write(text) || true;
  }
  for (let bytes = Buffer.from(text); bytes.length > 0; ) {
    try {
      bytes = bytes.subarray(fs.writeSync(fd, bytes));
    } catch (error) {
      if (["EPIPE", "EBADF", "EIO", "ECONNRESET"].includes(systemCode(error) ?? "")) return false;
      if (systemCode(error) !== "EAGAIN") throw error;
      Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 5);
    }
  }
  return true;
}

/** For text that has been made safe and then given escapes of our own. */
export function printRaw(text: string, stream: "stdout" | "stderr" = "stdout"): boolean {
  return write(stream === "stdout" ? STDOUT : STDERR, text);
}

export function print(text: string): boolean {
  return write(STDOUT, `${safeText(text)}\n`);
}

export function printError(text: string): void {
  write(STDERR, `${safeText(text)}\n`);
}

/** JSON leaves C1 controls and bidirectional overrides raw, so they are escaped here. */
export function toSafeJson(value: unknown): string {
  return JSON.stringify(value).replace(/[\u007f-\u009f\u2028-\u202e\u2066-\u2069]/g, unicodeEscape);
}

export function printJson(value: unknown): boolean {
  return write(STDOUT, `${toSafeJson(value)}\n`);
}

export function printStack(error: unknown): void {
  for (let cause = error; cause instanceof Error; cause = cause.cause) {
    printError(cause.stack ?? cause.message);
  }
}

export function warn(message: string): void {
  printError(`msync: ${message}`);
}

/** Writes over the last such text, on a terminal only. It needs no timer, so it serves work that never yields. */
export function showProgress(text: string | undefined): void {
  const isTerminal = process.getBuiltinModule("node:tty").isatty(STDERR) && process.env.TERM !== "dumb";
  if (isTerminal) write(STDERR, `\r\x1b[K${text ?? ""}`);
}
