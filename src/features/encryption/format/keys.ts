// A key is two keys: one of age, to which others encrypt, and one of Ed25519, with which its owner signs.
import { createHash, createPrivateKey, createPublicKey, type KeyObject } from "node:crypto";
import { fieldsOf } from "../../../formats/html/profile-text.ts";
import { MsyncError } from "../../../model/errors.ts";
import type { Author } from "../../../model/status.ts";

/** The name of the profile field that holds the public key. */
export const KEY_FIELD = "msync key";

/** Only lower-case letters, digits and hyphens, which no server takes for a link or for markup. */
const PUBLIC_KEY = /msync1-(age1[02-9ac-hj-np-z]{58})-([0-9a-f]{64})-([0-9a-f]{8})/;
const IDENTITY = /^AGE-SECRET-KEY-1[02-9AC-HJ-NP-Z]{58}$/;
const SIGNING_LINE = /^#\s*signing key:\s*([0-9a-f]{64})$/i;
/** `node:crypto` takes a bare Ed25519 seed only inside PKCS #8, where these bytes stand before it. */
const PKCS8_PREFIX = "302e020100300506032b657004220420";

export interface SecretKey {
  /** As age writes it: `AGE-SECRET-KEY-1…`. */
  identity: string;
  /** The Ed25519 seed, in hex. */
  seed: string;
}

export interface OwnKey extends SecretKey {
  key: string;
}

function sha256(text: string): string {
  return createHash("sha256").update(text).digest("hex");
}

export function signingKeyOf({ seed }: SecretKey): KeyObject {
  return createPrivateKey({ key: Buffer.from(PKCS8_PREFIX + seed, "hex"), format: "der", type: "pkcs8" });
}

/** The public key as one word. `recipient` is the public half of the secret's age identity. */
export function publicKeyWord(recipient: string, secret: SecretKey): string {
  const { x = "" } = createPublicKey(signingKeyOf(secret)).export({ format: "jwk" });
  const word = `msync1-${recipient}-${Buffer.from(x, "base64url").toString("hex")}`;
  return `${word}-${sha256(word).slice(0, 8)}`;
}

export function recipientOf(key: string): string {
  return PUBLIC_KEY.exec(key)?.[1] ?? "";
}

export function verifyingKeyOf(key: string): KeyObject {
  const x = Buffer.from(PUBLIC_KEY.exec(key)?.[2] ?? "", "hex").toString("base64url");
  return createPublicKey({ key: { kty: "OKP", crv: "Ed25519", x }, format: "jwk" });
}

export function fingerprintOf(key: string): string {
  return sha256(key)
    .slice(0, 24)
    .replace(/.{4}(?!$)/g, "$& ");
}

/** The key in a text, which may have been wrapped or quoted on its way. */
function keyIn(text: string): string | undefined {
  const [key, , , checksum] = PUBLIC_KEY.exec(text.replace(/[\s\p{Cf}]/gu, "").toLowerCase()) ?? [];
  return key && sha256(key.slice(0, key.lastIndexOf("-"))).startsWith(checksum ?? "-") ? key : undefined;
}

export function parsePublicKey(typed: string): string {
  const key = keyIn(typed);
  if (key) return key;
  // What was typed is not repeated, since it may be a secret.
  throw new MsyncError(
    /AGE-SECRET-KEY/i.test(typed)
      ? 'That is a secret key. Ask for the word that "msync key show" prints.'
      : /msync1-/i.test(typed)
        ? "That key is cut short or mistyped: its check digits do not fit."
        : 'That is not a key. It is the word, beginning with msync1-, that "msync key show" prints.',
  );
}

/** The key that a profile shows. Anyone may quote a friend's key, so only the field of that name counts. */
export function publishedKeyOf(author: Author): string | undefined {
  const field = fieldsOf(author).find(({ name }) => name.trim().toLowerCase() === KEY_FIELD);
  return field && keyIn(field.value);
}

/** The keys as an identity file of age, which takes the signing keys for comments. The key in use is first. */
export function formatKeyFile(account: string, keys: OwnKey[]): string {
  const blocks = keys.map(
    ({ key, seed, identity }) => `# public key: ${key}\n# signing key: ${seed}\n${identity}\n`,
  );
  return [`# The secret keys of ${account} for msync. Keep this file private.\n`, ...blocks].join("\n");
}

/** `key` is the public key that the file names beside the secret, if it does. */
export function parseKeyFile(text: string, name: string): (SecretKey & { key?: string })[] {
  const keys: (SecretKey & { key?: string })[] = [];
  let above: { seed?: string; key?: string } = {};
  for (const [index, line] of text
    .split("\n")
    .map((one) => one.trim())
    .entries()) {
    const place = `${name}:${index + 1}`;
    if (line === "" || line.startsWith("#")) {
      above = {
        seed: SIGNING_LINE.exec(line)?.[1]?.toLowerCase() ?? above.seed,
        key: keyIn(line) ?? above.key,
      };
    } else if (!IDENTITY.test(line)) {
      throw new MsyncError(
        `${place}: this is no secret key. Expected the file that "msync key export" writes.`,
      );
    } else if (!above.seed) {
      throw new MsyncError(`${place}: this key has no whole "# signing key:" line above it.`);
    } else {
      keys.push({ identity: line, seed: above.seed, key: above.key });
      above = {};
    }
  }
  if (above.seed) throw new MsyncError(`${name} is cut short: its last key has no AGE-SECRET-KEY line.`);
  if (keys.length > 0) return keys;
  throw new MsyncError(`${name} holds no key. Expected the file that "msync key export" writes.`);
}
