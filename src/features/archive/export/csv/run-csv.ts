// This folder writes the archive of people, and the bookmarks, as the CSV files that Mastodon's import takes.
// `tables.ts` has the rows of each file, and `bookmarks.ts` finds the bookmarks. This file writes them, and
// says what is missing.

import fs from "node:fs";
import path from "node:path";
import { stringify } from "csv-stringify/sync";
import { MsyncError } from "../../../../model/errors.ts";
import { nameParts, PEOPLE_PARTS, type PeopleItems, type PeoplePart } from "../../../../model/people.ts";
import type { ExportResult } from "../../../../model/results.ts";
import type { Account } from "../../../../store/account/account.ts";
import { PEOPLE_SETTING, Settings } from "../../../../store/account/settings.ts";
import { PeopleArchive } from "../../people/files.ts";
import { Output } from "../output.ts";
import { readBookmarks } from "./bookmarks.ts";
import { BOOKMARKS, TABLES, type Table } from "./tables.ts";

/** Mastodon's import refuses a file with more rows. */
const MOST_ROWS = 20_000;
const ARCHIVE_PEOPLE = 'Run "msync config archive people on", then sync.';
const ARCHIVE_BOOKMARKS = 'Run "msync config archive bookmarks on", then sync.';

interface Sheet {
  name: string;
  header?: string[];
  rows: string[][];
}

interface Gathered {
  sheets: Sheet[];
  notices: string[];
  problems: string[];
}

export function runCsvExport(account: Account, folder: string): ExportResult {
  const gathered: Gathered = { sheets: [], notices: [], problems: [] };
  gatherPeople(account, gathered);
  gatherBookmarks(account, gathered);
  const { sheets, notices, problems } = gathered;
  if (sheets.length === 0) {
    throw new MsyncError(["There is nothing to export yet.", ...problems, ...notices].join("\n"));
  }

  const output = new Output(folder, "csv", "tables");
  const ownerOf = ({ name }: Sheet): string => `${account.name}'s ${name}`;
  const rows: Record<string, number> = {};
  try {
    for (const sheet of sheets) {
      for (const [file, chunk] of filesOf(sheet)) {
        const [owner, rival] = [ownerOf(sheet), new Map(output.owners()).get(file)];
        if (rival !== undefined && rival !== owner && fs.existsSync(path.join(folder, file))) {
          output.problems.push(
            `${file} would be the name of both ${rival} and ${owner}, so ${owner} is left out. Give each account a folder of its own.`,
          );
          continue;
        }
        // Some spreadsheets also split at a semicolon or a tab, unless it is in quotes.
        const text = stringify(sheet.header ? [sheet.header, ...chunk] : chunk, { quoted_match: /[;\t\r]/ });
        output.write(file, owner, text);
        rows[file] = chunk.length;
      }
    }
    // A table that has shrunk may need fewer files than before.
    output.remove((owner) => sheets.map(ownerOf).includes(owner));
  } finally {
    output.saveManifest();
  }
  return {
    posts: sheets.find(({ name }) => name === BOOKMARKS.name)?.rows.length ?? 0,
    rows,
    ...output.counts,
    notices: [...notices, ...output.notices],
    problems: [...problems, ...output.problems],
  };
}

function filesOf({ name, rows }: Sheet): [file: string, rows: string[][]][] {
  const size = name === TABLES.followers.name ? Math.max(1, rows.length) : MOST_ROWS;
  return Array.from({ length: Math.max(1, Math.ceil(rows.length / size)) }, (_, index) => [
    index === 0 ? `${name}.csv` : `${name}_${index + 1}.csv`,
    rows.slice(index * size, (index + 1) * size),
  ]);
}

function addSheet<Item>(
  { sheets, notices }: Gathered,
  { name, header, rows }: Table<Item>,
  items: Item[],
): void {
  sheets.push({ name, header, rows: rows(items, (notice) => notices.push(`${name}.csv: ${notice}`)) });
}

function addPart<Part extends PeoplePart>(gathered: Gathered, part: Part, items: PeopleItems[Part][]): void {
  addSheet(gathered, TABLES[part], items);
}

function gatherPeople(account: Account, gathered: Gathered): void {
  const archive = new PeopleArchive(account);
  const { checked } = archive.progress();
  const isOn = Settings.read(account).flag(PEOPLE_SETTING);
  const partsByMessage = new Map<string, PeoplePart[]>();
  const note = (part: PeoplePart, message: string): void => {
    partsByMessage.set(message, [...(partsByMessage.get(message) ?? []), part]);
  };
  for (const part of PEOPLE_PARTS) {
    const copy = archive.read(part);
    const reason = checked[part]?.obstacle?.reason;
    if (copy) {
      addPart(gathered, part, copy.items);
      const asOf = `are as of ${copy.fetched_at.slice(0, 10)}`;
      if (!isOn) note(part, `${asOf}, since archiving is off. ${ARCHIVE_PEOPLE}`);
      if (isOn && reason) note(part, `${asOf}, and were not refreshed in full: ${reason}`);
    } else if (fs.existsSync(archive.fileOf(part))) {
      gathered.problems.push(
        `${archive.fileOf(part)} is damaged, and is left out. "msync sync --refresh" fetches it again.`,
      );
    } else if (!isOn) {
      note(part, `are not archived. ${ARCHIVE_PEOPLE}`);
    } else {
      note(
        part,
        reason ? `are not archived: ${reason}` : 'are not fetched to their end yet. Run "msync sync".',
      );
    }
  }
  for (const [message, parts] of partsByMessage) gathered.notices.push(`Your ${nameParts(parts)} ${message}`);
}

function gatherBookmarks(account: Account, gathered: Gathered): void {
  const bookmarks = readBookmarks(account);
  if (!bookmarks) return void gathered.notices.push(`No bookmarks have been fetched. ${ARCHIVE_BOOKMARKS}`);
  addSheet(gathered, BOOKMARKS, bookmarks.addresses);
  if (!bookmarks.hasArchive) {
    gathered.notices.push(
      `The bookmarks come from bookmarks.list, which may lack older ones. ${ARCHIVE_BOOKMARKS}`,
    );
  }
  for (const file of bookmarks.damagedFiles) {
    gathered.problems.push(`${file} is damaged. "msync sync --refresh" fetches it again.`);
  }
}
