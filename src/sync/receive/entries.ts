import { hashOf } from "../../formats/account/file-name.ts";
import { listEntryJson, parseListEntry } from "../../formats/list/parse.ts";
import {
  type EntryOptions,
  notificationHeadline,
  renderNotification,
  renderPlaceholder,
  renderStatus,
} from "../../formats/list/render.ts";
import { carrierOf, mayCarry } from "../../formats/post/carrier.ts";
import { safeLine } from "../../formats/text/text.ts";
import { lastStatusOf } from "../../mastodon/conversations.ts";
import { tryParse } from "../../mastodon/lenient.ts";
import { notificationSchema } from "../../mastodon/notifications.ts";
import { idOfJson } from "../../mastodon/paging.ts";
import { readStatus } from "../../mastodon/read-status.ts";
import { getThread } from "../../mastodon/thread.ts";
import { identityOf } from "../../model/ids.ts";
import { type Notification, originalOf, type Status } from "../../model/status.ts";
import type { Timeline } from "../../model/timeline.ts";
import { Addressing } from "../../store/drafts/addressing.ts";
import { mentionRecordFor } from "../../store/lists/mention-records.ts";
import { hasHook } from "../hooks.ts";
import type { Session } from "../session.ts";
import { stepsOf } from "../steps.ts";
import { planMedia } from "./media-plan.ts";
import { excludedTypes, Noise } from "./noise.ts";
import type { Entry, Part } from "./parts.ts";

const UNREADABLE = "the server sent this item in a form that msync cannot read";

/** Turns the server's items into entries. An item that cannot be read becomes a placeholder. */
export class EntryMaker {
  private readonly noise: Noise;
  private readonly addressing: Addressing;
  private readonly excluded: string[];
  private readonly wantsEvents: boolean;

  constructor(
    private readonly session: Session,
    private readonly timeline: Timeline,
  ) {
    this.noise = new Noise(session, timeline.row);
    this.addressing = new Addressing(session.store);
    this.excluded = excludedTypes(session.settings);
    this.wantsEvents = hasHook(session.account, "on-notification");
  }

  /** If `isWritten` says that a conversation's last message is in the list, its thread is not fetched again. */
  async make(items: unknown[], isWritten: (id: string) => boolean): Promise<Entry[]> {
    const { items: kind } = this.timeline.row;
    await this.collectParts(items.flatMap(possibleCarrierIn));
    if (kind === "statuses") return items.map((json) => this.statusEntry(json));
    if (kind === "notifications") return items.map((json) => this.notificationEntry(json));
    // A conversation whose messages are all deleted has no last status.
    return Promise.all(
      items
        .map(lastStatusOf)
        .filter(Boolean)
        .map((json) => this.conversationEntry(json, isWritten)),
    );
  }

  /** The part for a post that has been decrypted, or that says why it has not. */
  partFor(post: Status, notification?: Notification): Part {
    return notification
      ? this.notificationPart({ ...notification, status: post })
      : this.part(post.id, post, (options) => renderStatus(post, options));
  }

  private async collectParts(posts: Status[]): Promise<void> {
    if (posts.some(carrierOf)) await (await stepsOf(this.session).loadEncryption())?.takeIn(posts);
  }

  private encryptedPart(post: Status, notification?: Notification): Part | undefined {
    return stepsOf(this.session).encryption?.placeFor(this.timeline, post, notification);
  }

  private statusEntry(json: unknown): Entry {
    const status = readStatus(json);
    // A boost of an unreadable post gets a placeholder too. Otherwise it would look like an empty post.
    return status && (status.boosted || !hasObject(json, "reblog"))
      ? { id: status.id, time: Date.parse(status.createdAt), parts: [this.statusPart(status)] }
      : placeholder(json, "status id");
  }

  private statusPart(status: Status): Part {
    return this.encryptedPart(status) ?? this.partFor(status);
  }

