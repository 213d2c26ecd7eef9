// The plain text of a message: a line with the signature, and then the JSON that it signs.
import { sign, verify } from "node:crypto";
import * as v from "valibot";
import { MARKER } from "../../../formats/post/carrier.ts";
import { type SecretKey, signingKeyOf, verifyingKeyOf } from "./keys.ts";

/** Signed along with the JSON, so that no signature made for another purpose can pass for one of a message. */
const CONTEXT = Buffer.from(`${MARKER} v1\n`);
const SIGNATURE_LINE_BYTES = 89;
/** Each recipient costs every reader some work, and anyone can send a message. */
export const MAX_RECIPIENTS = 100;
const MAX_HANDLE_LENGTH = 400;

const handle = v.pipe(v.string(), v.maxLength(MAX_HANDLE_LENGTH), v.regex(/^[^\s@]+@[^\s@]+$/));
const letterSchema = v.object({
  id: v.string(),
  from: handle,
  to: v.pipe(v.array(handle), v.nonEmpty(), v.maxLength(MAX_RECIPIENTS)),
  time: v.pipe(
    v.string(),
    v.check((time) => /^\d{4}-\d\d-\d\dT/.test(time) && !Number.isNaN(Date.parse(time))),
  ),
  cw: v.optional(v.string(), ""),
  body: v.string(),
});

export type Letter = v.InferOutput<typeof letterSchema>;

export interface SignedLetter {
  letter: Letter;
  isSignedBy(key: string): boolean;
}

export function signLetter(letter: Letter, secret: SecretKey): Buffer {
  const json = Buffer.from(JSON.stringify(letter));
  const signature = sign(null, Buffer.concat([CONTEXT, json]), signingKeyOf(secret));
  return Buffer.concat([Buffer.from(`${signature.toString("base64")}\n`), json]);
}

export function signedSizeOf(letter: Letter): number {
  return SIGNATURE_LINE_BYTES + Buffer.byteLength(JSON.stringify(letter));
}

/** Undefined if the bytes are not a letter. The signature is checked over the bytes as they came. */
export function readLetter(bytes: Uint8Array): SignedLetter | undefined {
  const whole = Buffer.from(bytes);
  const lineEnd = whole.indexOf("\n");
  const signature = Buffer.from(whole.toString("latin1", 0, Math.max(0, lineEnd)), "base64");
  const json = whole.subarray(lineEnd + 1);
  try {
    const letter = v.parse(letterSchema, JSON.parse(json.toString()));
    const isSignedBy = (key: string): boolean =>
      verify(null, Buffer.concat([CONTEXT, json]), verifyingKeyOf(key), signature);
    return signature.length === 64 ? { letter, isSignedBy } : undefined;
  } catch {
    return undefined;
  }
}
