// A sync consults a list to learn what it has had already: when the state is lost or old, when a cursor is moved back,
// and for bookmarks and trends. So the ids of the entries that `prune` removes are remembered, without their text.
import fs from "node:fs";
import { hashOf } from "../../formats/account/file-name.ts";
import { listFileOf } from "../../formats/list/timeline-name.ts";
import type { Timeline } from "../../model/timeline.ts";
import type { Account } from "../account/account.ts";
import { readVersionedJson, replaceFile, versionedJson } from "../disk/files.ts";
import { idsFromEnd } from "./listed-ids.ts";

const FORMAT_VERSION = 1;
/** For each list, which takes some 200 kB. */
const REMEMBERED = 10_000;

export interface PrunedIds {
  /** Oldest first. Null stands for a gap. */
  ids: (string | null)[];
  /** The id of the kept entry that the last of them followed. Absent if none was kept before it. */
  after?: string;
}

function recordOf(account: Account, file: string): string {
  return account.path(".pruned", `${hashOf(file)}.json`);
}

export function prunedIdsOf(account: Account, file: string): PrunedIds {
  const stored = readVersionedJson<PrunedIds>(recordOf(account, file), FORMAT_VERSION);
  return Array.isArray(stored?.ids) ? stored : { ids: [] };
}

/** The ids that a timeline's list has, or had until it was pruned, from the last to the first. */
export function* receivedIds(account: Account, timeline: Timeline): Generator<string> {
  const file = listFileOf(timeline);
  if (!fs.existsSync(account.path(file))) return;
  const { ids, after } = prunedIdsOf(account, file);
  const pruned = ids.filter((id) => typeof id === "string").reverse();
  for (const id of idsFromEnd(account.path(file), timeline)) {
    if (id === after) yield* pruned.splice(0);
    yield id;
  }
  yield* pruned;
}

/** Is told of a list's entries in their order, and so merges the newly removed ones with those of earlier prunes. */
export class PrunedIdsUpdate {
  private earlier?: PrunedIds;
  private ids: PrunedIds["ids"] = [];
  private after?: string;
  private lastKept?: string;

  constructor(
    private readonly account: Account,
    private readonly file: string,
  ) {
    this.earlier = prunedIdsOf(account, file);
  }

  noteKept(id: string): void {
    this.lastKept = id;
    if (id !== this.earlier?.after) return;
    this.noteRemoved(this.earlier.ids);
    this.earlier = undefined;
  }

  noteRemoved(ids: PrunedIds["ids"]): void {
    // Copies, since a part of a string keeps the whole entry's text in memory.
    for (const id of ids) this.ids.push(id && Buffer.from(id).toString());
    if (this.ids.length > 2 * REMEMBERED) this.ids = this.ids.slice(-REMEMBERED);
    this.after = this.lastKept;
  }

  save(): void {
    const ids = [...(this.earlier?.ids ?? []), ...this.ids].slice(-REMEMBERED);
    replaceFile(recordOf(this.account, this.file), versionedJson(FORMAT_VERSION, { ids, after: this.after }));
  }
}