  private part(
    id: string,
    status: Status | undefined,
    render: (options: EntryOptions) => string,
    wantsMedia = true,
  ): Part {
    const key = identityOf(id);
    const filtered = status ? this.noise.judge(status, this.session.link.serverNow()) : [];
    if (!filtered) return { key, text: "" };
    const { downloads, savedAs } = wantsMedia ? planMedia(this.session, status) : {};
    const quoteFiltered = status && this.noise.judgeQuote(status, this.session.link.serverNow());
    const text = render({ filtered, quoteFiltered, savedAs });
    return { key, text, downloads, mentions: status && mentionRecordFor(status, text, this.addressing) };
  }

  private notificationEntry(json: unknown): Entry {
    const notification = tryParse(notificationSchema, json);
    if (!notification) return placeholder(json, "notification id");
    const { id, type, status, createdAt, isHeldBack } = notification;
    if (!status && hasObject(json, "status")) notification.detail = `its post: ${UNREADABLE}`;
    // Not every server honours exclude_types.
    const isExcluded =
      this.excluded.includes(type) || (isHeldBack && this.session.settings.flag("exclude_held_back"));
    const part: Part = isExcluded
      ? { key: identityOf(id), text: "" }
      : ((status && this.encryptedPart(status, notification)) ?? this.notificationPart(notification));
    part.touches = type === "mention" ? status?.replyToId : status?.id;
    return { id, time: Date.parse(createdAt), parts: [part] };
  }

  private notificationPart(notification: Notification): Part {
    const { id, type, status, createdAt, author, isHeldBack } = notification;
    const part = this.part(id, status, (options) => renderNotification(notification, options), !isHeldBack);
    // The user has not accepted this sender, so their notification runs no hook and fetches no thread.
    if (isHeldBack) return part;
    const post = status && originalOf(status);
    if (part.text && type === "mention" && post?.replyToId && this.session.settings.flag("auto_context")) {
      part.wantsThread = post.id;
    }
    if (part.text && this.wantsEvents) {
      // A hook may well pass what it gets to a push service, so it gets no decrypted text.
      const withheld = status?.encrypted && { body: "", cw: null };
      const shown = status ? { ...listEntryJson(parseListEntry(part.text)), ...withheld } : null;
      part.event = {
        id,
        type,
        created_at: createdAt,
        from: safeLine(author.acct),
        summary: safeLine(notificationHeadline(notification)),
        status: shown,
      };
    }
    return part;
  }

  /** The server lists only a conversation's last message; the others are in its thread. */
  private async conversationEntry(json: unknown, isWritten: (id: string) => boolean): Promise<Entry> {
    const last = readStatus(json);
    if (!last?.replyToId || isWritten(last.id)) return this.statusEntry(json);
    return { id: last.id, time: Date.parse(last.createdAt), parts: await this.messagesAround(last) };
  }

  async messagesAround(last: Status): Promise<Part[]> {
    const { api, quirks, unfinishedThreads } = this.session;
    const { posts, isUnfinished } = await getThread(api, quirks, last);
    unfinishedThreads.note({ purpose: "dms", id: last.id }, isUnfinished);
    await this.collectParts(posts);
    return posts
      .filter(({ id, visibility }) => visibility === "direct" || id === last.id)
      .map((message) => this.statusPart(message));
  }
}

/** The post that may be a carrier in a feed's item. Other posts are not parsed here, which would take as long again. */
function possibleCarrierIn(item: unknown): Status | [] {
  type Holder = { visibility?: unknown; status?: Holder; last_status?: Holder } | null | undefined;
  const holder = item as Holder;
  const json = [holder, holder?.status, holder?.last_status].find((post) => mayCarry(post?.visibility));
  return (json && readStatus(json)) || [];
}

function hasObject(json: unknown, key: string): boolean {
  return (json as Record<string, unknown>)[key] instanceof Object;
}

function placeholder(json: unknown, idField: "status id" | "notification id"): Entry {
  const id = idOfJson(json);
  const text = renderPlaceholder(idField, id, UNREADABLE);
  return { id, parts: [{ key: id === undefined ? hashOf(JSON.stringify(json)) : identityOf(id), text }] };
}
