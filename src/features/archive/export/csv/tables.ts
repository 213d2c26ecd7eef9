import { excerpt, plural, safeLine } from "../../../../formats/text/text.ts";
import { asciiHost } from "../../../../formats/values/address.ts";
import type { PeopleItems, PeopleList, PeoplePart, Person } from "../../../../model/people.ts";

// The names, headers and columns are those of Mastodon's app/models/export.rb and app/models/form/import.rb.

type Tell = (notice: string) => void;

export interface Table<Item> {
  /** Without `.csv`. Mastodon guesses a file's kind from the start of its name. */
  name: string;
  header?: string[];
  rows(items: Item[], tell: Tell): string[][];
}

// Other people choose their handles and addresses. The usual guard against formulas, a leading apostrophe, would
// make such a value name somebody else. So a value of any other form than these is left out, and the user is told.
const HOST = String.raw`[\p{L}\p{N}_][\p{L}\p{N}\p{M}_.-]*(:\d+)?`;
const DOMAIN = new RegExp(`^${HOST}$`, "u");
const HANDLE = new RegExp(String.raw`^[\p{L}\p{N}_][\p{L}\p{N}\p{M}_.~+-]*@${HOST}$`, "u");
const WEB_ADDRESS = /^https?:\/\/[^\s"\p{Cc}]+$/iu;
const LANGUAGE = /^[a-z][\w-]*$/i;
/** The start of a formula, or a title that the import would take for a header. */
const MISLEADING_TITLE = /^[=+\-@＝＋－＠]|^(List name|Account address|#domain|#uri)$/;

export const TABLES: { [Part in PeoplePart]: Table<PeopleItems[Part]> } = {
  follows: {
    name: "following_accounts",
    header: ["Account address", "Show boosts", "Notify on new posts", "Languages"],
    rows: (people, tell) =>
      accountRows(people, tell, ({ showing_reblogs = true, notifying = false, languages = [] }) => [
        String(showing_reblogs),
        String(notifying),
        languages.filter((code) => fits(LANGUAGE, code, "a language", tell)).join(", "),
      ]),
  },
  lists: { name: "lists", rows: (lists, tell) => lists.flatMap((list) => listRows(list, tell)) },
  mutes: { name: "muted_accounts", header: ["Account address", "Hide notifications"], rows: muteRows },
  blocks: { name: "blocked_accounts", rows: accountRows },
  blocked_domains: {
    name: "blocked_domains",
    rows: (domains, tell) =>
      domains.filter((domain) => fits(DOMAIN, domain, "a domain", tell)).map((domain) => [domain]),
  },
  followers: { name: "followers", header: ["Account address"], rows: accountRows },
};

export const BOOKMARKS: Table<string> = {
  name: "bookmarks",
  rows: (addresses, tell) =>
    addresses
      .filter((address) => fits(WEB_ADDRESS, address, "a web address", tell))
      .map((address) => [address]),
};

function quoted(text: string): string {
  return `"${excerpt(safeLine(text), 80)}"`;
}

function fits(form: RegExp, value: string, what: string, tell: Tell): boolean {
  if (form.test(value)) return true;
  tell(`${quoted(value)} is left out, since it does not have the form of ${what}.`);
  return false;
}

function accountRows(
  people: Person[],
  tell: Tell,
  more: (person: Person) => string[] = () => [],
): string[][] {
  return people
    .filter(({ handle }) => fits(HANDLE, handle, "a handle", tell))
    .map((person) => [person.handle.replace(/(?<=@).*/, asciiHost), ...more(person)]);
}

function muteRows(people: Person[], tell: Tell): string[][] {
  const lasting = people.filter(({ mute_expires_at: end }) => !(end && Date.parse(end) <= Date.now()));
  const timed = lasting.filter(({ mute_expires_at }) => mute_expires_at).length;
  if (timed > 0)
    tell(`an import makes ${plural(timed, "timed mute")} permanent, since the file holds no end.`);
  return accountRows(lasting, tell, ({ muting_notifications = true }) => [String(muting_notifications)]);
}

function listRows({ title, members }: PeopleList, tell: Tell): string[][] {
  const name = title.trim();
  if (name === "" || members.length === 0) {
    tell(`the list ${quoted(title)} is left out, since a row needs both a title and a member.`);
    return [];
  }
  // After a space a spreadsheet sees text, and Mastodon's import strips the space again.
  const cell = MISLEADING_TITLE.test(name) ? ` ${name}` : name;
  if (cell !== name) {
    tell(
      `a space stands before ${quoted(name)}, so that it reads as a plain title. Mastodon's import removes it.`,
    );
  }
  return accountRows(members, tell).map((row) => [cell, ...row]);
}
