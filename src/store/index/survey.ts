// Compares the lists with what the index knows of them, and takes out all that no longer holds.
import fs from "node:fs";
import { hashOf } from "../../formats/account/file-name.ts";
import type { Account } from "../account/account.ts";
import { ifPresent, readRange, stampFrom, withFile } from "../disk/files.ts";
import { sleep } from "../disk/lock.ts";
import { lineageOf } from "../lists/lineage.ts";
import { endsWithSeparator, listFiles, tailOf } from "../lists/list-files.ts";
import type { Database, IndexDatabase } from "./database.ts";
import { type FileRow, IDS_PER_FILE, wordTableOf } from "./schema.ts";

type OnDisk = Pick<FileRow, "name" | "inode" | "stamp" | "size"> & { changedAt: number };

interface Block {
  start: number;
  end: number;
  first_entry: number;
  hash: string;
}

/** File times move in steps of up to this. A list is read only once a further edit would change its stamp. */
const CLOCK_STEP_MS = 20;

export function filesIn(database: Database): FileRow[] {
  return database.all("SELECT * FROM files") as unknown as FileRow[];
}

export function survey(account: Account, store: IndexDatabase, database: Database): void {
  const known = new Map(filesIn(database).map((row) => [row.name, row]));
  const changed = listFiles(account)
    .flatMap((name) => lookAt(account, name) ?? [])
    .filter(({ name, stamp }) => !(known.get(name)?.stamp === stamp && known.delete(name)))
    .filter(({ name }) => isReadable(account.path(name)));
  if (changed.length + known.size === 0) return;
  if (changed.some(({ changedAt }) => Math.abs(Date.now() - changedAt) < CLOCK_STEP_MS)) {
    sleep(CLOCK_STEP_MS);
  }
  const take = (row: FileRow | undefined): FileRow | undefined =>
    row && known.delete(row.name) ? row : undefined;
  const byInode = new Map([...known.values()].map((row) => [`${wordTableOf(row.name)} ${row.inode}`, row]));
  // A renamed list keeps its rows, as far as its content turns out to be the same.
  const renamed = changed.map(({ name, inode }) => take(byInode.get(`${wordTableOf(name)} ${inode}`)));
  store.change(() => {
    const toPurge = new Set<string>();
    const forget = (row: FileRow, block: Block | undefined): void => {
      if (!block) return;
      if (block.start < row.words_to) toPurge.add(wordTableOf(row.name));
      dropFrom(database, row, block);
    };
    for (const [at, { name, inode, stamp, size }] of changed.entries()) {
      const list = account.path(name);
      const row = renamed[at] ?? take(known.get(name));
      const lineage = lineageOf(account, name, stamp);
      if (row) {
        const blocks = blocksOf(database, row);
        const edited = row.lineage === lineage ? undefined : firstEdited(list, blocks);
        forget(row, edited);
        // What has been added may be the rest of the last entry.
        const last = !edited && !endsWithSeparator(tailOf(list, row.entries_to)) && blocks.at(-1);
        if (last) dropFrom(database, row, last);
      }
      const id = row?.id ?? database.run("INSERT INTO files DEFAULT VALUES").lastInsertRowid;
      database.run("UPDATE files SET (name, inode, stamp, lineage, size) = (?, ?, ?, ?, ?) WHERE id = ?", [
        name,
        inode,
        stamp,
        lineage,
        size,
        id,
      ]);
    }
    for (const row of known.values()) {
      forget(row, blocksOf(database, row)[0]);
      database.run("DELETE FROM files WHERE id = ?", row.id);
    }
    // Deleting only hides an entry's words. This takes them out of the file.
    for (const table of toPurge) database.run(`INSERT INTO ${table} (${table}) VALUES ('optimize')`);
  });
}

function lookAt(account: Account, name: string): OnDisk | undefined {
  const stat = ifPresent(() => fs.statSync(account.path(name), { bigint: true }));
  if (!stat?.isFile()) return undefined;
  const [size, changedAt] = [Number(stat.size), Number(stat.ctimeMs)];
  return { name, inode: String(stat.ino), stamp: stampFrom(stat), size, changedAt };
}

/** A rotated list that logrotate has left to another user must not keep the others from being read. */
function isReadable(file: string): boolean {
  try {
    fs.accessSync(file, fs.constants.R_OK);
    return true;
  } catch {
    return false;
  }
}

function blocksOf(database: Database, { id }: FileRow): Block[] {
  return database.all("SELECT * FROM blocks WHERE file = ? ORDER BY start", id) as unknown as Block[];
}

function firstEdited(list: string, blocks: Block[]): Block | undefined {
  return withFile(list, "r", (fd) =>
    blocks.find(({ start, end, hash }) => hashOf(readRange(fd, start, end - start)) !== hash),
  );
}

function dropFrom(database: Database, { id, name }: FileRow, { start, first_entry }: Block): void {
  const ids = [first_entry, (id + 1) * IDS_PER_FILE - 1];
  database.run("DELETE FROM entries WHERE id BETWEEN ? AND ?", ids);
  database.run(`DELETE FROM ${wordTableOf(name)} WHERE rowid BETWEEN ? AND ?`, ids);
  database.run("DELETE FROM blocks WHERE file = ? AND start >= ?", [id, start]);
  database.run(
    "UPDATE files SET entries_to = ?1, words_to = min(words_to, ?1), judged_to = min(judged_to, ?1) WHERE id = ?2",
    [start, id],
  );
}
