// What features add to a sync, and the loading of those that an account uses.
import type { Endpoint } from "../mastodon/paging.ts";
import type { Delivery, EncryptedMessage } from "../model/delivery.ts";
import type { Draft } from "../model/post.ts";
import type { PageQuery } from "../model/state.ts";
import type { Notification, Status } from "../model/status.ts";
import type { Timeline } from "../model/timeline.ts";
import { perSession } from "./per-session.ts";
import type { Batch, Entry, Part } from "./receive/parts.ts";
import type { Session } from "./session.ts";

// The row is declared below the layer that knows what a session is, so this member is added here.
declare module "../model/feature.ts" {
  interface Feature<Account> {
    sync?: {
      isUsed(session: Session): boolean;
      load(): Promise<{ stepsFor(session: Session): SyncSteps }>;
    };
  }
}

/** A timeline that this sync has read without a failure. */
export interface ReceivedFeed {
  readonly timeline: Timeline;
  readonly endpoint?: Endpoint;
  /** It has been read to its top. */
  readonly isCaughtUp: boolean;
  /** Appends the parts that `find` gives. `isListed` searches the list for a post. */
  append(find: (isListed: (id: string) => boolean) => Promise<Part[]>): Promise<void>;
}

/** One feature during one account's sync, in the order of the calls. */
export interface SyncSteps {
  beforeSending?(): void;
  /** Whether the feature wrote this queued file, so that the user has nothing to decide about it. */
  hasWritten?(file: string): boolean;
  /** One of the user's posts is gone from the server. */
  noteDeleted?(post: string): void;
  /** May start requests, whose answers then come beside those of the timelines. */
  besideReceiving?(): void;
  /** Gets the server's JSON for each page before a cursor moves over it. */
  notePage?(timeline: Timeline, items: unknown[]): void;
  /** A timeline's first run has left out what lies below this. */
  noteFirstRun?(timeline: Timeline, older: PageQuery | undefined): void;
  /** These posts have new replies, favs or the like. */
  noteTouched?(postIds: string[]): void;
  afterReceiving?(feeds: ReceivedFeed[]): Promise<void>;
  /** Fetches what matters less than the lists. */
  fetchExtras?(feeds: ReceivedFeed[]): Promise<void>;
  encryption?: Encryption;
}

/** Sends an encrypted message as several posts, and gives a list one entry for those of a received one. */
export interface Encryption {
  /** The post that carries the next part, with a stand-in for its text, and the id of the part before it. */
  frameOf(
    delivery: Delivery,
    post: { draft: Draft; fingerprint: string },
  ): { frame: Draft; previous?: string };
  /** The message that the delivery has already, unless the file or, before any part has gone, a key has changed. */
  encrypt(delivery: Delivery, post: { draft: Draft; fingerprint: string }): Promise<EncryptedMessage>;
  /** What a copy of the folder has sent of the message whose next part is `text`. */
  twinAmong(posts: Status[], delivery: Delivery, text: string): Status | undefined;
  notePart(post: Status, part: { messageId: string; number: number }): void;
  /** The ids of the other posts of this one's message. Undefined if it is not known as a part of one. */
  partsBeside(reference: string): string[] | undefined;

  /** Saves the parts among these posts. Call it before a cursor moves over them. */
  takeIn(posts: Status[]): Promise<void>;
  /** What stands in a list for a post that `takeIn` has had. Undefined for an ordinary post. */
  placeFor(timeline: Timeline, post: Status, notification?: Notification): Part | undefined;
  /** Gives the entries their text, just before they are written. `isKnown` tells which parts the list has had. */
  fillIn(timeline: Timeline, entries: Entry[], isKnown: (part: Part) => boolean): Batch;
  /** A thread with one post for each message in it, in place of the parts. */
  decrypted(posts: Status[]): Promise<Status[]>;
}

export const stepsOf = perSession((session): LoadedSteps => new LoadedSteps(session));

class LoadedSteps {
  /** Each at its row's index, so that the table's order is kept. */
  private readonly loaded: SyncSteps[] = [];

  constructor(private readonly session: Session) {}

  get all(): SyncSteps[] {
    return this.loaded.filter(Boolean);
  }

  /** Undefined while the account has had nothing to do with encrypted messages. */
  get encryption(): Encryption | undefined {
    return this.all.find(({ encryption }) => encryption)?.encryption;
  }

  async loadUsed(): Promise<void> {
    for (const [index, { sync }] of this.session.account.features.entries()) {
      if (sync?.isUsed(this.session)) await this.load(index);
    }
  }

  /** Anyone can send the first encrypted message. Undefined if the table has no such feature. */
  async loadEncryption(): Promise<Encryption | undefined> {
    await this.load(this.session.account.features.findIndex(({ encryption }) => encryption));
    return this.encryption;
  }

  private async load(index: number): Promise<void> {
    const module = await this.session.account.features[index]?.sync?.load();
    if (module) this.loaded[index] ??= module.stepsFor(this.session);
  }
}
