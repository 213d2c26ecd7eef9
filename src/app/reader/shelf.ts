import { listFileOf } from "../../formats/list/timeline-name.ts";
import { comparableHandle } from "../../formats/values/address.ts";
import { MENTIONS, type Timeline, timelineOf } from "../../model/timeline.ts";
import type { Account } from "../../store/account/account.ts";
import { Settings } from "../../store/account/settings.ts";
import { stampOf } from "../../store/disk/files.ts";
import { PostIndex } from "../../store/lists/post-index.ts";
import { timelinesOnDisk } from "../../store/lists/timeline-choice.ts";
import { downloadedCopy, PICTURE_ENDINGS } from "../../store/media/media-files.ts";
import { QueueMarks } from "../queue/marks.ts";
import { describeRotated, rotatedOf } from "../reading/timelines.ts";
import { Feed } from "./feed.ts";
import { Parents } from "./parents.ts";

const FIRST = ["home", "notifications", MENTIONS, "dms"];

export interface Changes {
  /** Whether anything at all may look different. */
  isChanged: boolean;
  areListsChanged: boolean;
  /** The feeds whose lists were edited, and that have gone back to the reading position. */
  reopened: Feed[];
}

/** All that a reader keeps open of one account. */
export class Shelf {
  feeds: Feed[] = [];
  /** Where unread entries are that the feeds do not show. Empty if there are none. */
  rotatedNotice = "";
  readonly index: PostIndex;
  readonly parents: Parents;
  readonly marks: QueueMarks;
  private readonly ownHandles: string[];
  private stateStamp = "";
  private proposals = { stamp: "", count: 0 };

  constructor(readonly account: Account) {
    this.index = new PostIndex(account);
    this.parents = new Parents(this.index);
    this.marks = new QueueMarks(account);
    const user = Settings.read(account).get("account_name") ?? account.user;
    this.ownHandles = [user, `${user}@${account.host}`].map(comparableHandle);
    this.refresh();
  }

  get proposalCount(): number {
    return this.proposals.count;
  }

  isMe(handle: string): boolean {
    return this.ownHandles.includes(comparableHandle(handle));
  }

  downloadOf(attachment: {
    url: string;
    savedAs?: string;
  }): { file: string; isPicture: boolean } | undefined {
    const file = downloadedCopy(this.account, attachment);
    return file ? { file, isPicture: PICTURE_ENDINGS.some((ending) => file.endsWith(ending)) } : undefined;
  }

  savePositions(): void {
    for (const { position } of this.feeds) position.save();
  }

  /** Takes in what a sync or another command has done meanwhile. It is cheap when that is nothing. */
  refresh(): Changes {
    const outcomes = this.feeds.map((feed) => feed.refresh());
    const reopened = this.feeds.filter((_, index) => outcomes[index] === "reopened");
    const hasNewFeeds = this.addNewFeeds();
    // A sync ends by writing the state, so this also covers fetched threads and downloads.
    const stamp = stampOf(this.account.path("state.json"));
    const areListsChanged =
      hasNewFeeds || stamp !== this.stateStamp || outcomes.some((outcome) => outcome !== "same");
    this.stateStamp = stamp;
    if (areListsChanged) {
      this.index.invalidate();
      this.parents.lookAgain();
      this.rotatedNotice = rotatedOf(this.account, timelinesOnDisk(this.account))
        .map(describeRotated)
        .join(" ");
    }
    const changes = [this.marks.refresh(), this.refreshProposals(), areListsChanged];
    return { isChanged: changes.includes(true), areListsChanged, reopened };
  }

  private refreshProposals(): boolean {
    const proposals = this.account.feature("proposals");
    const stamp = proposals?.stamp(this.account) ?? "";
    if (!proposals || stamp === this.proposals.stamp) return false;
    this.proposals = { stamp, count: proposals.ids(this.account).length };
    return true;
  }

  /** Home is there even before its first entry, so that there is something to show. */
  private addNewFeeds(): boolean {
    const count = this.feeds.length;
    const add = (name: string, timeline: Timeline): void => {
      if (this.feeds.some((feed) => feed.name === name)) return;
      this.feeds.push(new Feed(this.account, name, listFileOf(timeline), name === MENTIONS));
    };
    for (const timeline of [timelineOf("home"), ...timelinesOnDisk(this.account)]) {
      add(timeline.name, timeline);
      if (timeline.kind === "notifications") add(MENTIONS, timeline);
    }
    const rank = ({ name }: Feed): number => (FIRST.includes(name) ? FIRST.indexOf(name) : FIRST.length);
    this.feeds.sort((one, other) => rank(one) - rank(other));
    return this.feeds.length > count;
  }
}
