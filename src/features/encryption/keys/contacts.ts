// The pinned keys of other accounts, by their full handles. Only the user ever replaces one.
import type { Account } from "../../../store/account/account.ts";
import { type Contact, changeKeyFile } from "./key-file.ts";

/**
 * Takes note of the key that a profile shows, and returns what is pinned afterwards. A profile that shows none
 * changes nothing, or a server could unpin a key by hiding it.
 */
export function noteProfileKey(
  account: Account,
  handle: string,
  shown: string | undefined,
): { contact?: Contact; news?: "pinned" | "changed" } {
  return changeKeyFile(account, ({ contacts }) => {
    const contact = contacts.find((known) => known.account === handle);
    if (!shown) return { contact };
    if (!contact) {
      const pinned: Contact = { account: handle, key: shown, trust: "first-seen", dismissed: [] };
      contacts.push(pinned);
      return { contact: pinned, news: "pinned" };
    }
    if ([contact.key, contact.offered, ...contact.dismissed].includes(shown)) return { contact };
    contact.offered = shown;
    return { contact, news: "changed" };
  });
}

/** Pins a key that the user has checked, which decides against all others. Returns what was pinned before. */
export function pinChecked(account: Account, handle: string, key: string): Contact | undefined {
  return changeKeyFile(account, (keys) => {
    const before = keys.contacts.find((known) => known.account === handle);
    const others = before ? [...before.dismissed, before.key, before.offered ?? key] : [];
    const dismissed = [...new Set(others)].filter((other) => other !== key);
    keys.contacts = [
      ...keys.contacts.filter((known) => known !== before),
      { account: handle, key, trust: "checked", dismissed },
    ];
    return before;
  });
}

/** Returns whether a key was pinned. */
export function unpin(account: Account, handle: string): boolean {
  return changeKeyFile(account, (keys) => {
    const { length } = keys.contacts;
    keys.contacts = keys.contacts.filter((known) => known.account !== handle);
    return keys.contacts.length < length;
  });
}
