// This folder shows each entry of the outbox as it will go. This file lists the entries, and reviews one only when
// asked, so that a long queue costs little. `prospects` follows a post up its thread, `forecast` works out its
// audience, and `facts` puts it all into words.

import { parseQueueLine } from "../../formats/account/queue-line.ts";
import type { ListEntry } from "../../formats/list/parse.ts";
import type { Review } from "../../formats/post/review-text.ts";
import { localTime } from "../../formats/values/local-time.ts";
import { attemptOf, type Delivery, hasLine } from "../../model/delivery.ts";
import { isWebUrl } from "../../model/ids.ts";
import type { EntryView, UnsentView } from "../../model/results.ts";
import type { Account } from "../../store/account/account.ts";
import { stampOf } from "../../store/disk/files.ts";
import { indexOf } from "../../store/index/list-index.ts";
import { queueStamp } from "../../store/outbox/add-actions.ts";
import { type MeantPost, readMeantPost } from "../../store/outbox/intents.ts";
import { type Outbox, openOutbox } from "../../store/outbox/outbox.ts";
import { MISSING, queuedPostPath } from "../../store/outbox/post-files.ts";
import { departedFrom, refreshToView, viewDeparted, viewLine, viewUnsent } from "../../store/outbox/view.ts";
import { listedPost } from "../reading/posts.ts";
import { editReview, postReview, requestReview } from "./facts.ts";
import { Prospects, type Queued } from "./prospects.ts";

/** A line of the queue, or a post that has left it and is not finished. The two can have the same `line`. */
export interface Waiting {
  line: string;
  departed?: Delivery;
}

export type Reviewed = EntryView & Review;

interface ReadPost {
  post: MeantPost;
  stamp: string;
  /** The record in whose light it was read, as JSON. */
  record: string;
}

/** The outbox as it was when this was made. Make a new one once it `isOutdated`. */
export class OutboxReview {
  readonly waiting: Waiting[];
  readonly unsent: UnsentView[];
  private readonly outbox: Outbox;
  private readonly stamp: string;
  private readonly posts = new Map<string, ReadPost>();
  private readonly earlierPosts?: Map<string, ReadPost>;
  private readonly listed = new Map<string, ListEntry | undefined>();
  private prospects = this.newProspects();
  private isRefreshed = false;

  /** `earlier` spares reading a long thread again after each part that a sync sends. */
  constructor(
    readonly account: Account,
    earlier?: OutboxReview,
  ) {
    this.earlierPosts = earlier?.posts;
    const outbox = openOutbox(account);
    this.outbox = outbox;
    this.stamp = this.currentStamp();
    const { queue, deliveries } = outbox;
    const recorded = new Set(deliveries.filter(({ stage }) => hasLine(stage)).map(({ line }) => line));
    const hasNewLines = queue.entries.some(({ file, line }) => file && !recorded.has(line));
    if (hasNewLines || [...recorded].some((line) => !queue.has(line))) this.refresh();
    this.waiting = [
      ...outbox.queue.lines.map((line) => ({ line })),
      ...departedFrom(outbox).map((departed) => ({ line: departed.line, departed })),
    ];
    this.unsent = viewUnsent(outbox);
  }

  /** Also true once a file that a review has drawn on is edited by hand. */
  get isOutdated(): boolean {
    return (
      this.stamp !== this.currentStamp() ||
      [...this.posts].some(([file, { stamp }]) => stamp !== stampOf(file))
    );
  }

