// The work of filling the index, in three passes over the lists. A command runs only those that it needs.
import { hashOf } from "../../formats/account/file-name.ts";
import { type ListEntry, parseListEntry } from "../../formats/list/parse.ts";
import { asciiHost } from "../../formats/values/address.ts";
import type { Account } from "../account/account.ts";
import { placeEntries, readBlocks, textsOf } from "../lists/list-files.ts";
import { type Database, runForEach } from "./database.ts";
import { type FileRow, factsOf, IDS_PER_FILE, wordTableOf } from "./schema.ts";
import { searchableText } from "./words.ts";

export interface Pass {
  name: string;
  /** For the user, who may have to wait for it. */
  title: string;
  /** The offset up to which it has been through this file. */
  doneTo(file: FileRow): number;
  /** Takes in a few hundred entries from there, and gives the offset that it has come to. */
  advance(database: Database, account: Account, file: FileRow, from: number): number;
}

const ENTRIES_PER_STEP = 400;

export const ENTRIES: Pass = {
  name: "entries",
  title: "Indexing the lists",
  doneTo: (file) => file.entries_to,
  advance(database, account, file, from) {
    const [block] = readBlocks(account.path(file.name), from);
    // The list has shrunk since the survey, and the next one will see to that.
    if (!block) {
      database.run("UPDATE files SET size = entries_to WHERE id = ?", file.id);
      return Infinity;
    }
    const last = database.get(
      "SELECT id, arrived FROM entries WHERE id BETWEEN ? AND ? ORDER BY id DESC LIMIT 1",
      [file.id * IDS_PER_FILE, (file.id + 1) * IDS_PER_FILE - 1],
    ) as { id: number; arrived: number | null } | null;
    const [firstId, host] = [last ? last.id + 1 : file.id * IDS_PER_FILE, asciiHost(account.host)];
    let arrived = last?.arrived ?? null;
    const rows = placeEntries(block.bytes, from).map((entry, number) => {
      const facts = factsOf(entry, host, arrived);
      arrived = facts.arrived;
      return { id: firstId + number, ...facts };
    });
    const columns = Object.keys(rows[0] ?? { id: 0 });
    const insert = `INSERT INTO entries (${columns}) VALUES (${columns.map(() => "?")})`;
    runForEach(database, insert, rows.map(Object.values));
    database.run("INSERT INTO blocks VALUES (?, ?, ?, ?, ?)", [
      file.id,
      from,
      block.end,
      firstId,
      hashOf(block.bytes),
    ]);
    database.run("UPDATE files SET entries_to = ? WHERE id = ?", [block.end, file.id]);
    return block.end;
  },
};

export const WORDS: Pass = {
  name: "words",
  title: "Indexing the words",
  doneTo: (file) => file.words_to,
  advance(database, account, file, from) {
    const { entries, end } = nextEntries(database, account, file, from);
    const rows = entries.map(({ id, text }) => [id, searchableText(text)]);
    runForEach(database, `INSERT INTO ${wordTableOf(file.name)} (rowid, text) VALUES (?, ?)`, rows);
    database.run("UPDATE files SET words_to = ? WHERE id = ?", [end, file.id]);
    return end;
  },
};

/** Notes which entries have one of the muted words, so that they can be counted without being read. */
export function judgingBy(setting: string, isMuted: (entry: ListEntry) => boolean): Pass {
  const name = hashOf(setting);
  return {
    name,
    title: "Applying mute_words",
    doneTo: (file) => (file.judged_by === name ? file.judged_to : 0),
    advance(database, account, file, from) {
      const { entries, end } = nextEntries(database, account, file, from);
      const rows = entries.map(({ id, text }) => [isMuted(parseListEntry(text)) ? 1 : null, id]);
      runForEach(
        database,
        "UPDATE entries SET hasMutedWord = ?1 WHERE id = ?2 AND hasMutedWord IS NOT ?1",
        rows,
      );
      database.run("UPDATE files SET judged_to = ?, judged_by = ? WHERE id = ?", [end, name, file.id]);
      return end;
    },
  };
}

/** The id of the first entry that starts at or after the offset, or else the one that a further entry would get. */
export function idAt(database: Database, file: number, offset: number): number {
  const block = database.get(
    "SELECT first_entry FROM blocks WHERE file = ? AND start <= ? ORDER BY start DESC LIMIT 1",
    [file, offset],
  );
  const first = Number(block?.first_entry ?? file * IDS_PER_FILE);
  const found = database.get(
    `SELECT coalesce((SELECT id FROM entries WHERE id BETWEEN ?1 AND ?2 AND start >= ?3 ORDER BY id LIMIT 1),
      (SELECT max(id) + 1 FROM entries WHERE id BETWEEN ?1 AND ?2), ?1) AS id`,
    [first, (file + 1) * IDS_PER_FILE - 1, offset],
  );
  return Number(found?.id);
}

function nextEntries(
  database: Database,
  account: Account,
  file: FileRow,
  from: number,
): { entries: { id: number; text: string }[]; end: number } {
  const first = idAt(database, file.id, from);
  const rows = database.all("SELECT id, start, end FROM entries WHERE id BETWEEN ? AND ?", [
    first,
    first + ENTRIES_PER_STEP - 1,
  ]) as { id: number; start: number; end: number }[];
  const texts = textsOf(
    account,
    rows.map((row) => ({ ...row, file: file.name })),
  );
  return {
    entries: rows.map(({ id }, at) => ({ id, text: texts[at] ?? "" })),
    end: rows[ENTRIES_PER_STEP - 1]?.end ?? file.entries_to,
  };
}
