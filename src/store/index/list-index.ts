// `store/index` is a SQLite index of an account's lists, in the user's cache folder. The lists stay the truth,
// and the index can be deleted at any time. This file answers questions, after bringing the index up to date:
// `survey.ts` takes out what the lists no longer hold, and `passes.ts` adds what is new. `database.ts` looks
// after the file, and `schema.ts` says what is in it. Only the commands that read come here.

import type { Account } from "../account/account.ts";
import type { Place } from "../lists/list-files.ts";
import type { SearchQuery } from "../lists/search.ts";
import { type Database, IndexDatabase } from "./database.ts";
import { ENTRIES, idAt, type Pass, WORDS } from "./passes.ts";
import { type Facts, type FileRow, IDS_PER_FILE, WORD_TABLES } from "./schema.ts";
import {
  type Condition,
  conditionsOf,
  isAmong,
  isHidden,
  joined,
  mayFit,
  type Selection,
} from "./selection.ts";
import { filesIn, survey } from "./survey.ts";
import { wordQuery } from "./words.ts";

export interface Row extends Facts {
  file: string;
}

export interface Page {
  isBackwards?: boolean;
  limit?: number;
}

/** Work is saved, and progress is shown, this often. */
const STEP_MS = 700;
/** In more entries than this, the few that do not count are found sooner by what they have than by their place. */
const LONG_STRETCH = 20_000;

const indexes = new WeakMap<Account, ListIndex>();

/** The account's index. Its next answer takes in all that has happened to the lists by then. */
export function indexOf(account: Account): ListIndex {
  const index = indexes.get(account) ?? new ListIndex(account);
  indexes.set(account, index);
  index.invalidate();
  return index;
}

export class ListIndex {
  private readonly store: IndexDatabase;
  /** The store's generation at the last survey. */
  private surveyed?: number;
  private readonly finished = new Set<string>();
  private files = new Map<string, FileRow>();
  private fileNames = new Map<number, string>();

  constructor(readonly account: Account) {
    this.store = new IndexDatabase(account);
  }

  /** Call it when the lists may have changed. */
  invalidate(): void {
    this.surveyed = undefined;
  }

  /** Opens the index once for many questions. Other processes wait meanwhile, so `work` must not wait for the user. */
  together<Result>(work: () => Result, { notHidden }: Selection = {}): Result {
    return this.ask(notHidden?.words, work);
  }

  /** In the order of their lists. */
  rows(selection: Selection, { isBackwards, limit = -1 }: Page = {}): Row[] {
    return this.ask(selection.notHidden?.words, (database) => {
      const [sql, ...values] = joined("AND", [this.stretchOf(database, selection), conditionsOf(selection)]);
      const order = isBackwards ? "id DESC" : "id";
      return database
        .all(`SELECT * FROM entries WHERE ${sql} ORDER BY ${order} LIMIT ?`, [...values, limit])
        .map((row) => Object.assign(row, { file: this.fileOf(row.id) }) as unknown as Row);
    });
  }

  /** How many entries are selected, and how many more would be if they were not hidden. Notes do not count. */
  count(selection: Pick<Selection, "file" | "from" | "to" | "kinds" | "notNamed" | "notHidden">): {
    shown: number;
    hidden: number;
  } {
    const { notNamed = [], notHidden, kinds } = selection;
    return this.ask(notHidden?.words, (database) => {
      const [sql, first = 0, last = 0] = this.stretchOf(database, selection) as [string, number, number];
      const all = last - first + 1;
      // The plus keeps SQLite from walking through the whole stretch.
      const stretch: Condition = [all > LONG_STRETCH ? `+${sql}` : sql, first, last];
      const countOf = (condition: Condition, more: Selection): number => {
        const [where, ...values] = joined("AND", [stretch, condition, conditionsOf({ kinds, ...more })]);
        return Number(database.get(`SELECT count(*) AS count FROM entries WHERE ${where}`, values)?.count);
      };
      const total = kinds ? countOf(["1"], {}) : all - countOf(["kind = 'note'"], { notNamed });
      const hidden = notHidden ? countOf(isHidden(notHidden), { notNamed }) : 0;
      return { shown: total - countOf(isAmong("name", notNamed), {}) - hidden, hidden };
    });
  }

