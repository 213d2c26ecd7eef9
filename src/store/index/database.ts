import fs from "node:fs";
import { createRequire } from "node:module";
import path from "node:path";
import type * as Sqlite from "node-sqlite3-wasm";
import { systemCode, TryLaterError } from "../../model/errors.ts";
import type { Account } from "../account/account.ts";
import { FILE_MODE, makeFolder, stampOf } from "../disk/files.ts";
import { type Release, sleep, tryLock, waitForLock } from "../disk/lock.ts";
import {
  type About,
  INDEX_FILE,
  indexFolderOf,
  readAbout,
  removeIndexFile,
  removeOrphanIndexes,
} from "./location.ts";
import { SCHEMA, SCHEMA_VERSION } from "./schema.ts";

export type Database = Sqlite.Database;

/**
 * The package never plays back the ordinary journal that a killed process leaves. It does recover a write-ahead
 * log, which it offers only in exclusive mode. Deleted rows are overwritten with zeros.
 */
const SETTINGS = `
  PRAGMA locking_mode = EXCLUSIVE; PRAGMA journal_mode = WAL; PRAGMA synchronous = NORMAL;
  PRAGMA secure_delete = ON; PRAGMA cache_size = -8000`;
const CANNOT_WRITE = /I\/O error|is full|unable to open|readonly/;

/** Loaded on first use, since compiling it takes longer than most commands do. */
function sqlite(): typeof Sqlite {
  return createRequire(path.join(__dirname, "main.cjs"))("node-sqlite3-wasm");
}

/** Longer than a waiting process sleeps between its tries. */
const TURN_MS = 100;

/** A build takes the lock again at once after each step. So whoever waits leaves a sign, and is let in between two. */
function lockInTurn(folder: string): Release {
  const [lock, sign] = [path.join(folder, "lock"), path.join(folder, "waiting")];
  if (fs.existsSync(sign)) {
    fs.rmSync(sign, { force: true });
    sleep(TURN_MS);
  }
  const release = tryLock(lock);
  if (release) return release;
  fs.writeFileSync(sign, "", { mode: FILE_MODE });
  return waitForLock(lock);
}

class StaleIndexError extends Error {}

/**
 * An account's index file. It is opened for one short piece of work at a time, under a lock of our own, so that a
 * reader that stays open keeps nobody waiting.
 */
export class IndexDatabase {
  /** Grows whenever the index is not as this object last left it. */
  generation = 0;
  private open?: Database;
  /** Serves for the rest of the process once the file could not be written. */
  private temporary?: Database;
  private folder?: string;
  private stamp?: string;

  constructor(private readonly account: Account) {}

  /** `work` runs again, on an empty index, if the index turns out to be damaged. */
  use<Result>(work: (database: Database) => Result): Result {
    const release = this.open || this.temporary ? undefined : this.lock();
    if (!release) return work(this.open ?? this.inMemory());
    try {
      for (let isRebuilding = false; ; isRebuilding = true) {
        try {
          return this.onFile(work);
        } catch (error) {
          if (!(error instanceof StaleIndexError || error instanceof sqlite().SQLite3Error)) throw error;
          removeIndexFile(this.folder ?? "");
          if (isRebuilding || CANNOT_WRITE.test(error.message)) break;
          const fault = error instanceof StaleIndexError ? error.message : "is damaged";
          this.account.warn(
            `The index of ${this.account.name} ${fault}, and is being rebuilt from the lists.`,
          );
        }
      }
    } finally {
      release();
    }
    return work(this.inMemory());
  }

  /** Call it within `use`. */
  change<Result>(work: () => Result): Result {
    const database = this.open ?? this.inMemory();
    if (this.open) this.writeAbout(undefined);
    database.exec("BEGIN");
    try {
      const result = work();
      database.exec("COMMIT");
      return result;
    } finally {
      if (database.inTransaction) database.exec("ROLLBACK");
    }
  }

  private get file(): string {
    return path.join(this.folder ?? "", INDEX_FILE);
  }

  /** Undefined if the cache folder cannot be written. */
  private lock(): Release | undefined {
    for (;;) {
      const activity = (): string => stampOf(this.file) + stampOf(`${this.file}-wal`);
      let before = "";
      try {
        if (this.folder === undefined) removeOrphanIndexes();
        this.folder ??= indexFolderOf(this.account);
        makeFolder(this.folder);
        before = activity();
        return lockInTurn(this.folder);
      } catch (error) {
        if (systemCode(error)) return undefined;
        // Another process that is building a large index is worth waiting for.
        if (!(error instanceof TryLaterError) || activity() === before) throw error;
      }
    }
  }

  private onFile<Result>(work: (database: Database) => Result): Result {
    const [stamp, left] = [stampOf(this.file), readAbout(this.folder ?? "").stamp];
    if (stamp !== this.stamp) this.generation++;
    // SQLite has no checksums, and would take some damage for an index with fewer entries.
    if (stamp !== "" && left !== undefined && left !== stamp) throw new StaleIndexError("is damaged");
    // The package's own lock outlives a killed process. Ours is held, so nobody else has the file open.
    fs.rmSync(`${this.file}.lock`, { recursive: true, force: true });
    const database = new (sqlite().Database)(this.file);
    try {
      this.open = database;
      database.exec(SETTINGS);
      const version = database.get("PRAGMA user_version")?.user_version;
      if (version === 0) this.change(() => database.exec(SCHEMA));
      else if (version !== SCHEMA_VERSION) throw new StaleIndexError("is of another version");
      return work(database);
    } finally {
      this.open = undefined;
      database.close();
      this.stamp = stampOf(this.file);
      if (this.stamp !== readAbout(this.folder ?? "").stamp) this.writeAbout(this.stamp);
    }
  }

  private writeAbout(stamp: string | undefined): void {
    const about: About = { folder: path.resolve(this.account.folder), stamp };
    try {
      fs.writeFileSync(path.join(this.folder ?? "", "about.json"), JSON.stringify(about), {
        mode: FILE_MODE,
      });
    } catch {
      // The disk is full, or the cache was just deleted. At worst the index is built once more.
    }
  }

  private inMemory(): Database {
    if (this.temporary) return this.temporary;
    this.generation++;
    this.temporary = new (sqlite().Database)();
    this.temporary.exec(SCHEMA);
    return this.temporary;
  }
}

/** Runs one statement for many rows. */
export function runForEach(database: Database, sql: string, rows: Sqlite.BindValues[]): void {
  const statement = database.prepare(sql);
  try {
    for (const row of rows) statement.run(row);
  } finally {
    statement.finalize();
  }
}
