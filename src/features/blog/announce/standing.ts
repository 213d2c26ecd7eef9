// Where an announcement's post stands, going by the outbox and by what the outbox has recorded for good.

import { hashOf } from "../../../formats/account/file-name.ts";
import {
  type Delivery,
  hasEnded,
  hasLine,
  mayHaveArrived,
  ownsName,
  type Published,
} from "../../../model/delivery.ts";
import { identityOf } from "../../../model/ids.ts";
import type { Draft } from "../../../model/post.ts";
import { readMeantPost } from "../../../store/outbox/intents.ts";
import { type Outbox, ticketOf } from "../../../store/outbox/outbox.ts";
import { keptPostPath, readPostAt } from "../../../store/outbox/post-files.ts";
import type { Announcement } from "../announcements.ts";
import { announcementKeyOf } from "../moves.ts";
import { type Outcome, readOutcomes } from "../outcomes.ts";

/** A queued post or edit, whose file can be replaced. */
export interface Waiting {
  delivery: Delivery;
  fingerprint: string;
  draft?: Draft;
}

export interface Standing {
  /** `ended`: it was removed from the queue, or deleted. */
  is: "unqueued" | "queued" | "in doubt" | "published" | "ended";
  post?: Published;
  /** The user took it out of the queue, too late. */
  wasRemoved?: boolean;
  /** It has ended, and is known never to have reached the server. */
  isUnsent?: boolean;
  waiting?: Waiting;
  /** The hash of the text that the post has, or will have once the queue is sent. */
  text?: string;
}

/** Whether msync wrote the text with this hash for the announcement. Any other text is the user's. */
export function isOwnText({ texts }: Announcement, hash: string | undefined): boolean {
  return texts.includes(hash ?? "");
}

export class Standings {
  private readonly posts = new Map<string | undefined, Delivery>();
  private readonly edits = new Map<string, Delivery>();
  private readonly deletions: Set<string>;
  private readonly outcomes: Map<string, Outcome>;

  /** The outcomes are read last, since a sync writes them first. */
  constructor(private readonly outbox: Outbox) {
    for (const delivery of outbox.deliveries.toSorted((one, other) => one.order - other.order)) {
      const key = announcementKeyOf(delivery);
      if (!this.posts.has(key) || !hasEnded(delivery.stage)) this.posts.set(key, delivery);
      const { kind, target } = ticketOf(delivery);
      if (kind === "edit" && hasLine(delivery.stage)) this.edits.set(identityOf(target), delivery);
    }
    const deletions = outbox.queue.entries.filter(({ kind, undo }) => kind === "post" && undo);
    this.deletions = new Set(deletions.map(({ target }) => identityOf(target)));
    this.outcomes = readOutcomes(outbox.account);
  }

  of(key: string): Standing {
    const [outcome, delivery] = [this.outcomes.get(key), this.posts.get(key)];
    if (outcome?.published) {
      const { post, wasRemoved } = outcome.published;
      const names = [post.id, post.url].map(identityOf);
      if (outcome.isDeleted || names.some((name) => this.deletions.has(name))) return { is: "ended" };
      const [edit] = names.flatMap((name) => this.edits.get(name) ?? []);
      return { is: "published", post, wasRemoved, text: outcome.text, ...(edit && this.waitingIn(edit)) };
    }
    if (!delivery || !ownsName(delivery.stage)) {
      return outcome || delivery ? { is: "ended", isUnsent: outcome?.isUnsent } : { is: "unqueued" };
    }
    return { is: mayHaveArrived(delivery) ? "in doubt" : "queued", ...this.waitingIn(delivery) };
  }

  /** The name and the hash of the text that a post has left in `unsent/`, if it never reached the server. */
  keptTextOf(key: string): { name: string; text: string } | undefined {
    const name = this.posts.get(key)?.keptAs;
    if (!name || !this.of(key).isUnsent) return undefined;
    const { draft } = readPostAt(keptPostPath(this.outbox.account, name));
    return draft && { name, text: hashOf(draft.body) };
  }

  private waitingIn(delivery: Delivery): Pick<Standing, "waiting" | "text"> {
    const { draft, fingerprint } = readMeantPost(this.outbox.account, delivery.file ?? "", delivery);
    return { waiting: { delivery, fingerprint, draft }, text: draft && hashOf(draft.body) };
  }
}
