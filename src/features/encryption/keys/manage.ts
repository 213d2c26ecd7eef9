// The keys for encrypted messages: the account's own, and those of its contacts.

import fs from "node:fs";
import { queueProfile } from "../../../app/queue/profile.ts";
import { decodeText } from "../../../formats/text/decode.ts";
import { parseAccountReference, recipientsOf } from "../../../formats/values/address.ts";
import { holdOf } from "../../../model/delivery.ts";
import { MsyncError, UsageError } from "../../../model/errors.ts";
import { isReleasedBy } from "../../../model/holds.ts";
import { isWebUrl } from "../../../model/ids.ts";
import type { Account } from "../../../store/account/account.ts";
import { refuseArchiveOnly } from "../../../store/account/accounts.ts";
import { References } from "../../../store/account/references.ts";
import { StateFile } from "../../../store/account/state-file.ts";
import type { TokenStore } from "../../../store/account/token.ts";
import { FILE_MODE } from "../../../store/disk/files.ts";
import { Addressing } from "../../../store/drafts/addressing.ts";
import { readPostBytes } from "../../../store/drafts/source.ts";
import { isDoubtful, retryHeld } from "../../../store/outbox/changes.ts";
import { openOutbox } from "../../../store/outbox/outbox.ts";
import { readQueuedPost } from "../../../store/outbox/post-files.ts";
import { generateKey, withPublicKey } from "../format/cipher.ts";
import {
  fingerprintOf,
  formatKeyFile,
  KEY_FIELD,
  type OwnKey,
  parseKeyFile,
  parsePublicKey,
} from "../format/keys.ts";
import { pinChecked, unpin } from "./contacts.ts";
import { noKeyYet, readKeyFile } from "./key-file.ts";
import { addOwnKeys, ownPublicKeys, ownSecretKeys } from "./own-keys.ts";

export interface KeyView {
  key: string;
  fingerprint: string;
}

export interface KeyList {
  /** The key in use is first. */
  own: (KeyView & { in_use: boolean; kept_in: TokenStore })[];
  /** `offered` is another key that their profile has shown. */
  contacts: (KeyView & { account: string; trust: string; offered: KeyView | null })[];
}

function viewOf(key: string): KeyView {
  return { key, fingerprint: fingerprintOf(key) };
}

function withoutKey(account: Account): MsyncError {
  return new MsyncError(`${noKeyYet(account).replace(/^this/, "This")}.`);
}

export async function makeKey(
  account: Account,
  { force }: { force: boolean },
): Promise<KeyView & { store: TokenStore }> {
  refuseArchiveOnly(account);
  const takesOver = (inUse: string | undefined): boolean => {
    if (force || inUse === undefined) return true;
    throw new MsyncError(
      `This account has a key already (${fingerprintOf(inUse)}). --force makes another; the old one stays for old messages, and your contacts will have to accept the new one.`,
    );
  };
  takesOver(ownPublicKeys(account)[0]);
  const made = await generateKey();
  return { ...viewOf(made.key), store: await addOwnKeys(account, [made], takesOver) };
}

export function keyInUse(account: Account): KeyView {
  const [key] = ownPublicKeys(account);
  if (!key) throw withoutKey(account);
  return viewOf(key);
}

export function publishKey(account: Account): void {
  queueProfile(account, { fields: [{ name: KEY_FIELD, value: keyInUse(account).key }] });
}

export function listKeys(account: Account): KeyList {
  const { own, contacts } = readKeyFile(account);
  return {
    own: own.map(({ key, secret }, index) => ({
      ...viewOf(key),
      in_use: index === 0,
      kept_in: secret ? "file" : "keyring",
    })),
    contacts: contacts
      .toSorted((one, other) => one.account.localeCompare(other.account))
      .map(({ account, key, trust, offered }) => ({
        account,
        ...viewOf(key),
        trust,
        offered: offered ? viewOf(offered) : null,
      })),
  };
}

