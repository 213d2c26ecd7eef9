import fs from "node:fs";
import type { PeopleItems, PeoplePart } from "../../../model/people.ts";
import type { PageQuery } from "../../../model/state.ts";
import { isoTime } from "../../../model/time.ts";
import type { Account } from "../../../store/account/account.ts";
import {
  appendJsonLines,
  makeFolder,
  readVersionedJson,
  readVersionedLines,
  replaceFile,
  versionedJson,
} from "../../../store/disk/files.ts";

const FORMAT_VERSION = 1;

/** A part as it was when it was last read to its end. */
export interface WholeCopy<Part extends PeoplePart> {
  /** When the reading began. */
  fetched_at: string;
  items: PeopleItems[Part][];
}

/** One answer of an unfinished refresh. */
export interface SavedPage {
  at: string;
  /** What was being read, such as one list's members. */
  source: string;
  items: unknown[];
  /** Absent on the source's last page. */
  next?: PageQuery;
}

/** Why a part could not be read, or not in full. */
export interface Obstacle {
  /** The end of a sentence, with the remedy. */
  reason: string;
  /** Whether a new login would help. */
  is_token?: boolean;
}

export interface PeopleProgress {
  /** The parts that are left of the refresh under way, in order. */
  due: PeoplePart[];
  /** For each part, when it was last read or refused, and what the user was told about it. */
  checked: Partial<Record<PeoplePart, { at: number; scopes?: string; obstacle?: Obstacle }>>;
  /** These two last only as long as the refresh. */
  local_domain?: string;
  page_size?: number;
}

/**
 * `archive/people/`. A refresh gathers a part's pages in a file of their own, and the whole copy is replaced
 * only once the last has come.
 */
export class PeopleArchive {
  constructor(private readonly account: Account) {}

  fileOf(part: PeoplePart): string {
    return this.path(`${part}.json`);
  }

  /** Undefined when the file is missing or damaged. */
  read<Part extends PeoplePart>(part: Part): WholeCopy<Part> | undefined {
    const copy = readVersionedJson<Partial<WholeCopy<Part>>>(this.fileOf(part), FORMAT_VERSION);
    return Array.isArray(copy?.items) ? (copy as WholeCopy<Part>) : undefined;
  }

  replace<Part extends PeoplePart>(part: Part, items: PeopleItems[Part][]): void {
    const fetched_at = this.pages(part)[0]?.at ?? isoTime(Date.now());
    this.save(this.fileOf(part), { fetched_at, items });
  }

  pages(part: PeoplePart): SavedPage[] {
    const pages = readVersionedLines<SavedPage>(this.pagesFile(part), FORMAT_VERSION);
    return pages.filter(({ items }) => Array.isArray(items));
  }

  /** The items and the place to go on from are one line, so a crash keeps both or neither. */
  addPage(part: PeoplePart, page: Omit<SavedPage, "at">): void {
    makeFolder(this.path());
    const line = { format_version: FORMAT_VERSION, at: isoTime(Date.now()), ...page };
    this.account.locked(() => appendJsonLines(this.pagesFile(part), [line], { durable: true }));
  }

  dropPages(part: PeoplePart): void {
    fs.rmSync(this.pagesFile(part), { force: true });
  }

  progress(): PeopleProgress {
    const { due, checked, local_domain, page_size } =
      readVersionedJson<Partial<PeopleProgress>>(this.path("progress.json"), FORMAT_VERSION) ?? {};
    return { due: Array.isArray(due) ? due : [], checked: { ...checked }, local_domain, page_size };
  }

  saveProgress(progress: PeopleProgress): void {
    this.save(this.path("progress.json"), progress);
  }

  private save(file: string, content: object): void {
    const text = versionedJson(FORMAT_VERSION, content);
    this.account.locked(() => replaceFile(file, text));
  }

  private pagesFile(part: PeoplePart): string {
    return this.path(`${part}.partial.jsonl`);
  }

  private path(...names: string[]): string {
    return this.account.path("archive", "people", ...names);
  }
}
