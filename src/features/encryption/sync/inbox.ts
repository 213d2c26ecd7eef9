import { hashOf } from "../../../formats/account/file-name.ts";
import { carrierOf } from "../../../formats/post/carrier.ts";
import { MsyncError } from "../../../model/errors.ts";
import { identityOf } from "../../../model/ids.ts";
import type { Author, Status } from "../../../model/status.ts";
import { LinkError } from "../../../net/errors.ts";
import { perSession } from "../../../sync/per-session.ts";
import type { Session } from "../../../sync/session.ts";
import type { OwnKey } from "../format/keys.ts";
import { incomplete, UNREADABLE } from "../format/verdict.ts";
import { ownSecretKeys } from "../keys/own-keys.ts";
import { correspondentsOf } from "./correspondents.ts";
import { openMessage, standIn } from "./decrypting.ts";
import { isWhole, type StoredMessage, WaitingParts } from "./waiting-parts.ts";

const MAX_UNFINISHED = 100;

export const inboxOf = perSession((session): Inbox => new Inbox(session));

/** Collects the parts of messages from wherever they come, and opens those that are whole. */
export class Inbox {
  readonly stored: WaitingParts;
  /** The key of the message that each post belongs to, by the post's identity. */
  private readonly keys = new Map<string, string>();
  private readonly opened = new Map<string, Status>();
  /** The authors as this sync has seen them. The profile in a stored part may be two weeks old. */
  private readonly profiles = new Map<string, Author>();
  private secrets?: Promise<OwnKey[]>;
  private hasToldOfKeys = false;

  constructor(private readonly session: Session) {
    this.stored = new WaitingParts(session.account);
  }

  /** Saves the parts among these posts. Call it before a cursor moves over them. */
  async takeIn(posts: Status[]): Promise<void> {
    const keys = new Set(posts.flatMap((post) => this.keep(post) ?? []));
    if (keys.size > 0) this.makeRoom();
    for (const key of keys) await this.open(key);
  }

  /** For a post that `takeIn` has had: the message that it is a part of. */
  messageOf(post: Status): StoredMessage | undefined {
    return this.stored.get(this.keys.get(identityOf(post.id)) ?? "");
  }

  /** The post that stands for the message, if `open` has got that far. */
  openedAs(key: string): Status | undefined {
    return this.opened.get(key);
  }

  /** The same, or else a post that says why there is no text yet. */
  viewOf(message: StoredMessage): Status {
    const { key, parts } = message;
    const reason = isWhole(message)
      ? "unreadable: this account's keys cannot be read at the moment"
      : incomplete(parts.length, parts[0]?.carrier.count ?? 0);
    return this.opened.get(key) ?? standIn(message, reason);
  }

  /** Undefined while parts are missing, or while the user's keys cannot be read. The parts then go on waiting. */
  async open(key: string): Promise<Status | undefined> {
    const message = this.stored.get(key);
    if (!message || this.opened.has(key)) return this.opened.get(key);
    if (message.isReplay) this.opened.set(key, standIn(message, UNREADABLE.replayed));
    else if (isWhole(message)) {
      try {
        this.secrets ??= ownSecretKeys(this.session.account);
        const profile = this.profiles.get(message.author);
        this.opened.set(key, await openMessage(this.session, message, await this.secrets, profile));
      } catch (error) {
        if (error instanceof LinkError || !(error instanceof MsyncError)) throw error;
        if (!this.hasToldOfKeys)
          this.session.report.needsUser(`An encrypted message has to wait. ${error.message}`);
        this.hasToldOfKeys = true;
      }
    }
    return this.opened.get(key);
  }

  /** Returns the key of the post's message, if it is a part of one. */
  private keep(post: Status): string | undefined {
    const carrier = carrierOf(post);
    if (!carrier) return undefined;
    const people = correspondentsOf(this.session);
    const author = people.addressing.handleOf(post.author.acct);
    this.profiles.set(author, post.author);
    const copy = people.notePart(post, carrier);
    const key = hashOf(`${author} ${carrier.messageId} ${copy}`);
    this.keys.set(identityOf(post.id), key);
    const message = this.stored.get(key) ?? {
      key,
      author,
      isReplay: copy > 0 && !carrier.flaw,
      firstSeen: Date.now(),
      parts: [],
    };
    if (message.isGivenUp || message.parts.some((part) => part.carrier.number === carrier.number)) return key;
    const kept = carrier.flaw ? post : { ...post, html: "", source: undefined };
    const parts = [...message.parts, { carrier, post: kept }];
    this.stored.save({
      ...message,
      parts: parts.sort((one, other) => one.carrier.number - other.carrier.number),
    });
    this.opened.delete(key);
    return key;
  }

  /** Gives up the oldest unfinished messages of whoever has the most, so that a flood cannot push out a friend's. */
  private makeRoom(): void {
    const unfinished = this.stored.all.filter((message) => !isWhole(message) && !message.isGivenUp);
    const byAuthor = new Map<string, StoredMessage[]>();
    for (const message of unfinished)
      byAuthor.set(message.author, [...(byAuthor.get(message.author) ?? []), message]);
    for (let excess = unfinished.length - MAX_UNFINISHED; excess > 0; excess--) {
      const oldest = [...byAuthor.values()]
        .reduce((most, own) => (own.length > most.length ? own : most))
        .shift();
      if (oldest) this.stored.giveUp(oldest);
    }
  }
}

/** A thread with one post for each encrypted message in it, in place of the parts. */
export async function withMessagesOpened(session: Session, posts: Status[]): Promise<Status[]> {
  const inbox = inboxOf(session);
  await inbox.takeIn(posts);
  const shownFor = new Map<string | undefined, Status>();
  for (const post of posts) {
    const message = inbox.messageOf(post);
    shownFor.set(identityOf(post.id), message ? inbox.viewOf(message) : post);
  }
  const distinct = new Map([...shownFor.values()].map((post) => [identityOf(post.id), post]));
  return [...distinct.values()].map((post) => ({
    ...post,
    replyToId: shownFor.get(post.replyToId && identityOf(post.replyToId))?.id ?? post.replyToId,
  }));
}
