// Which entries are meant, and the SQL that says so.

import { comparableHandle } from "../../formats/values/address.ts";
import type { SearchQuery } from "../lists/search.ts";
import type { Pass } from "./passes.ts";
import type { Facts } from "./schema.ts";

/** Whom and what the user does not want to see. People are `user@host`. */
export interface Hiding {
  people: string[];
  domains: string[];
  /** The pass that has found the muted words. */
  words?: Pass;
}

/** All that is given has to hold. */
export interface Selection {
  file?: string;
  /** With `file`: the entry starts at or after `from`, and before `to`. */
  from?: number;
  to?: number;
  kinds?: readonly Facts["kind"][];
  posts?: string[];
  parents?: string[];
  /** One of the entry's ids and addresses has this `lookupKey`. */
  key?: string;
  person?: string;
  tags?: string[];
  isNoBoost?: true;
  isNoNote?: true;
  arrivedSince?: number;
  arrivedBefore?: number;
  hasMedia?: true;
  isDirect?: true;
  hasEdition?: true;
  named?: string[];
  notNamed?: string[];
  notHidden?: Hiding;
}

export type Value = string | number;
export type Condition = [sql: string, ...values: Value[]];

export function isAmong(column: string, values: string[]): Condition {
  // Spelt out, a single value lets SQLite walk its index in order.
  if (values.length === 1) return [`${column} = ?`, ...values];
  return [`${column} IN (SELECT value FROM json_each(?))`, JSON.stringify(values)];
}

export function joined(operator: "AND" | "OR", conditions: (Condition | false | undefined)[]): Condition {
  const given = conditions.filter((condition) => condition !== false && condition !== undefined);
  const sql = given.map(([text]) => `(${text})`).join(` ${operator} `) || (operator === "AND" ? "1" : "0");
  return [sql, ...given.flatMap(([, ...values]) => values)];
}

function not([sql, ...values]: Condition): Condition {
  return [`(${sql}) IS NOT TRUE`, ...values];
}

export function isHidden({ people, domains, words }: Hiding): Condition {
  return joined("OR", [
    ...["person", "other"].flatMap((column) => [
      people.length > 0 && isAmong(column, people),
      domains.length > 0 && isAmong(`substr(${column}, instr(${column}, '@') + 1)`, domains),
    ]),
    words && ["hasMutedWord = 1"],
  ]);
}

function inColumns(columns: string[], sql: string, ...values: Value[]): Condition {
  return joined(
    "OR",
    columns.map((column): Condition => [`${column} ${sql}`, ...values]),
  );
}

/** Lets through all that have the search's author and time, and some more. */
export function mayFit({ from, since, until }: SearchQuery): Condition {
  const user = from === undefined ? undefined : comparableHandle(from.replace(/^@/, "")).split("@")[0];
  return joined("AND", [
    // "A" is the character after "@".
    user !== undefined && inColumns(["person", "other"], "BETWEEN ? AND ?", `${user}@`, `${user}A`),
    since > -Infinity && ["coalesce(time, 0) >= ?", since],
    until < Infinity && ["coalesce(time, 0) <= ?", until],
  ]);
}

/** All but the entry's place, which `ListIndex` sees to. */
export function conditionsOf(selection: Selection): Condition {
  const {
    kinds,
    posts,
    parents,
    key,
    person,
    tags = [],
    arrivedSince,
    arrivedBefore,
    notNamed,
    notHidden,
  } = selection;
  return joined("AND", [
    // Not as a value, since SQLite would then not see that the index of mentions serves.
    kinds && [`kind IN (${kinds.map((kind) => `'${kind}'`)})`],
    posts && isAmong("post", posts),
    parents && isAmong("parent", parents),
    key !== undefined && inColumns(["name", "post", "address", "boostAddress"], "= ?", key),
    person !== undefined && ["person = ?", person],
    ...tags.map((tag): Condition => ["instr(tags, ?)", ` ${tag} `]),
    selection.isNoNote && ["kind <> 'note'"],
    selection.isNoBoost && ["kind <> 'boost'"],
    arrivedSince !== undefined && ["arrived >= ?", arrivedSince],
    arrivedBefore !== undefined && ["arrived < ?", arrivedBefore],
    selection.hasMedia && ["hasMedia"],
    selection.isDirect && ["isDirect = 1"],
    selection.hasEdition && ["edition IS NOT NULL"],
    selection.named && isAmong("name", selection.named),
    notNamed && not(isAmong("name", notNamed)),
    notHidden && not(isHidden(notHidden)),
  ]);
}
