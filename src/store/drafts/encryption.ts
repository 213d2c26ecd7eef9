// Decides, when a post is queued, whether it is to be encrypted, and refuses one that cannot be.
import { MESSAGE_ID_LENGTH } from "../../formats/sealed/carrier.ts";
import { encryptionFault, NOT_EDITABLE, sizeFault } from "../../formats/sealed/checks.ts";
import { mentionsIn } from "../../formats/values/address.ts";
import { MsyncError } from "../../model/errors.ts";
import type { Draft } from "../../model/post.ts";
import { DEFAULT_LIMITS } from "../../model/server.ts";
import { isoTime } from "../../model/time.ts";
import { noKeyYet, ownPublicKeys } from "../keys/own-keys.ts";
import { SeenParts } from "../keys/seen-parts.ts";
import { latestFirst } from "../outbox/history.ts";
import { type Outbox, ticketOf } from "../outbox/outbox.ts";
import { Addressing } from "./addressing.ts";

export class EncryptionRules {
  /** Whether each label among the posts that are being queued together is that of an encrypted one. */
  private readonly labels = new Map<string, boolean>();
  private seen?: SeenParts;

  constructor(private readonly outbox: Outbox) {}

  /** The draft as it is to be stored. `label` is the name by which the next posts may reply to it. */
  apply(draft: Draft, label: string, edits: string | undefined): Draft {
    if (edits) {
      if (draft.encrypt || this.isEncrypted(edits)) throw new MsyncError(NOT_EDITABLE);
      return draft;
    }
    const encrypt = draft.encrypt ?? (draft.replyTo !== undefined && this.isEncrypted(draft.replyTo));
    const fault = encrypt && (encryptionFault(draft) ?? this.accountFault(draft));
    if (fault) {
      const why = draft.encrypt
        ? ""
        : ". It replies to an encrypted message; encrypt=false sends it in the clear";
      throw new MsyncError(fault + why);
    }
    this.labels.set(draft.replyId ?? label, encrypt);
    return encrypt ? { ...draft, encrypt, visibility: "direct" } : draft;
  }

  /** As far as can be known offline. Sync looks at the post itself. */
  private isEncrypted(reference: string): boolean {
    const { account, deliveries } = this.outbox;
    this.seen ??= new SeenParts(account);
    const queued = latestFirst(deliveries).find(({ label }) => label === reference);
    return (
      this.labels.get(reference) ??
      (queued ? ticketOf(queued).isEncrypted === true : this.seen.find(reference) !== undefined)
    );
  }

  private accountFault({ body, warning = "" }: Draft): string | undefined {
    const { account, store } = this.outbox;
    if (ownPublicKeys(account).length === 0) return noKeyYet(account);
    const addressing = new Addressing(store);
    const to = [...new Set(mentionsIn(body).map((acct) => addressing.handleOf(acct)))];
    const [id, from] = ["0".repeat(MESSAGE_ID_LENGTH), addressing.handleOf(account.user)];
    const letter = { id, from, to, time: isoTime(0), cw: warning, body };
    return sizeFault(letter, to, store.current.server?.limits ?? DEFAULT_LIMITS);
  }
}