function handleOf(account: Account, typed: string): string {
  const reference = new References(account).person(parseAccountReference(typed, false));
  if (isWebUrl(reference))
    throw new UsageError(
      "That address does not show the handle. Give the account as user@host, as you would mention it.",
    );
  return new Addressing(new StateFile(account)).handleOf(reference);
}

/** Releases the encrypted messages that are held and mention this account. Returns their lines. */
function releaseMessagesTo(account: Account, handle: string): string[] {
  const outbox = openOutbox(account);
  const addressing = new Addressing(outbox.store);
  return retryHeld(outbox, (entry) => {
    if (entry.kind !== "post" || isDoubtful(outbox, entry)) return false;
    if (!entry.isEncrypted && !isReleasedBy(holdOf(outbox.onLine(entry.line)?.stage), "key")) return false;
    const { draft } = readQueuedPost(account, entry.file ?? "");
    return recipientsOf(draft?.body ?? "").some((acct) => addressing.handleOf(acct) === handle);
  });
}

/** Pins a key as checked. `replaced` is the fingerprint of another key that was pinned before. */
export function addContactKey(
  account: Account,
  typedAccount: string,
  typedKey: string,
): KeyView & { handle: string; replaced?: string; released: string[] } {
  const [handle, key] = [handleOf(account, typedAccount), parsePublicKey(typedKey)];
  const before = pinChecked(account, handle, key)?.key;
  const replaced = before && before !== key ? fingerprintOf(before) : undefined;
  return { ...viewOf(key), handle, replaced, released: releaseMessagesTo(account, handle) };
}

/** Held messages stay held: they would now go to whatever key the server shows. */
export function removeContactKey(account: Account, typedAccount: string): string {
  const handle = handleOf(account, typedAccount);
  if (!unpin(account, handle))
    throw new MsyncError(`No key is pinned for ${handle}. "msync key list" shows what is.`);
  return handle;
}

/** The account's secret keys, as the text of a file. With `file` it is also written, and no file is replaced. */
export async function exportKeys(account: Account, file?: string): Promise<string> {
  const keys = await ownSecretKeys(account);
  if (keys.length === 0) throw withoutKey(account);
  const text = formatKeyFile(account.name, keys);
  if (file === undefined) return text;
  if (fs.existsSync(file))
    throw new MsyncError(`${file} exists already, and is left as it is. Give another name.`);
  fs.writeFileSync(file, text, { flag: "wx", mode: FILE_MODE, flush: true });
  return text;
}

/** Keys are ASCII, so a comment in some unknown encoding does no harm. */
function asciiIn(bytes: Buffer): string {
  try {
    return decodeText(bytes, "").text;
  } catch {
    return bytes.toString("latin1");
  }
}

/**
 * Adds the keys of an exported file, or of standard input for `-`. Its first key is used from now on if the account
 * had none, or only one that the file has replaced, or with `force`.
 */
export async function importKeys(
  account: Account,
  file: string,
  { force }: { force: boolean },
): Promise<{ added: number; inUse: KeyView; isFirstInUse: boolean }> {
  const name = file === "-" ? "stdin" : file;
  const text = asciiIn(readPostBytes(file === "-" ? 0 : file, name));
  const keys: OwnKey[] = [];
  for (const secret of parseKeyFile(text, name)) {
    const whole = await withPublicKey(secret).catch(() => undefined);
    if (!whole || (secret.key && secret.key !== whole.key)) {
      throw new MsyncError(`${name}: key ${keys.length + 1} is mistyped or damaged. Nothing was imported.`);
    }
    keys.push(whole);
  }
  const before = ownPublicKeys(account);
  await addOwnKeys(account, keys, (inUse) => force || keys.some(({ key }) => key === inUse));
  const inUse = keyInUse(account);
  return {
    added: ownPublicKeys(account).length - before.length,
    inUse,
    isFirstInUse: inUse.key === keys[0]?.key,
  };
}
