import { parseQueueLine } from "../../formats/account/queue-line.ts";
import type { ListEntry } from "../../formats/list/parse.ts";
import { attemptOf, type Delivery, hasEnded } from "../../model/delivery.ts";
import type { Draft } from "../../model/post.ts";
import { isAboutPost, type QueueEntry } from "../../model/queue.ts";
import type { EntryView } from "../../model/results.ts";
import { findPosts } from "../../store/lists/many-posts.ts";
import { readMeantPost } from "../../store/outbox/intents.ts";
import { type Outbox, ticketOf } from "../../store/outbox/outbox.ts";
import { readQueuedPost } from "../../store/outbox/post-files.ts";
import type { Proposal } from "./proposals/proposal.ts";
import { withoutSecrets } from "./secrets.ts";
import { bounded, USUAL_LENGTH } from "./shown-post.ts";
import type { Reach, Sight } from "./sight.ts";

export interface ShownEntry {
  proposal_id?: string;
  kind: string;
  state: string;
  due?: string;
  /** All else about the entry is left out. */
  withheld?: boolean;
  action?: string;
  text?: string;
  cw?: string;
  visibility?: string;
  reply_to?: string;
  reason?: string;
}

type Content = Pick<ShownEntry, "action" | "text" | "cw" | "visibility" | "reply_to">;

function contentOf({ body, warning, visibility, replyTo }: Draft): Content {
  return { text: bounded(body, USUAL_LENGTH), cw: bounded(warning), visibility, reply_to: bounded(replyTo) };
}

/** Works out offline who will see a post that is not yet sent. In doubt, it counts as private. */
export class QueueScreen {
  private listed?: Map<string, ListEntry>;
  private readonly verdicts = new Map<string, boolean>();

  constructor(
    private readonly sight: Sight,
    private readonly outbox: Outbox,
    private readonly proposals: Proposal[],
  ) {}

  entry({ line, kind, state, due, reason }: EntryView): ShownEntry {
    const { outbox } = this;
    const entry = parseQueueLine(line);
    const facts = { kind: kind ?? "unknown", state, due: bounded(due ?? undefined) };
    // A post that has lost its line can share that line with a newer one.
    const hasNamesake =
      outbox.deliveries.filter((one) => one.line === line && !hasEnded(one.stage)).length > 1;
    const content = entry && !hasNamesake && (entry.file ? this.text(entry) : this.action(entry));
    if (!content) return { ...facts, withheld: true };
    // A doubt names the post that may be this one, and that may be a private one.
    const told = outbox.onLine(line)?.stage.is === "doubtful" ? "it may be published already" : reason;
    return { ...facts, ...content, reason: told ? bounded(withoutSecrets(outbox.account, told)) : undefined };
  }

  proposal({ draft, line, subjects, sawPrivate = true }: Proposal): Content | undefined {
    if (!draft)
      return sawPrivate ? this.action(parseQueueLine(line) as QueueEntry) : { action: bounded(line) };
    // An assistant has to know its own words again, so there only what is expressly private is withheld.
    const allows = ({ visibility = "public", localOnly }: Reach): boolean =>
      this.sight.allows({ visibility, localOnly });
    const isAllowed = sawPrivate
      ? this.allowsOwn(draft) && subjects.every((subject) => this.sight.allows(subject))
      : [draft, ...subjects].every(allows);
    return isAllowed ? contentOf(draft) : undefined;
  }

  private action({ line, kind, target }: QueueEntry): Content | undefined {
    // Whom the user blocks or mutes, their lists and their searches are known to nobody else.
    const isAllowed = isAboutPost(kind)
      ? this.allowsListed(target)
      : kind === "follow" || this.sight.allows({});
    return isAllowed ? { action: bounded(line) } : undefined;
  }

  private text(entry: QueueEntry): Content | undefined {
    const delivery = this.outbox.deliveries.find(
      ({ line, stage }) => line === entry.line && !hasEnded(stage),
    );
    const draft = delivery
      ? this.draftOf(delivery)
      : readMeantPost(this.outbox.account, entry.file ?? "", undefined).draft;
    const isAllowed = delivery ? this.allowsDelivery(delivery) : draft && this.allowsDraft(entry, draft);
    return draft && isAllowed ? contentOf(draft) : undefined;
  }

  /** What has been handed to the server counts, where that is known. */
  private draftOf(delivery: Delivery): Draft | undefined {
    const { file = "", stage } = delivery;
    if (hasEnded(stage) || stage.is === "retracting") return undefined;
    const request = attemptOf(stage)?.request;
    if (!request) return readMeantPost(this.outbox.account, file, delivery).draft;
    const { text: body, warning, meant: visibility, localOnly, replyToId: replyTo, quoteId: quote } = request;
    return { body, warning, visibility, localOnly, replyTo, quote };
  }

  private allowsDelivery(delivery: Delivery): boolean {
    const { id, stage, parent } = delivery;
    if (!this.verdicts.has(id)) {
      // This also ends a circle of replies.
      this.verdicts.set(id, false);
      const [entry, draft] = [ticketOf(delivery), this.draftOf(delivery)];
      const isAllowed =
        stage.is === "published"
          ? !entry.isEncrypted && this.allowsListed(stage.post.id)
          : draft !== undefined && this.allowsDraft(entry, draft, parent);
      this.verdicts.set(id, isAllowed);
    }
    return this.verdicts.get(id) === true;
  }

  private allowsDraft(entry: QueueEntry, draft: Draft, parent?: Delivery["parent"]): boolean {
    if (entry.isEncrypted || draft.encrypt) return false;
    if (entry.kind === "edit") return this.allowsListed(entry.target);
    if (!this.allowsOwn(draft) || (draft.quote && !this.allowsListed(draft.quote))) return false;
    if (parent?.is === "delivery") {
      const above = parent.account ? undefined : this.outbox.find(parent.id);
      return above !== undefined && this.allowsDelivery(above);
    }
    const reference = parent?.is === "status" ? parent.id : draft.replyTo;
    return reference === undefined || this.allowsListed(reference);
  }

  /** Without a visibility of its own it may turn out private, since the default can be changed on the web. */
  private allowsOwn({ visibility, localOnly }: Draft): boolean {
    return this.sight.allows({ visibility, localOnly });
  }

  private allowsListed(reference: string): boolean {
    const { sight, outbox } = this;
    if (sight.isEncrypted(reference)) return false;
    this.listed ??= findPosts(outbox.account, this.references());
    const entry = this.listed.get(reference);
    return entry ? sight.allowsPost(entry) : sight.allows({});
  }

  /** The posts on which a verdict may depend, so that the lists are read only once. */
  private references(): string[] {
    const { account, deliveries, queue } = this.outbox;
    const entries = [
      ...queue.entries,
      ...this.proposals.flatMap(({ line = "" }) => parseQueueLine(line) ?? []),
    ];
    const drafts = [
      ...entries.map(({ file }) => (file ? readQueuedPost(account, file).draft : undefined)),
      ...deliveries.map((delivery) => this.draftOf(delivery)),
    ];
    const parents = deliveries.flatMap(({ stage, parent }) => {
      if (hasEnded(stage) || !parent || parent.is === "unknown") return [];
      const above = this.outbox.find(parent.id)?.stage;
      return parent.is === "status" ? parent.id : above?.is === "published" ? above.post.id : [];
    });
    return [
      ...entries.map(({ kind, target }) => (isAboutPost(kind) ? target : "")),
      ...drafts.flatMap((draft) => [draft?.replyTo ?? "", draft?.quote ?? ""]),
      ...parents,
    ].filter(Boolean);
  }
}
