// `keys.json` has the account's own keys
// (`own-keys.ts`) and those of its contacts (`contacts.ts`). `seen-parts.ts` remembers which posts have carried a
// message, and `waiting-parts.ts` keeps their content until the message is whole and listed.

import fs from "node:fs";
import * as v from "valibot";
import { shellWord } from "../../../formats/text/text.ts";
import { MsyncError } from "../../../model/errors.ts";
import type { Account } from "../../../store/account/account.ts";
import { ifPresent, parseJson, refuseNewerFormat, replaceFile } from "../../../store/disk/files.ts";

const FORMAT_VERSION = 1;

const contactSchema = v.object({
  account: v.string(),
  key: v.string(),
  trust: v.picklist(["checked", "first-seen"]),
  /** Another key that their profile has shown, about which the user has yet to decide. */
  offered: v.optional(v.string()),
  /** The keys that the user has decided against. A server may go on showing an old one for days. */
  dismissed: v.array(v.string()),
});
const keyFileSchema = v.object({
  /** The key in use is first. `secret` is absent if the keyring has it. */
  own: v.array(v.object({ key: v.string(), secret: v.optional(v.string()) })),
  contacts: v.array(contactSchema),
});

export type Contact = v.InferOutput<typeof contactSchema>;
export type KeyFile = v.InferOutput<typeof keyFileSchema>;

/** A damaged file is never taken for an empty one: that would unpin every key, and lose the secret ones. */
export function readKeyFile(account: Account): KeyFile {
  const file = account.path("keys.json");
  const text = ifPresent(() => fs.readFileSync(file, "utf8"));
  if (text === undefined) return { own: [], contacts: [] };
  const stored = parseJson(text.replace(/^\ufeff/, "")) as { format_version?: number } | undefined;
  refuseNewerFormat(file, stored?.format_version, FORMAT_VERSION);
  const { success, output } = v.safeParse(keyFileSchema, stored);
  if (success) return output;
  throw new MsyncError(
    `${file} is damaged. Restore it from a backup, or move it away and run "msync key import".`,
  );
}

export function changeKeyFile<Result>(account: Account, change: (keys: KeyFile) => Result): Result {
  return account.locked(() => {
    const keys = readKeyFile(account);
    const before = JSON.stringify(keys);
    const result = change(keys);
    if (JSON.stringify(keys) !== before) {
      const text = JSON.stringify({ format_version: FORMAT_VERSION, ...keys }, undefined, 2);
      replaceFile(account.path("keys.json"), `${text}\n`);
    }
    return result;
  });
}

export function noKeyYet({ name }: Account): string {
  return `this account has no key yet; make one with "msync key new -a ${shellWord(name)}"`;
}
