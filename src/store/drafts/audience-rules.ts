// Settles, when a post is queued, who it is for, as far as that can be known offline. Sync can only narrow it.

import { limitByQuote } from "../../model/audience.ts";
import { MsyncError } from "../../model/errors.ts";
import {
  AUDIENCE_LOST,
  type Intent,
  intentOf,
  NOT_EDITABLE,
  narrower,
  WHY_ENCRYPTED,
  withIntent,
} from "../../model/intent.ts";
import { type Draft, isVisibility } from "../../model/post.ts";
import { findRecentPosts } from "../lists/recent.ts";
import { latestFirst } from "../outbox/history.ts";
import { recordedIntent } from "../outbox/intents.ts";
import type { Outbox } from "../outbox/outbox.ts";

export class AudienceRules {
  /** By label, the intents of the user's own posts, with those that are being queued together. */
  private readonly labels: Map<string | undefined, Intent>;
  private isEncryptedPost?: (reference: string) => boolean;

  constructor(private readonly outbox: Outbox) {
    const oldestFirst = latestFirst(outbox.deliveries).toReversed();
    this.labels = new Map(oldestFirst.map((one) => [one.label, recordedIntent(one, one.fingerprint)]));
  }

  /** The draft as it is to be stored. The next posts may reply to it by `label`. */
  async forPost(written: Draft, intent: Intent, label: string): Promise<Draft> {
    const meant = withIntent(written, intent);
    const encrypt = meant.encrypt ?? (meant.replyTo !== undefined && this.isEncrypted(meant.replyTo));
    const { account, store } = this.outbox;
    const fault = encrypt && (await account.feature("encryption")?.faultOf(store, meant));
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
    const { account } = this.outbox;
    const own = this.labels.get(reference);
    if (own) return own.encrypt === true;
    this.isEncryptedPost ??= account.feature("encryption")?.recogniser(account);
    return this.isEncryptedPost?.(reference) ?? false;
  }
}