  of({ line, departed }: Waiting): Reviewed {
    if (departed) return { ...viewDeparted(departed), ...this.departedReview(departed) };
    const { outbox } = this;
    const { file, kind, target = "" } = parseQueueLine(line) ?? {};
    if (file === undefined) return { ...viewLine(outbox, line), facts: [] };
    if (kind === "post" && this.isAheadOfRecord({ outbox, file, delivery: outbox.onLine(line) }))
      this.refresh();
    const view = viewLine(outbox, line);
    // A sync has sent it this moment, or its verb has changed. Without its record, its audience would be a guess.
    if (!outbox.queue.has(line)) return { ...view, state: "queued", reason: null, facts: [] };
    const queued = { outbox, file, delivery: outbox.onLine(line) };
    const { draft, text } = this.read(queued);
    const isHeld = view.state === "held";
    if (!draft) return { ...view, ...this.faultyReview(text) };
    if (kind === "edit")
      return { ...view, ...editReview(queued, draft, this.prospects.published(outbox, target), isHeld) };
    return { ...view, ...postReview(queued, draft, this.prospects.of(queued), isHeld) };
  }

  /** Its header cannot be told from its text, so the whole file is shown. */
  private faultyReview(text: string): Review {
    return {
      body: text.trimEnd(),
      facts: [
        ["audience", "not known until the file is mended"],
        ["account", this.account.name],
      ],
    };
  }

  private departedReview(delivery: Delivery): Review {
    const { outbox } = this;
    const { stage, file = "", sealed } = delivery;
    const attempt = attemptOf(stage);
    // The request of an encrypted message has only a part of its cipher text.
    if (!attempt || sealed) return { facts: [] };
    const queued = { outbox, file, delivery };
    const post = stage.is === "scheduled" ? this.read(queued) : undefined;
    if (post && ![MISSING, attempt.fingerprint].includes(post.fingerprint)) {
      const { body, facts } = post.draft
        ? postReview(queued, post.draft, this.prospects.of(queued), false)
        : this.faultyReview(post.text);
      const earlier = `unless a sync comes first, the server publishes the earlier wording, due ${localTime(attempt.request.scheduledAt ?? "")}`;
      return { body, facts: [["changed", earlier, true], ...facts] };
    }
    const { quoteId } = attempt.request;
    const quoted = quoteId ? this.prospects.published(outbox, quoteId) : undefined;
    const { body, facts } = requestReview(outbox, attempt.request, post?.draft, quoted);
    const cancelling =
      stage.is === "cancelling" ? "it is still published unless a sync comes first" : undefined;
    return { body, facts: [["removed", cancelling, true], ...facts] };
  }

  /** Whether the file was edited by hand, or replies to a label that another account may have queued since. */
  private isAheadOfRecord(queued: Queued): boolean {
    const { lastSeen, fingerprint, parent } = queued.delivery ?? {};
    const isLoose = parent?.is === "unknown" && !isWebUrl(parent.written) && !/^\d+$/.test(parent.written);
    return isLoose || this.read(queued).fingerprint !== (lastSeen ?? fingerprint);
  }

  /** This reads every queued file, so it waits until something is seen to need it. */
  private refresh(): void {
    if (this.isRefreshed) return;
    this.isRefreshed = true;
    refreshToView(this.outbox);
    this.prospects = this.newProspects();
  }

  private newProspects(): Prospects {
    return new Prospects({
      read: (queued) => this.read(queued),
      listed: (account, reference) => {
        const key = `${account.name} ${reference}`;
        if (!this.listed.has(key)) this.listed.set(key, listedPost(indexOf(account), reference)?.entry);
        return this.listed.get(key);
      },
    });
  }

  private read({ outbox: { account }, file, delivery }: Queued): MeantPost {
    const path = queuedPostPath(account, file);
    const known = this.posts.get(path);
    if (known) return known.post;
    const [stamp, record] = [stampOf(path), JSON.stringify(delivery ?? null)];
    const earlier = this.earlierPosts?.get(path);
    const isSame = earlier?.stamp === stamp && earlier.record === record;
    const post = isSame ? earlier.post : readMeantPost(account, file, delivery);
    this.posts.set(path, { post, stamp, record });
    return post;
  }

  private currentStamp(): string {
    return `${queueStamp(this.account)} ${stampOf(this.account.path("state.json"))}`;
  }
}
