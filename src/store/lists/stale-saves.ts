// An editor that saves a list from an old buffer drops all that was appended meanwhile. So each list has a journal
// of its latest appends. If the list is found exactly as it was before one of them, the journal has what is missing.
// Any other change is the user's own, and ends the journal, so that deleted entries do not live on in it.
import fs from "node:fs";
import path from "node:path";
import { hashOf } from "../../formats/account/file-name.ts";
import { renderGap } from "../../formats/list/render.ts";
import { SEPARATOR } from "../../formats/list/syntax.ts";
import { listFileOf } from "../../formats/list/timeline-name.ts";
import { plural } from "../../formats/text/text.ts";
import type { AccountState } from "../../model/state.ts";
import type { Account } from "../account/account.ts";
import type { StateFile } from "../account/state-file.ts";
import {
  appendJsonLines,
  ifPresent,
  makeFolder,
  namesIn,
  readJsonLines,
  readTail,
  rename,
  replaceFile,
  toJsonLines,
} from "../disk/files.ts";
import { appendToList } from "./append.ts";
import { keepingLineage } from "./lineage.ts";
import { countEntries } from "./list-files.ts";
import { timelinesOnDisk } from "./timeline-choice.ts";

interface Step {
  text?: string;
  /** The look to which the list had gone back, if this step mended that. */
  mended?: string;
  /** The list's size and the hash of its end, after this step. It comes last, to be found without parsing. */
  look: string;
}

const FOLDER = ".appended";
const OLDER = ".1";
/** A journal has two parts of this size at most. */
const PART_BYTES = 4_000_000;
const CHECKED_BYTES = 4000;
/** The look of a list without entries. Users empty their lists on purpose, so that is never taken for an accident. */
const EMPTY = "";

/** `appendToList`, with the journal. Gives what to tell the user if the list had to be mended first. */
export function appendWithJournal(
  store: StateFile,
  file: string,
  text: string,
  commit: (state: AccountState) => void,
): string | undefined {
  const notice = text === "" ? undefined : mendList(store, file);
  const before = lookOf(store.account, file);
  keepingLineage(store.account, file, text, () => appendToList(store, file, text, commit));
  if (text !== "" && before !== EMPTY) record(store.account, file, before, { text });
  return notice;
}

/** Mends each list that has gone back to an earlier look, and removes the journals of lists that are gone. */
export function mendLists(store: StateFile): string[] {
  const { account, current } = store;
  const files = timelinesOnDisk(account).map(listFileOf);
  for (const name of namesIn(account.path(FOLDER))) {
    if (!files.some((file) => name.startsWith(hashOf(file))))
      fs.rmSync(account.path(FOLDER, name), { recursive: true });
  }
  return files.filter((file) => !(file in current.appends)).flatMap((file) => mendList(store, file) ?? []);
}

function mendList(store: StateFile, file: string): string | undefined {
  const { account } = store;
  const [journal, look] = [journalOf(account, file), lookOf(account, file)];
  if (endsAt(journal, look)) return undefined;
  const steps = stepsOf(journal);
  const since = steps.findIndex((step) => step.look === look);
  const lost =
    since < 0
      ? ""
      : steps
          .slice(since + 1)
          .map(({ text = "" }) => text)
          .join("");
  if (lost === "") return void forget(journal);
  const count = plural(countEntries(Buffer.from(lost)), "entry", "entries");
  const news = `${file} went back to an earlier state, as when an editor saves an old buffer, and lost ${count}`;
  if (!steps.some(({ mended }) => mended === look)) {
    appendToList(store, file, lost, () => {});
    record(account, file, steps.at(-1)?.look ?? look, { mended: look });
    return `${news}, now put back.`;
  }
  // The user may really want them gone, so they are not forced on the list a second time.
  const aside = `removed/${file}`;
  const gap = `${news} again. See ${aside}; delete that if you meant to remove them`;
  appendToList(store, aside, lost, () => {});
  appendToList(store, file, renderGap(gap), () => {});
  forget(journal);
  record(account, file, look, { mended: look });
  return `${gap}.`;
}

/**
 * Has `cut` take entries out of a list, but none from its last `untouchedBytes`. The journal loses the appends that
 * reach further back. It keeps the others, since an editor may still have the list from before the cut.
 */
export function withJournalCut(
  account: Account,
  file: string,
  untouchedBytes: number,
  cut: () => void,
): void {
  const [journal, before] = [journalOf(account, file), lookOf(account, file)];
  const steps = endsAt(journal, before) ? stepsOf(journal) : [];
  let bytes = 0;
  const start = steps.findLastIndex(({ text = "" }) => {
    bytes += Buffer.byteLength(text);
    return bytes > untouchedBytes;
  });
  const kept = steps.slice(Math.max(0, start)).map((step, index) => (index > 0 ? step : { look: step.look }));
  forget(journal);
  if (kept.length > 0) replaceFile(journal, toJsonLines(kept));
  cut();
  if (lookOf(account, file) === EMPTY) forget(journal);
  else record(account, file, before, {});
}

function stepsOf(journal: string): Step[] {
  return [journal + OLDER, journal].flatMap((part) => readJsonLines<Step>(part));
}

function record(account: Account, file: string, before: string, step: Omit<Step, "look">): void {
  const journal = journalOf(account, file);
  makeFolder(path.dirname(journal));
  if ((ifPresent(() => fs.statSync(journal).size) ?? 0) > PART_BYTES) rename(journal, journal + OLDER);
  const start = endsAt(journal, before) ? [] : [{ look: before }];
  appendJsonLines(journal, [...start, { ...step, look: lookOf(account, file) }], { durable: false });
}

function forget(journal: string): void {
  for (const part of [journal + OLDER, journal]) if (fs.existsSync(part)) fs.rmSync(part);
}

function journalOf(account: Account, file: string): string {
  return account.path(FOLDER, hashOf(file));
}

function endsAt(journal: string, look: string): boolean {
  const ending = `"${look}"}\n`;
  return readTail(journal, ending.length)?.toString() === ending;
}

function lookOf(account: Account, file: string): string {
  const stat = ifPresent(() => fs.statSync(account.path(file)));
  if (!stat?.isFile()) return EMPTY;
  const tail = readTail(account.path(file), CHECKED_BYTES);
  return tail?.includes(SEPARATOR) ? `${stat.size} ${hashOf(tail)}` : EMPTY;
}
