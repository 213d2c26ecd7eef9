import { parseTimelineName } from "../formats/list/timeline-name.ts";
import { closestWord, suggestion } from "../formats/text/suggest.ts";
import { parseYesNo } from "../formats/values/quantities.ts";
import { parseSlots } from "../formats/values/slots.ts";
import { messageOf, UsageError } from "../model/errors.ts";
import type { Account } from "../store/account/account.ts";
import { allAccounts, chooseAccount, isDefaultAccount } from "../store/account/accounts.ts";
import { ruleFor, SETTING_NAMES } from "../store/account/setting-rules.ts";
import { PULL_ORDERS, Settings } from "../store/account/settings.ts";
import { checkTokenShape, moveToken, readToken, saveToken, tokenStoreOf } from "../store/account/token.ts";
import type { Call } from "./support/command.ts";
import { print, printError } from "./support/print.ts";

const NOT_SET = "[not set]";
const HIDDEN = "[set, not shown for security]";

/** What the original lists, in its order. */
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

export async function showOrSet(call: Call): Promise<void> {
  const [typedKey = "", typedValue] = call.words;
  const key = typedKey.toLowerCase();
  const rule = ruleFor(key);
  const isReadable =
    typedValue === undefined && [...LISTED_VALUES, ...LISTED_FLAGS, ...LISTED_PULLS].includes(key);
  if (!rule && !isReadable) {
    const close = closestWord(key, [...SETTING_NAMES, "showall", "default", "sync", "archive"]);
    throw new UsageError(
      `There is no setting "${typedKey}"${close ? `; did you mean ${close}?` : "."} See "msync config --help".`,
    );
  }
  const account = chooseAccount(call.account);
  if (typedValue === undefined) return void print(await settingValue(account, key));
  const value = typedValue.trim();
  try {
    if (/[\r\n]/.test(value)) throw new Error("a setting has to fit on one line.");
    if (value) (key === "slots" ? parseSlots : rule?.check)?.(value);
    if (value && key === "access_token") checkTokenShape(value, "The value");
  } catch (cause) {
    throw new UsageError(`${key}: ${messageOf(cause)}`, { cause });
  }
  if (key === "token_store") {
    const store = value.toLowerCase() === "keyring" ? "keyring" : "file";
    await moveToken(account, store);
    print(describeTokenStore(account, store));
  } else if (key === "access_token" && value) {
    await saveToken(account, value, tokenStoreOf(Settings.read(account)));
    Settings.change(account, { scopes: undefined });
  } else {
    Settings.change(account, { [key]: value || undefined });
  }
}

export function describeTokenStore(account: Account, store: "keyring" | "file"): string {
  return store === "keyring"
    ? "The token is in the system keyring."
    : `The token is in ${account.path("user.config")}, which only you can read.`;
}

async function settingValue(account: Account, key: string): Promise<string> {
  const settings = Settings.read(account);
  if (key === "access_token" && tokenStoreOf(settings) === "keyring") return readToken(account, settings);
  return settings.values.get(key) ?? NOT_SET;
}

export function showAll(call: Call): void {
  const accounts = allAccounts();
  print(["Accounts registered:", ...accounts.map(({ name }) => name)].join("\n"));
  const hasChoice = call.account !== undefined || accounts.length === 1 || accounts.some(isDefaultAccount);
  if (hasChoice) {
    printSettings(chooseAccount(call.account));
  } else {
    printError(
      accounts.length > 0
        ? "Add -a NAME to see an account's settings."
        : "Add one: msync new -a you@example.social",
    );
  }
}

function printSettings(account: Account): void {
  const settings = Settings.read(account);
  const { values } = settings;
  const listed = [...LISTED_VALUES, ...LISTED_FLAGS, ...LISTED_PULLS];
  // An unknown key is left out, since it could be a secret.
  const further = [...values.keys()].filter(
    (key) =>
      !listed.includes(key) &&
      (ruleFor(key) || /^(pull|archive)_/.test(key)) &&
      !/^(auth_code|client_)/.test(key),
  );
  const shown = (key: string): string => {
    if (key === "access_token" && tokenStoreOf(settings) === "keyring") return HIDDEN;
    if (LISTED_FLAGS.includes(key)) return String(settings.flag(key));
    if (!values.has(key)) return LISTED_PULLS.includes(key) ? "oldest_first" : NOT_SET;
    return ruleFor(key)?.secret ? HIDDEN : (values.get(key) ?? "");
  };
  print(
    [
      "",
      `Settings for ${account.name}:`,
      ...[...listed, ...further].map((key) => `${key}: ${shown(key)}`),
    ].join("\n"),
  );
  // The original lists this default although it never fetches them, and scripts may read the line.
  if (!values.has("pull_dms") && process.stderr.isTTY) {
    printError('(dm.list is fetched only after "msync config sync dms oldest".)');
  }
}

export function setDefault(call: Call): void {
  const chosen = call.account === undefined ? undefined : chooseAccount(call.account);
  for (const account of allAccounts().filter(isDefaultAccount)) {
    Settings.change(account, { is_default: "false" });
  }
  if (chosen) Settings.change(chosen, { is_default: "true" });
}

export function setSync(call: Call): void {
  const [name = "", word = ""] = call.words;
  const timeline = parseTimelineName(name);
  const order = PULL_ORDERS.get(word.toLowerCase());
  if (!order) throw new UsageError(`"${word}" is no order; ${suggestion(word, [...PULL_ORDERS.keys()])}`);
  const account = chooseAccount(call.account);
  Settings.change(account, { [Settings.read(account).keyFor("pull", timeline)]: order });
}

export function setArchive(call: Call): void {
  const [name = "", word = ""] = call.words;
  const timeline = parseTimelineName(name);
  const isOn = parseYesNo(word);
  if (!timeline.row.archivable) {
    throw new UsageError(
      `${timeline.name} cannot be archived; use posts, bookmarks, favourites, user:ACCOUNT or tag:NAME.`,
    );
  }
  if (isOn === undefined) throw new UsageError(`Write on or off, not "${word}".`);
  const account = chooseAccount(call.account);
  const settings = Settings.read(account);
  const turnsOn = isOn && settings.pullOrder(timeline) === "dont_sync";
  Settings.change(account, {
    [settings.keyFor("archive", timeline)]: String(isOn),
    ...(turnsOn && { [settings.keyFor("pull", timeline)]: "oldest_first" }),
  });
}
