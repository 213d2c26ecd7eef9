import {
  addContactKey,
  exportKeys,
  importKeys,
  keyInUse,
  listKeys,
  makeKey,
  publishKey,
  removeContactKey,
} from "../features/encryption/index.ts";
import { plural, shellWord } from "../formats/text/text.ts";
import { accountOf } from "./support/account.ts";
import type { Call } from "./support/command.ts";
import { print, printError, printJson, printRaw } from "./support/print.ts";
import { isTerminal } from "./support/terminal.ts";

export async function make(call: Call): Promise<void> {
  const account = accountOf(call);
  const { fingerprint, store } = await makeKey(account, { force: call.flag("force") });
  print(`Made a key for ${account.name}, with the fingerprint ${fingerprint}.`);
  print(
    `It is in ${store === "keyring" ? "the system keyring" : account.path("keys.json")}. Back it up: msync key export FILE`,
  );
  print(
    'Others need its public half: put it in your profile with "msync key publish", or send them "msync key show".',
  );
}

export function show(call: Call): void {
  const { key, fingerprint } = keyInUse(accountOf(call));
  print(key);
  if (isTerminal(1)) printError(`Fingerprint: ${fingerprint}`);
}

export function publish(call: Call): void {
  publishKey(accountOf(call));
  print('Queued your key as the profile field "msync key". The next sync sends it.');
}

export function add(call: Call): void {
  // A key that was pasted across two lines comes as several words.
  const [account = "", ...pieces] = call.words;
  const { handle, fingerprint, replaced, released } = addContactKey(
    accountOf(call),
    account,
    pieces.join(""),
  );
  print(
    `Pinned the key of ${handle} as checked: ${fingerprint}${replaced ? `, in place of ${replaced}` : ""}.`,
  );
  for (const line of released) print(`The next sync tries ${line} again.`);
}

export function list(call: Call): void {
  const account = accountOf(call);
  const keys = listKeys(account);
  if (call.flag("json")) return void printJson(keys);
  for (const { fingerprint, in_use, kept_in } of keys.own) {
    print(
      `${fingerprint}  ${(in_use ? "your key" : "your old key").padEnd(12)}  ${account.name}, in the ${kept_in}`,
    );
  }
  for (const { fingerprint, trust, account: handle, key, offered } of keys.contacts) {
    print(`${fingerprint}  ${trust.padEnd(12)}  ${handle}`);
    if (!offered) continue;
    print(
      `${offered.fingerprint}  ${"CHANGED".padEnd(12)}  ${handle} has this key in their profile now. Ask them which is right.`,
    );
    const add = `msync key add -a ${shellWord(account.name)} ${shellWord(handle)}`;
    print(`  To take the new one: ${add} ${offered.key}`);
    print(`  To keep the old one: ${add} ${key}`);
  }
  if (keys.own.length + keys.contacts.length === 0)
    printError('There are no keys. Make yours with "msync key new".');
}

export function remove(call: Call): void {
  const handle = removeContactKey(accountOf(call), call.words[0] ?? "");
  print(`Removed the key of ${handle}. The next one that their profile shows will be pinned as first seen.`);
}

export async function backUp(call: Call): Promise<void> {
  const file = call.words[0] === "-" ? undefined : call.words[0];
  const text = await exportKeys(accountOf(call), file);
  if (file === undefined) printRaw(text);
  else
    print(`Wrote your secret keys to ${file}. Whoever has that file can read your messages and sign as you.`);
}

export async function restore(call: Call): Promise<void> {
  const { added, inUse, isFirstInUse } = await importKeys(accountOf(call), call.words[0] ?? "-", {
    force: call.flag("force"),
  });
  print(`Imported ${plural(added, "new key")}. The key in use is ${inUse.fingerprint}.`);
  if (!isFirstInUse)
    printError("That is the key that this account had. To sign with the file's key instead, give --force.");
}
