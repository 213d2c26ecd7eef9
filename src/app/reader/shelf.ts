import { MENTIONS, shownName, type Timeline, timelineOf } from "../../model/timeline.ts";
import type { Account } from "../../store/account/account.ts";
import { References } from "../../store/account/references.ts";
import { stampOf } from "../../store/disk/files.ts";
import type { Row } from "../../store/index/list-index.ts";
import { timelinesOnDisk } from "../../store/lists/timeline-choice.ts";
import { downloadedCopy, PICTURE_ENDINGS } from "../../store/media/media-files.ts";
import { QueueMarks } from "../queue/marks.ts";
import { Mutes } from "../reading/hiding.ts";
import { Lens } from "../reading/lens.ts";
import { describeRotated, rotatedOf } from "../reading/timelines.ts";
import { Position, type Undo } from "./position.ts";

const FIRST = ["home", "notifications", MENTIONS, "dms"];

export interface Changes {
  /** Whether anything at all may look different. */
  isChanged: boolean;
  /** Whether the lists have changed, or what is hidden in them or known of their posts. */
  arePostsChanged: boolean;
}

/** All that a reader keeps open of one account. */
export class Shelf {
  /** One for each timeline. */
  readonly positions: Position[] = [];
  /** Where unread entries are that the feeds do not show. Empty if there are none. */
  rotatedNotice = "";
  readonly lens: Lens;
  readonly mutes: Mutes;
  readonly marks: QueueMarks;
  private readonly references: References;
  /** For each marking, what takes it back. The latest is last. */
  private readonly markings: Undo[][] = [];
  private stateStamp = "";
  private proposals = { stamp: "", count: 0 };

  constructor(readonly account: Account) {
    this.lens = new Lens(account);
    this.mutes = new Mutes(account);
    this.marks = new QueueMarks(account);
    this.references = new References(account);
    this.refresh();
  }

  get proposalCount(): number {
    return this.proposals.count;
  }

  isMe(handle: string): boolean {
    return this.personKey(handle) === this.mutes.me;
  }

  personKey(handle: string): string {
    return this.references.personKey(handle);
  }

  downloadOf(attachment: {
    url: string;
    savedAs?: string;
  }): { file: string; isPicture: boolean } | undefined {
    const file = downloadedCopy(this.account, attachment);
    return file ? { file, isPicture: PICTURE_ENDINGS.some((ending) => file.endsWith(ending)) } : undefined;
  }

  /** Remembers a marking, so that it can be undone. */
  noteMarking(...undos: (Undo | undefined)[]): void {
    const marking = undos.filter((undo) => undo !== undefined);
    if (marking.length > 0) this.markings.push(marking);
  }

  /** Gives whether there was a marking that could be taken back. */
  undoMarking(): boolean {
    for (let marking = this.markings.pop(); marking; marking = this.markings.pop()) {
      if (marking.map((undo) => undo()).includes(true)) return true;
    }
    return false;
  }

  /** Only an entry of a timeline can be unread, and not one of a fetched thread. */
  isInTimeline(row: Row): boolean {
    return this.positionsWith(row).length > 0;
  }

  isUnread(row: Row): boolean {
    return this.positionsWith(row).every((position) => position.isUnread(row));
  }

  markRead(rows: Row[]): void {
    const own = (position: Position): Row[] =>
      rows.filter((row) => this.positionsWith(row).includes(position));
    this.noteMarking(...this.positions.map((position) => position.mark(own(position))));
  }

  savePositions(): void {
    for (const position of this.positions) position.save();
  }

  /** Takes in what a sync or another command has done meanwhile. It is cheap when that is nothing. */
  refresh(): Changes {
    const { lens, mutes, positions } = this;
    const outcomes = positions.map((position) => position.refresh());
    // A sync ends by writing the state, so this also covers downloads and fetched profiles.
    const stamp = ["state.json", "fetched"].map((name) => stampOf(this.account.path(name))).join();
    const areListsChanged = this.addTimelines() || stamp !== this.stateStamp || outcomes.includes("list");
    this.stateStamp = stamp;
    if (areListsChanged) {
      lens.index.invalidate();
      this.rotatedNotice = rotatedOf(this.account, timelinesOnDisk(this.account))
        .map(describeRotated)
        .join(" ");
    }
    const arePostsChanged = [areListsChanged, mutes.refresh(), lens.refresh()].includes(true);
    const areCountsChanged = arePostsChanged || outcomes.includes("marks");
    for (const position of areCountsChanged ? positions : []) {
      position.hiding = mutes.hidingIn(position.timeline);
      position.recount();
    }
    const changes = [this.marks.refresh(), this.refreshProposals(), areCountsChanged];
    return { isChanged: changes.includes(true), arePostsChanged };
  }

  private positionsWith({ file, kind }: Row): Position[] {
    return this.positions.filter(
      (one) => one.file === file && (!one.timeline.isMentionsOnly || kind === "mention"),
    );
  }

  private refreshProposals(): boolean {
    const proposals = this.account.feature("proposals");
    const stamp = proposals?.stamp(this.account) ?? "";
    if (!proposals || stamp === this.proposals.stamp) return false;
    this.proposals = { stamp, count: proposals.ids(this.account).length };
    return true;
  }

  /** Home is there even before its first entry, so that there is something to show. */
  private addTimelines(): boolean {
    const { positions } = this;
    const count = positions.length;
    const add = (timeline: Timeline): void => {
      if (positions.some((known) => shownName(known.timeline) === shownName(timeline))) return;
      positions.push(new Position(this.lens.index, timeline));
    };
    for (const timeline of [timelineOf("home"), ...timelinesOnDisk(this.account)]) {
      add(timeline);
      if (timeline.kind === "notifications") add({ ...timeline, isMentionsOnly: true });
    }
    const rank = ({ timeline }: Position): number =>
      FIRST.indexOf(shownName(timeline)) + 1 || FIRST.length + 1;
    positions.sort((one, other) => rank(one) - rank(other));
    return positions.length > count;
  }
}
