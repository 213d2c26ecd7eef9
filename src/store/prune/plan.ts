// Decides what a prune removes, and changes nothing. So the dry run is the real run's first half.
import fs from "node:fs";
import { isMention } from "../../formats/list/grouping.ts";
import { type ListEntry, parseListEntry } from "../../formats/list/parse.ts";
import { listFileOf } from "../../formats/list/timeline-name.ts";
import { plural } from "../../formats/text/text.ts";
import { MsyncError, messageOf } from "../../model/errors.ts";
import type { Timeline } from "../../model/timeline.ts";
import type { Account } from "../account/account.ts";
import { ifPresent, stampOf } from "../disk/files.ts";
import { entriesFrom, listFiles, type PlacedEntry } from "../lists/list-files.ts";
import { PrunedIdsUpdate } from "../lists/pruned-ids.ts";
import { markKey, unreadOffset } from "../lists/read-marks.ts";
import { rotatedLists } from "../lists/rotated.ts";
import { timelinesOnDisk } from "../lists/timeline-choice.ts";
import type { Outbox } from "../outbox/outbox.ts";
import { Belongings } from "./belongings.ts";
import { Ages, isAsReceived, mayBeDirect } from "./choice.ts";
import { Cuts } from "./cuts.ts";
import { neededEntries, type UnsentWork } from "./needs.ts";

const ENTRIES_AT_ONCE = 2000;
const UNKNOWN_PACKING = /\.(xz|zst|bz2|lz4|zip|Z)$/;

export interface Scope {
  /** What is from before this time is old. */
  cutoff: number;
  /** The timelines that the user has named. None means all but bookmarks and direct messages. */
  named: Timeline[];
  signal?: AbortSignal;
}

export interface ListPlan {
  timeline: Timeline;
  file: string;
  /** The list as it was read: its stamp, and how far it counted as read under each key of `read.json`. */
  stamp: string;
  positions: Map<string, number>;
  /** Where the entries end that were looked at one by one. */
  end: number;
  entries: number;
  cuts: Cuts;
  ids: PrunedIdsUpdate;
}

type MayGo = (text: string, entry: ListEntry) => boolean;

export class Plan {
  readonly lists: ListPlan[] = [];
  readonly belongings: Belongings;
  readonly notices: string[] = [];
  private readonly account: Account;
  private readonly timelines: Timeline[];
  /** Every file of entries other than a fetched thread. */
  private readonly files: string[];
  private mayGo?: MayGo;

  static async make(outbox: Outbox, work: UnsentWork, scope: Scope): Promise<Plan> {
    const plan = new Plan(outbox, work, scope);
    for (const timeline of plan.timelines.filter((one) => plan.isCuttable(one))) await plan.choose(timeline);
    if (plan.belongings.anyGoes()) await plan.countUsers();
    return plan;
  }

  private constructor(
    outbox: Outbox,
    private readonly work: UnsentWork,
    private readonly scope: Scope,
  ) {
    const { account } = outbox;
    this.account = account;
    this.belongings = new Belongings(outbox.store);
    this.timelines = timelinesOnDisk(account).filter((timeline) => this.isFile(listFileOf(timeline)));
    const own = this.timelines.map(listFileOf);
    const threads = new Set(this.belongings.threads);
    const all = new Set([...own, ...listFiles(account), ...rotatedLists(account).map(({ file }) => file)]);
    this.files = [...all].filter((file) => !threads.has(file));
    for (const { name } of scope.named) {
      if (!this.timelines.some((timeline) => timeline.name === name))
        this.notices.push(`${name} has no list.`);
    }
  }

  private isFile(file: string): boolean {
    return ifPresent(() => fs.statSync(this.account.path(file)))?.isFile() === true;
  }

  /** The names under which the timeline is to be pruned. The notifications have a second, `mentions`. */
  private namesOf(timeline: Timeline): Timeline[] {
    const { named } = this.scope;
    if (named.length > 0) return named.filter(({ name }) => name === timeline.name);
    return timeline.kind === "bookmarks" || timeline.kind === "dms" ? [] : [timeline];
  }

  private isCuttable(timeline: Timeline): boolean {
    const file = listFileOf(timeline);
    if (this.namesOf(timeline).length === 0) return false;
    const realOf = (one: Timeline): string => fs.realpathSync.native(this.account.path(listFileOf(one)));
    const twin = this.timelines.find((other) => other !== timeline && realOf(other) === realOf(timeline));
    if (twin) this.notices.push(`${file} stays as it is, since ${listFileOf(twin)} is the same file.`);
    return !twin;
  }

