// Settles, when a post is queued, who it is for, as far as that can be known offline. Sync can only narrow it.

import {
  encryptionFault,
  NOT_EDITABLE,
  recipientsOf,
  sizeFault,
  WHY_ENCRYPTED,
} from "../../features/encryption/format/checks.ts";
import { noKeyYet, ownPublicKeys } from "../../features/encryption/keys/own-keys.ts";
import { SeenParts } from "../../features/encryption/seen-parts.ts";
import { MESSAGE_ID_LENGTH } from "../../formats/post/carrier.ts";
import { limitByQuote } from "../../model/audience.ts";
import { MsyncError } from "../../model/errors.ts";
import { AUDIENCE_LOST, type Intent, intentOf, narrower, withIntent } from "../../model/intent.ts";
import { type Draft, isVisibility } from "../../model/post.ts";
import { DEFAULT_LIMITS } from "../../model/server.ts";
import { isoTime } from "../../model/time.ts";
import { findRecentPosts } from "../lists/recent.ts";
import { latestFirst } from "../outbox/history.ts";
import { recordedIntent } from "../outbox/intents.ts";
import type { Outbox } from "../outbox/outbox.ts";
import { Addressing } from "./addressing.ts";

export class AudienceRules {
  /** By label, the intents of the user's own posts, with those that are being queued together. */
  private readonly labels: Map<string | undefined, Intent>;
  private seen?: SeenParts;

  constructor(private readonly outbox: Outbox) {
    const oldestFirst = latestFirst(outbox.deliveries).toReversed();
    this.labels = new Map(oldestFirst.map((one) => [one.label, recordedIntent(one, one.fingerprint)]));
  }

  /** The draft as it is to be stored. The next posts may reply to it by `label`. */
  forPost(written: Draft, intent: Intent, label: string): Draft {
    const meant = withIntent(written, intent);
    const encrypt = meant.encrypt ?? (meant.replyTo !== undefined && this.isEncrypted(meant.replyTo));
    const fault = encrypt && (encryptionFault(meant) ?? this.accountFault(meant));
    if (fault) throw new MsyncError(meant.encrypt ? fault : `${fault}. ${WHY_ENCRYPTED}`);
    const draft: Draft = encrypt ? { ...meant, encrypt, visibility: "direct" } : this.withLimit(meant);
    if (!draft.visibility && draft.widest === "unknown") throw new MsyncError(AUDIENCE_LOST);
    this.labels.set(draft.replyId ?? label, intentOf(draft));
    return draft;
  }

  /** An edit goes to those who have the post, whatever was meant for its text. */
  forEdit(written: Draft, intent: Intent, edits: string): Draft {
    if (withIntent(written, intent).encrypt || this.isEncrypted(edits)) throw new MsyncError(NOT_EDITABLE);
    return written;
  }

  /** Limits a post without a visibility of its own to the one that it would get now, which the user is shown. */
  withLimit(draft: Draft): Draft {
    if (draft.visibility) return draft;
    const limits = [this.visibilityOf(draft.replyTo), limitByQuote(this.visibilityOf(draft.quote))];
    const visibility = [
      this.outbox.store.current.me?.defaultVisibility,
      // While the default is not known, a public parent says nothing about the post.
      ...limits.filter((limit) => limit !== "public"),
    ]
      .filter(isVisibility)
      .reduce<Intent["visibility"]>(narrower, undefined);
    return withIntent(draft, { visibility });
  }

  private visibilityOf(reference: string | undefined): string | undefined {
    if (reference === undefined) return undefined;
    const own = this.labels.get(reference);
    return own
      ? own.visibility
      : findRecentPosts(this.outbox.account, [reference]).get(reference)?.fields.visibility;
  }

  /** Sync looks at the post itself. */
  private isEncrypted(reference: string): boolean {
    this.seen ??= new SeenParts(this.outbox.account);
    const own = this.labels.get(reference);
    return own ? own.encrypt === true : this.seen.find(reference) !== undefined;
  }

  private accountFault({ body, warning = "" }: Draft): string | undefined {
    const { account, store } = this.outbox;
    if (ownPublicKeys(account).length === 0) return noKeyYet(account);
    const addressing = new Addressing(store);
    const to = [...new Set(recipientsOf(body).map((acct) => addressing.handleOf(acct)))];
    const [id, from] = ["0".repeat(MESSAGE_ID_LENGTH), addressing.handleOf(account.user)];
    const letter = { id, from, to, time: isoTime(0), cw: warning, body };
    return sizeFault(letter, to, store.current.server?.limits ?? DEFAULT_LIMITS);
  }
}
