import { percentEscape } from "../text/text.ts";

const MAX_BYTES = 180;
/** The first letter of a name that Windows takes for a device, whatever ending follows. */
const DEVICE_START = /^(?=(?:con|prn|aux|nul|com\d|lpt\d)(?:\.|$))./i;

/** Turns an untrusted id or name into a single safe file name. Different inputs give different names. */
export function escapeFileName(name: string): string {
  let escaped = name.replace(/[\p{C}/\\:*?"<>|%]|^[.\s-]|[.\s]$/gu, percentEscape);
  if (process.platform === "win32") escaped = escaped.replace(DEVICE_START, percentEscape);
  if (Buffer.byteLength(escaped) <= MAX_BYTES) return escaped || "%";
  return `${[...escaped].slice(0, 40).join("")}%~${hashOf(name)}`;
}

export function unescapeFileName(name: string): string {
  return name.replace(/(%[0-9A-F]{2})+/g, (run) => Buffer.from(run.replaceAll("%", ""), "hex").toString());
}

export function hashOf(content: string | Buffer): string {
  // Loaded on use: it would add a few milliseconds to the start of every command.
  const crypto = process.getBuiltinModule("node:crypto");
  return crypto.createHash("sha256").update(content).digest("hex").slice(0, 20);
}