  /** Makes the test for an old entry. That may read all the lists, so it waits until there is such an entry. */
  private async makeMayGo(): Promise<MayGo> {
    const lists = [...this.timelines.map(listFileOf), ...this.belongings.threads];
    const isNeeded = await neededEntries(this.account, this.work, lists, () => this.pause());
    const takesDirect = this.scope.named.some(({ kind }) => kind === "dms");
    return (text, entry) =>
      (takesDirect || !mayBeDirect(entry)) && !isNeeded(entry) && isAsReceived(text, entry);
  }

  private async choose(timeline: Timeline): Promise<void> {
    const { account, belongings } = this;
    const file = listFileOf(timeline);
    const stamp = stampOf(account.path(file));
    const keys = this.namesOf(timeline).map(({ isMentionsOnly }) => markKey(file, isMentionsOnly));
    const positions = new Map(keys.map((key) => [key, unreadOffset(account, key)]));
    const [position = 0, ofMentions = 0] = [false, true].map((only) => positions.get(markKey(file, only)));
    const readEnd = Math.max(position, ofMentions);
    const ages = new Ages(
      () => this.entriesOf(file),
      readEnd,
      this.scope.cutoff,
      timeline.row.paging === "link",
    );
    const [cuts, ids] = [new Cuts(account, file), new PrunedIdsUpdate(account, file)];
    const plan = { timeline, file, stamp, positions, end: 0, entries: 0, cuts, ids };
    for await (const placed of this.entriesOf(file)) {
      const { text, start, end } = placed;
      if (end > readEnd) break;
      const entry = parseListEntry(text);
      const id = entry.fields["notification id"] ?? entry.fields["status id"];
      const isOld = (end <= position || isMention(entry)) && (await ages.isOld(placed, entry));
      if (isOld) this.mayGo ??= await this.makeMayGo();
      if (isOld && this.mayGo?.(text, entry)) {
        plan.entries++;
        cuts.add(start, end);
        if (id || entry.fields.gap) ids.noteRemoved([id ?? null]);
        belongings.release(text);
      } else {
        if (id) ids.noteKept(id);
        belongings.hold(text);
      }
      plan.end = end;
    }
    this.lists.push(plan);
  }

  /** Finds who else uses what the removed entries did. */
  private async countUsers(): Promise<void> {
    const { account, belongings } = this;
    for (const file of this.files) {
      try {
        const start = this.lists.find((list) => list.file === file)?.end ?? 0;
        for await (const text of linesOf(account.path(file), start)) {
          belongings.hold(text);
          this.scope.signal?.throwIfAborted();
        }
      } catch (error) {
        this.scope.signal?.throwIfAborted();
        belongings.holdAll();
        this.notices.push(`Media and fetched threads stay, since ${file} may use them: ${messageOf(error)}.`);
      }
    }
    belongings.hold(this.work.attachments.join("\n"));
    const mayGo = this.mayGo ?? (await this.makeMayGo());
    let fresh = 0;
    belongings.settleThreads((file, entries) => {
      if (!entries.every(([text, entry]) => mayGo(text, entry))) return false;
      // A thread has no reading position, and one that was fetched lately may well be unread.
      const isOld = fs.statSync(account.path(file)).mtimeMs < this.scope.cutoff;
      if (!isOld) fresh++;
      return isOld;
    });
    if (fresh > 0) {
      this.notices.push(`Kept ${plural(fresh, "thread")} fetched within that time, for a later prune.`);
    }
    if (belongings.anyGoes("media/")) belongings.holdUnarchived(account.feature("usedUrls")?.(account) ?? []);
  }

  private async *entriesOf(file: string): AsyncGenerator<PlacedEntry> {
    let count = 0;
    for (const entry of entriesFrom(this.account.path(file), 0)) {
      yield entry;
      if (++count % ENTRIES_AT_ONCE === 0) await this.pause();
    }
  }

  /** Gives the event loop a turn, for signals, the lock's heartbeat and other accounts' syncs. */
  private async pause(): Promise<void> {
    await new Promise(setImmediate);
    this.scope.signal?.throwIfAborted();
  }
}

/** Whole lines of a file, many at a time. It may be packed with gzip. */
async function* linesOf(file: string, start: number): AsyncGenerator<string> {
  if (UNKNOWN_PACKING.test(file)) throw new MsyncError("msync cannot unpack it");
  if (!fs.statSync(file).isFile()) return;
  const [zlib, { pipeline }] = [
    process.getBuiltinModule("node:zlib"),
    process.getBuiltinModule("node:stream"),
  ];
  const bytes = fs.createReadStream(file, { start });
  // An error reaches the loop below through the last stream.
  const source = file.endsWith(".gz") ? pipeline(bytes, zlib.createGunzip(), () => {}) : bytes;
  let rest = "";
  for await (const chunk of source.setEncoding("utf8")) {
    const end = chunk.lastIndexOf("\n") + 1;
    if (end > 0) yield rest + chunk.slice(0, end);
    rest = (end > 0 ? "" : rest) + chunk.slice(end);
  }
  yield rest;
}
