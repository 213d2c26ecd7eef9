import { MsyncError, messageOf } from "../../../model/errors.ts";
import type { Account } from "../../../store/account/account.ts";
import { askKeyring, storeInKeyring } from "../../../store/account/keyring.ts";
import { Settings } from "../../../store/account/settings.ts";
import { type TokenStore, tokenStoreOf } from "../../../store/account/token.ts";
import { fingerprintOf, type OwnKey } from "../format/keys.ts";
import { changeKeyFile, type KeyFile, readKeyFile } from "./key-file.ts";

type StoredKey = KeyFile["own"][number];

/** The key in use is first. */
export function ownPublicKeys(account: Account): string[] {
  return readKeyFile(account).own.map(({ key }) => key);
}

/** Each key has an entry of its own, so that a new key can never be written over an old one. */
function keyringName({ name }: Account, key: string): string {
  return `${name} key ${fingerprintOf(key).replaceAll(" ", "")}`;
}

async function withSecret(account: Account, { key, secret }: StoredKey): Promise<OwnKey> {
  try {
    const kept = secret ?? (await askKeyring({ action: "get", account: keyringName(account, key) }));
    if (!kept) throw new Error("it is locked, or no longer holds it");
    const [identity = "", seed = ""] = kept.split(" ");
    return { key, identity, seed };
  } catch (cause) {
    throw new MsyncError(
      `Your secret key cannot be read from the keyring: ${messageOf(cause)}. Unlock it, or run "msync key import".`,
      { cause },
    );
  }
}

/**
 * The key in use is first. With `count`, the older ones are not asked for. An old key that the keyring has lost is
 * left out with a warning, or it would keep all later messages from being read, and the other keys from a backup.
 */
export async function ownSecretKeys(account: Account, count?: number): Promise<OwnKey[]> {
  const [inUse, ...older] = readKeyFile(account).own.slice(0, count);
  if (!inUse) return [];
  const keys = [await withSecret(account, inUse)];
  for (const stored of older) {
    try {
      keys.push(await withSecret(account, stored));
    } catch {
      account.warn(
        `Your old key ${fingerprintOf(stored.key)} cannot be read from the keyring, and is left out. "msync key import" can bring it back.`,
      );
    }
  }
  return keys;
}

/** A key is entrusted to the keyring only once the keyring has given it back. */
async function storedIn(
  account: Account,
  { key, identity, seed }: OwnKey,
  store: TokenStore,
): Promise<StoredKey> {
  const secret = `${identity} ${seed}`;
  if (store === "file") return { key, secret };
  await storeInKeyring(keyringName(account, key), secret);
  return { key };
}

/**
 * Keeps these keys where the token is kept, beside those that the account has. `takesOver` is asked under the lock,
 * with the key in use, whether the first of them is to be used from now on. Returns where they are.
 */
export async function addOwnKeys(
  account: Account,
  added: OwnKey[],
  takesOver: (inUse: string) => boolean,
): Promise<TokenStore> {
  const store = tokenStoreOf(Settings.read(account));
  const stored = await Promise.all(added.map((key) => storedIn(account, key, store)));
  changeKeyFile(account, (keys) => {
    const [inUse] = keys.own;
    const order = inUse && !takesOver(inUse.key) ? [...keys.own, ...stored] : [...stored, ...keys.own];
    keys.own = [...new Set(order.map(({ key }) => key))].flatMap(
      (key) => [...stored, ...keys.own].find((one) => one.key === key) ?? [],
    );
  });
  return store;
}

export async function moveOwnKeys(account: Account, store: TokenStore): Promise<void> {
  const elsewhere = readKeyFile(account).own.filter(({ secret }) => (secret ? "file" : "keyring") !== store);
  for (const stored of elsewhere) {
    const moved = await storedIn(account, await withSecret(account, stored), store);
    changeKeyFile(account, (keys) => {
      keys.own = keys.own.map((one) => (one.key === moved.key ? moved : one));
    });
    if (store === "file") await askKeyring({ action: "delete", account: keyringName(account, moved.key) });
  }
}
