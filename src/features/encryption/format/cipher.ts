// All that needs the age library. It is large, so load this file with `import()`, and only when it is needed.
import { randomBytes } from "node:crypto";
import {
  Decrypter,
  Encrypter,
  generateX25519Identity,
  identityToRecipient,
  type Stanza,
} from "age-encryption";
import { type OwnKey, publicKeyWord, recipientOf, type SecretKey } from "./keys.ts";
import { MAX_RECIPIENTS } from "./letter.ts";

export async function withPublicKey({ identity, seed }: SecretKey): Promise<OwnKey> {
  return { identity, seed, key: publicKeyWord(await identityToRecipient(identity), { identity, seed }) };
}

export async function generateKey(): Promise<OwnKey> {
  return withPublicKey({ identity: await generateX25519Identity(), seed: randomBytes(32).toString("hex") });
}

export async function encrypt(plain: Uint8Array, keys: string[]): Promise<Uint8Array> {
  const encrypter = new Encrypter();
  for (const key of new Set(keys)) encrypter.addRecipient(recipientOf(key));
  return encrypter.encrypt(plain);
}

export async function decrypt(
  ciphertext: Uint8Array,
  secrets: SecretKey[],
): Promise<Uint8Array | "no key fits" | "damaged"> {
  const decrypter = new Decrypter();
  // Each stanza is tried with each key, so a header with thousands of them would hold up the sync.
  decrypter.addIdentity({
    unwrapFileKey: (stanzas: Stanza[]) => {
      if (stanzas.length > MAX_RECIPIENTS + 1) throw new Error("too many recipients");
      return null;
    },
  });
  for (const { identity } of secrets) decrypter.addIdentity(identity);
  // The library asks its identities in turn, so it gets to this one only if the header is whole and no key fits.
  let isForOthers = false;
  decrypter.addIdentity({
    unwrapFileKey: () => {
      isForOthers = true;
      return null;
    },
  });
  try {
    return await decrypter.decrypt(ciphertext);
  } catch {
    return isForOthers ? "no key fits" : "damaged";
  }
}
