import { closestWord, suggestion } from "../formats/text/suggest.ts";
import { parseSlots } from "../formats/values/slots.ts";
import { messageOf, UsageError } from "../model/errors.ts";
import type { Timeline } from "../model/timeline.ts";
import type { Account } from "../store/account/account.ts";
import { ruleFor, SETTING_NAMES } from "../store/account/setting-rules.ts";
import { PEOPLE_SETTING, parsePullOrder, Settings } from "../store/account/settings.ts";
import {
  checkTokenShape,
  moveToken,
  readToken,
  saveToken,
  type TokenStore,
  tokenStoreOf,
} from "../store/account/token.ts";

export type { TokenStore };

/** What the original C++ msync lists, in its order. */
const LISTED_VALUES = [
  "file_version",
  "account_name",
  "instance_url",
  "access_token",
  "last_home_id",
  "last_dm_id",
  "last_bookmark_id",
  "last_notification_id",
];
const LISTED_FLAGS = [
  "is_default",
  "exclude_follows",
  "exclude_favs",
  "exclude_boosts",
  "exclude_mentions",
  "exclude_polls",
];
const LISTED_PULLS = ["pull_home", "pull_dms", "pull_bookmarks", "pull_notifications"];
const ALWAYS_LISTED = [...LISTED_VALUES, ...LISTED_FLAGS, ...LISTED_PULLS];

export interface ListedSetting {
  key: string;
  isSet: boolean;
  /** The value or its default. Absent for a secret, and where there is neither. */
  value?: string;
}

/** The key that a typed name means. Some keys, such as the cursors, can be read but not changed. */
export function settingKey(typed: string, purpose: "read" | "change"): string {
  const key = typed.toLowerCase();
  if (ruleFor(key) || (purpose === "read" && ALWAYS_LISTED.includes(key))) return key;
  const close = closestWord(key, [...SETTING_NAMES, "showall", "default", "sync", "archive"]);
  throw new UsageError(
    `There is no setting "${typed}"${close ? `; did you mean ${close}?` : "."} See "msync config --help".`,
  );
}

/** Gives a secret too, since it is asked for by name. */
export async function readSetting(account: Account, key: string): Promise<string | undefined> {
  const settings = Settings.read(account);
  if (key === "access_token" && tokenStoreOf(settings) === "keyring") return readToken(account, settings);
  return settings.values.get(key);
}

/** An empty value removes the setting. Changing `token_store` moves the token, and the result says where to. */
export async function changeSetting(
  account: Account,
  key: string,
  typedValue: string,
): Promise<{ tokenMovedTo?: TokenStore }> {
  const value = typedValue.trim();
  try {
    if (/[\r\n]/.test(value)) throw new Error("a setting has to fit on one line.");
    if (value) (key === "slots" ? parseSlots : ruleFor(key)?.check)?.(value);
    if (value && key === "access_token") checkTokenShape(value, "The value");
  } catch (cause) {
    throw new UsageError(`${key}: ${messageOf(cause)}`, { cause });
  }
  if (key === "token_store") {
    const store = value.toLowerCase() === "keyring" ? "keyring" : "file";
    await moveToken(account, store);
    await account.feature("encryption")?.moveKeys(account, store);
    return { tokenMovedTo: store };
  }
  if (key === "access_token" && value) {
    await saveToken(account, value, tokenStoreOf(Settings.read(account)));
    Settings.change(account, { scopes: undefined });
  } else {
    Settings.change(account, { [key]: value || undefined });
  }
  return {};
}

export function listSettings(account: Account): ListedSetting[] {
  const settings = Settings.read(account);
  const { values } = settings;
  // An unknown key is left out, since it could be a secret.
  const further = [...values.keys()].filter(
    (key) =>
      !ALWAYS_LISTED.includes(key) &&
      (ruleFor(key) || /^(pull|archive)_/.test(key)) &&
      !/^(auth_code|client_)/.test(key),
  );
  return [...ALWAYS_LISTED, ...further].map((key) => {
    const isSet = values.has(key);
    if (key === "access_token" && tokenStoreOf(settings) === "keyring") return { key, isSet: true };
    if (LISTED_FLAGS.includes(key)) return { key, isSet, value: String(settings.flag(key)) };
    if (!isSet) return { key, isSet, value: LISTED_PULLS.includes(key) ? "oldest_first" : undefined };
    return { key, isSet, value: ruleFor(key)?.secret ? undefined : values.get(key) };
  });
}

export function setPullOrder(account: Account, timeline: Timeline, word: string): void {
  const settings = Settings.read(account);
  const key = settings.keyFor("pull", timeline);
  const isNewestFirst = parsePullOrder(settings.values.get(key) ?? "") === "newest_first";
  const order = parsePullOrder(word, isNewestFirst ? "newest_first" : undefined);
  if (!order)
    throw new UsageError(`"${word}" is no order; ${suggestion(word, ["newest", "oldest", "on", "off"])}`);
  if (timeline.isMentionsOnly && order === "dont_sync") {
    throw new UsageError(
      'Mentions come with the notifications. Use "msync config exclude_mentions true", or "msync config sync notifications off".',
    );
  }
  Settings.change(account, { [key]: order });
}

export function checkArchivable({ name, row }: Timeline): void {
  if (row.archivable) return;
  throw new UsageError(
    `${name} cannot be archived; use people, posts, bookmarks, favourites, user:ACCOUNT or tag:NAME.`,
  );
}

export function setArchivingOfPeople(account: Account, isOn: boolean): void {
  Settings.change(account, { [PEOPLE_SETTING]: String(isOn) });
}

/** Archiving a timeline also turns it on, since only what is synced can be archived. */
export function setArchiving(account: Account, timeline: Timeline, isOn: boolean): void {
  checkArchivable(timeline);
  const settings = Settings.read(account);
  const turnsOn = isOn && settings.pullOrder(timeline) === "dont_sync";
  Settings.change(account, {
    [settings.keyFor("archive", timeline)]: String(isOn),
    ...(turnsOn && { [settings.keyFor("pull", timeline)]: "oldest_first" }),
  });
}
