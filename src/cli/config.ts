import {
  type Account,
  allAccounts,
  isDefaultAccount,
  preferLive,
  setDefaultAccount,
} from "../app/accounts.ts";
import {
  changeSetting,
  checkArchivable,
  listSettings,
  readSetting,
  setArchiving,
  setArchivingOfPeople,
  setPullOrder,
  settingKey,
  type TokenStore,
} from "../app/settings.ts";
import { parseTimelineName } from "../formats/list/timeline-name.ts";
import { closestWord } from "../formats/text/suggest.ts";
import { parseSwitch } from "../formats/values/quantities.ts";
import { UsageError } from "../model/errors.ts";
import { accountOf } from "./support/account.ts";
import type { Call } from "./support/command.ts";
import { print, printError } from "./support/print.ts";

const NOT_SET = "[not set]";
const HIDDEN = "[set, not shown for security]";

export async function showOrSet(call: Call): Promise<void> {
  const [typedKey = "", value] = call.words;
  const key = settingKey(typedKey, value === undefined ? "read" : "change");
  const account = accountOf(call);
  if (value === undefined) return void print((await readSetting(account, key)) ?? NOT_SET);
  const { tokenMovedTo } = await changeSetting(account, key, value);
  if (tokenMovedTo) print(describeTokenStore(account, tokenMovedTo));
}

export function describeTokenStore(account: Account, store: TokenStore): string {
  return store === "keyring"
    ? "The token is in the system keyring."
    : `The token is in ${account.path("user.config")}, which only you can read.`;
}

export function showAll(call: Call): void {
  const accounts = allAccounts();
  print(["Accounts registered:", ...accounts.map(({ name }) => name)].join("\n"));
  const hasChoice =
    call.account !== undefined || preferLive(accounts).length === 1 || accounts.some(isDefaultAccount);
  if (hasChoice) {
    printSettings(accountOf(call));
  } else {
    printError(
      accounts.length > 0
        ? "Add -a NAME to see an account's settings."
        : "Add one: msync new -a you@example.social",
    );
  }
}

function printSettings(account: Account): void {
  const settings = listSettings(account);
  const lines = settings.map(({ key, isSet, value }) => `${key}: ${value ?? (isSet ? HIDDEN : NOT_SET)}`);
  print(["", `Settings for ${account.name}:`, ...lines].join("\n"));
  // The original C++ msync lists `oldest_first` here although it never fetches dms, and scripts may read the line.
  if (settings.some(({ key, isSet }) => key === "pull_dms" && !isSet) && process.stderr.isTTY) {
    printError('(dm.list is fetched only after "msync config sync dms oldest".)');
  }
}

export function setDefault(call: Call): void {
  const chosen = call.account === undefined ? undefined : accountOf(call);
  const before = allAccounts().find(isDefaultAccount);
  setDefaultAccount(chosen);
  const cleared = before
    ? `${before.name} is no longer the default account.`
    : "There is no default account.";
  // On stderr, since scripts know this command as silent on stdout.
  printError(
    chosen
      ? `${chosen.name} is now the default account.`
      : `${cleared} To set one: msync config default -a NAME`,
  );
}

export function setSync(call: Call): void {
  const [name = "", word = ""] = call.words;
  const timeline = parseTimelineName(name);
  setPullOrder(accountOf(call), timeline, word);
}

export function setArchive(call: Call): void {
  const [name = "", word = ""] = call.words;
  const subject = name.trim().toLowerCase();
  if (subject === "people") {
    const isOn = onOrOff(word);
    return void setArchivingOfPeople(accountOf(call), isOn);
  }
  if (closestWord(subject, ["people"]) || /^(follow(s|ers|ing)|lists|mutes|blocks)$/.test(subject)) {
    throw new UsageError(`There is no archive "${name}"; did you mean people?`);
  }
  const timeline = parseTimelineName(name);
  checkArchivable(timeline);
  const isOn = onOrOff(word);
  setArchiving(accountOf(call), timeline, isOn);
}

function onOrOff(word: string): boolean {
  const isOn = parseSwitch(word);
  if (isOn === undefined) throw new UsageError(`Write on or off, not "${word}".`);
  return isOn;
}
