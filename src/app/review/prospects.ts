import type { ListEntry } from "../../formats/list/parse.ts";
import { type Fact, subjectFact } from "../../formats/post/review-text.ts";
import { excerpt } from "../../formats/text/text.ts";
import { type Delivery, holdOf, ownsName } from "../../model/delivery.ts";
import type { Draft } from "../../model/post.ts";
import type { AccountState } from "../../model/state.ts";
import type { Account } from "../../store/account/account.ts";
import { unlessBroken } from "../../store/account/accounts.ts";
import type { MeantPost } from "../../store/outbox/intents.ts";
import type { Outbox } from "../../store/outbox/outbox.ts";
import { fateOfParent, neighbourNamed } from "../../store/outbox/threads.ts";
import { activeHold } from "../../store/outbox/view.ts";
import { type Forecast, forecast, listedReach, type Reach, unknownReach } from "./forecast.ts";

const EXCERPT_LENGTH = 100;

/** A queued post has no delivery in a folder that only the original C++ msync has used. */
export interface Queued {
  outbox: Outbox;
  file: string;
  delivery?: Delivery;
}

export interface Sources {
  read(queued: Queued): MeantPost;
  listed(account: Account, reference: string): ListEntry | undefined;
}

/** Another post, as it bears on one that replies to it, quotes it or edits it. */
export interface Subject {
  reach: Reach;
  describe(role: string): Fact;
  entry?: ListEntry;
  /** Present if it is not yet published. */
  prospect?: Prospect;
}

/** How a queued post will go. */
export interface Prospect {
  post: MeantPost;
  reach: Forecast;
  parent?: Subject;
  quoted?: Subject;
  language?: string;
  /** Why a sync will hold it, for its audience or its parent. */
  fault?: string;
  /** Whether it, or a queued post above it in its thread, is held. */
  isBlocked: boolean;
  /** The times that it and the queued posts above it have to wait for. */
  times: string[];
}

/** Works out each post's prospect once, from that of its parent if that is queued too. */
export class Prospects {
  private readonly known = new Map<string, Prospect>();
  private readonly states = new Map<Outbox, AccountState>();

  constructor(private readonly sources: Sources) {}

  /** A loop, since a split text can make a thread that is deeper than the call stack. */
  of(queued: Queued): Prospect {
    const chain = new Map<string, Queued>();
    for (let at: Queued | undefined = queued; at; at = this.queuedParentOf(at)) {
      if (this.known.has(keyOf(at)) || chain.has(keyOf(at))) break;
      chain.set(keyOf(at), at);
    }
    for (const [key, one] of [...chain].reverse()) this.known.set(key, this.workOut(one));
    return this.known.get(keyOf(queued)) as Prospect;
  }

  published({ account }: Outbox, reference: string): Subject {
    const entry = this.sources.listed(account, reference);
    const { author, visibility, cw, body = "" } = entry?.fields ?? {};
    const reach = listedReach(reference, entry);
    reach.encrypt ||= account.feature("encryption")?.recogniser(account)(reference);
    const describe = (role: string): Fact =>
      subjectFact(role, { reference, author, visibility, text: firstWords({ body, warning: cw }) });
    return { reach, describe, entry };
  }

  private workOut(queued: Queued): Prospect {
    const { outbox, delivery } = queued;
    const post = this.sources.read(queued);
    const draft = post.draft ?? { body: "", replyTo: post.intent?.replyTo };
    const parent = this.parentOf(queued, draft);
    const quoted = draft.quote ? this.published(outbox, draft.quote) : undefined;
    const reach: Forecast = post.draft
      ? forecast(this.stateOf(outbox), draft, { delivery, parent: parent?.reach, quoted: quoted?.reach })
      : unknownReach(queued.file);
    const above = parent?.prospect;
    const isHeld = delivery && holdOf(delivery.stage) && activeHold(outbox, delivery, post.fingerprint);
    const fate = delivery && !above ? fateOfParent(outbox, delivery) : undefined;
    const fault = fate?.is === "missing" ? fate.hold.reason : reach.doubt;
    const times = above?.times ?? [];
    return {
      post,
      reach,
      parent,
      quoted,
      language:
        draft.language ??
        (delivery?.parent?.is === "delivery" && !delivery.parent.account ? above?.language : undefined),
      fault,
      isBlocked: Boolean(isHeld || !post.draft || fault || above?.isBlocked),
      times: draft.at ? [...times, draft.at] : times,
    };
  }

  private parentOf(queued: Queued, { replyTo }: Draft): Subject | undefined {
    if (replyTo === undefined) return undefined;
    const { outbox, delivery } = queued;
    const waiting = this.queuedParentOf(queued);
    const prospect = waiting && this.known.get(keyOf(waiting));
    if (waiting && prospect) {
      const whose = waiting.outbox === outbox ? "your" : `${waiting.outbox.account.name}'s`;
      const describe = (role: string): Fact => [
        role,
        `${whose} unsent post ${waiting.file}: ${firstWords(prospect.post.draft ?? { body: "(faulty)" })}`,
      ];
      return {
        reach: prospect.reach.doubt ? unknownReach(waiting.file) : prospect.reach,
        describe,
        prospect,
      };
    }
    const tied = delivery?.parent?.written === replyTo ? delivery.parent : undefined;
    const own =
      tied?.is === "status"
        ? outbox.deliveries.find(({ stage }) => stage.is === "published" && stage.post.id === tied.id)
        : this.tiedParentOf(queued)?.delivery;
    const id = own?.stage.is === "published" ? own.stage.post.id : tied?.is === "status" ? tied.id : replyTo;
    const subject = this.published(outbox, id);
    if (!own || subject.entry) return subject;
    // Sent a moment ago and in no list yet, or taken out of the queue. Its intent is the widest that it can be.
    const { visibility, localOnly, encrypt } = own.intent ?? {};
    const state = own.stage.is === "published" ? `published as ${id}` : "which has left the queue";
    return {
      reach: {
        ...subject.reach,
        visibility: visibility === "unknown" ? undefined : visibility,
        localOnly,
        encrypt,
      },
      describe: (role) => [role, `your post ${replyTo}, ${state}`],
    };
  }

  /** Asked for once, since each use of the store looks at its file. */
  private stateOf(outbox: Outbox): AccountState {
    const state = this.states.get(outbox) ?? outbox.store.current;
    this.states.set(outbox, state);
    return state;
  }

  private queuedParentOf(queued: Queued): Queued | undefined {
    const parent = this.tiedParentOf(queued);
    return parent && ownsName(parent.delivery.stage) ? parent : undefined;
  }

  private tiedParentOf(queued: Queued): Required<Queued> | undefined {
    const parent = queued.delivery?.parent;
    if (parent?.is !== "delivery" || parent.written !== this.sources.read(queued).intent?.replyTo)
      return undefined;
    const outbox = parent.account ? neighbourNamed(queued.outbox, parent.account) : queued.outbox;
    const delivery = outbox && unlessBroken(() => this.stateOf(outbox).outbox.deliveries[parent.id]);
    return outbox && delivery && { outbox, delivery, file: delivery.file ?? "" };
  }
}

function keyOf({ outbox, file }: Queued): string {
  return `${outbox.account.name}/${file}`;
}

/** What stands behind a warning stays there. */
function firstWords({ body, warning }: Pick<Draft, "body" | "warning">): string {
  return excerpt(warning ? `CW: ${warning}` : body, EXCERPT_LENGTH);
}