  /** All the entries that fit the search, and some that do not. They come in no order. */
  candidates(query: SearchQuery): (Place & { time: number })[] {
    return this.ask(query.words.length > 0 ? WORDS : undefined, (database) => {
      const matches = WORD_TABLES.map((table) => wordQuery(database, table, query.words));
      const hits = WORD_TABLES.map((table) => `SELECT rowid FROM ${table}(?)`).join(" UNION ALL ");
      const hasWords = matches.every((match) => match !== undefined);
      const [sql, ...values] = joined("AND", [hasWords && [`id IN (${hits})`, ...matches], mayFit(query)]);
      const statement = database.prepare(`SELECT id, start, end, time FROM entries WHERE ${sql}`);
      try {
        return Array.from(statement.iterate(values), ({ id, start, end, time }) => ({
          file: this.fileOf(id),
          start: Number(start),
          end: Number(end),
          time: Number(time),
        }));
      } finally {
        statement.finalize();
      }
    });
  }

  /** Does a little of the work that `candidates` would do first, and says how far that is. Undefined once it is done. */
  prepareSearch(milliseconds: number): string | undefined {
    return this.store.use((database) => this.catchUp(database, WORDS, milliseconds));
  }

  private ask<Result>(pass: Pass | undefined, question: (database: Database) => Result): Result {
    let progress: string | undefined;
    try {
      for (;;) {
        const answer = this.store.use((database) => {
          const left = this.catchUp(database, pass, STEP_MS);
          return left ?? { result: question(database) };
        });
        if (typeof answer !== "string") return answer.result;
        progress = answer;
        this.account.showProgress(progress);
      }
    } finally {
      if (progress) this.account.showProgress(undefined);
    }
  }

  private catchUp(database: Database, further: Pass | undefined, milliseconds: number): string | undefined {
    if (this.surveyed !== this.store.generation) {
      survey(this.account, this.store, database);
      this.finished.clear();
      this.surveyed = this.store.generation;
    }
    const deadline = performance.now() + milliseconds;
    for (const pass of further ? [ENTRIES, further] : [ENTRIES]) {
      if (this.finished.has(pass.name)) continue;
      const isBehind = (file: FileRow): boolean => pass.doneTo(file) < file.size;
      const behind = this.readFiles(database).filter(isBehind);
      if (behind.length > 0) this.store.change(() => this.advance(database, pass, behind, deadline));
      const files = behind.length > 0 ? this.readFiles(database) : [];
      if (files.some(isBehind)) {
        const sum = (of: (file: FileRow) => number): number => files.reduce((all, file) => all + of(file), 0);
        return `${pass.title}: ${Math.floor((100 * sum(pass.doneTo)) / sum(({ size }) => size))}%`;
      }
      this.finished.add(pass.name);
    }
    return undefined;
  }

  private advance(database: Database, pass: Pass, files: FileRow[], deadline: number): void {
    for (const file of files) {
      for (let offset = pass.doneTo(file); offset < file.size; ) {
        offset = pass.advance(database, this.account, file, offset);
        if (performance.now() > deadline) return;
      }
    }
  }

  private readFiles(database: Database): FileRow[] {
    const files = filesIn(database);
    this.files = new Map(files.map((file) => [file.name, file]));
    this.fileNames = new Map(files.map(({ id, name }) => [id, name]));
    return files;
  }

  private fileOf(entryId: unknown): string {
    return this.fileNames.get(Math.floor(Number(entryId) / IDS_PER_FILE)) ?? "";
  }

  private stretchOf(
    database: Database,
    { file, from = 0, to = Number.MAX_SAFE_INTEGER }: Selection,
  ): Condition {
    if (file === undefined) return ["1"];
    const id = this.files.get(file)?.id;
    const [first, next] = id === undefined ? [0, 0] : [idAt(database, id, from), idAt(database, id, to)];
    return ["id BETWEEN ? AND ?", first, next - 1];
  }
}
