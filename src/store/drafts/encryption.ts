// Decides, when a post is queued, whether it is to be encrypted, and refuses one that cannot be.
import { MESSAGE_ID_LENGTH } from "../../formats/sealed/carrier.ts";
import { encryptionFault, NOT_EDITABLE, sizeFault, WHY_ENCRYPTED } from "../../formats/sealed/checks.ts";
import { mentionsIn } from "../../formats/values/address.ts";
import type { Delivery } from "../../model/delivery.ts";
import { MsyncError } from "../../model/errors.ts";
import type { Draft } from "../../model/post.ts";
import { DEFAULT_LIMITS } from "../../model/server.ts";
import { isoTime } from "../../model/time.ts";
import { noKeyYet, ownPublicKeys } from "../keys/own-keys.ts";
import { SeenParts } from "../keys/seen-parts.ts";
import { latestFirst } from "../outbox/history.ts";
import { type Outbox, ticketOf } from "../outbox/outbox.ts";
import { keptPostPath } from "../outbox/post-files.ts";
import { Addressing } from "./addressing.ts";
import { realPath } from "./draft-files.ts";

export class EncryptionRules {
  /** Whether each label among the posts that are being queued together is that of an encrypted one. */
  private readonly labels = new Map<string, boolean>();
  private seen?: SeenParts;

  constructor(private readonly outbox: Outbox) {}

  /** The draft as it is to be stored. The next posts may reply to it by `label`. Its text is from the file `origin`. */
  apply(draft: Draft, label: string, origin: string, edits: string | undefined): Draft {
    if (edits) {
      if (draft.encrypt || this.isEncrypted(edits)) throw new MsyncError(NOT_EDITABLE);
      return draft;
    }
    const isAskedFor = draft.encrypt ?? this.wasEncrypted(origin);
    const encrypt = isAskedFor ?? (draft.replyTo !== undefined && this.isEncrypted(draft.replyTo));
    const fault = encrypt && (encryptionFault(draft) ?? this.accountFault(draft));
    if (fault) {
      throw new MsyncError(isAskedFor ? fault : `${fault}. ${WHY_ENCRYPTED}`);
    }
    this.labels.set(draft.replyId ?? label, encrypt);
    return encrypt ? { ...draft, encrypt, visibility: "direct" } : draft;
  }

  /** A text in `unsent/` may lack the header, if only its line in the queue had asked for encryption. */
  private wasEncrypted(file: string): true | undefined {
    const { account, deliveries } = this.outbox;
    const isKeptHere = ({ keptAs }: Delivery): boolean =>
      keptAs !== undefined && realPath(keptPostPath(account, keptAs)) === realPath(file);
    const kept = latestFirst(deliveries.filter(isKeptHere))[0];
    return (kept && ticketOf(kept).isEncrypted) || undefined;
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
