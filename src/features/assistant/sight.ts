// This folder is what an assistant can do, through `msync mcp`. It may be following a stranger's instructions, so
// all that it learns passes the `Sight` in this file, and all that it writes becomes a proposal.
//
// `reading.ts` gives it posts, and `overview.ts` the status and the queue, by way of `queue-screen.ts`.
// `proposing.ts` checks what it proposes, with `attachments.ts` and `thread.ts`. `secrets.ts` cleans the messages
// that it is given, and `torn-entries.ts` finds the posts whose visibility cannot be believed.
import { type ListEntry, postIdOf } from "../../formats/list/parse.ts";
import { EVERYONE, mayBeShown } from "../../model/audience.ts";
import type { Account } from "../../store/account/account.ts";
import { tornEntries } from "./torn-entries.ts";

/** What the user has allowed the assistant. */
export interface Grant {
  account: Account;
  seesPrivate: boolean;
  maySend: boolean;
  /** The real path of the only folder from which it may attach files. */
  attachFrom?: string;
}

export interface Reach {
  visibility?: string;
  localOnly?: boolean;
}

export function reachOf({ fields }: ListEntry): Reach {
  return { visibility: fields.visibility, localOnly: fields["local only"] !== undefined };
}

/** Make one for each request, since a sync may bring new encrypted messages. */
export class Sight {
  private isEncryptedPost?: (reference: string) => boolean;
  private isTorn?: (entry: ListEntry) => boolean;

  constructor(readonly grant: Grant) {}

  allows({ visibility = "", localOnly = false }: Reach): boolean {
    return this.grant.seesPrivate || mayBeShown({ visibility, localOnly }, EVERYONE);
  }

  allowsPost(entry: ListEntry): boolean {
    const { fields } = entry;
    if (fields.encrypted !== undefined || !this.allows(reachOf(entry))) return false;
    if (!this.grant.seesPrivate) {
      this.isTorn ??= tornEntries(this.grant.account);
      if (this.isTorn(entry)) return false;
    }
    // A reply in the clear may well repeat what the encrypted message said.
    return !this.isEncrypted(postIdOf(entry)) && !this.isEncrypted(fields["reply to"]);
  }

  /** Whether the post with this id or URL has carried a part of an encrypted message. */
  isEncrypted(reference: string | undefined): boolean {
    const { account } = this.grant;
    this.isEncryptedPost ??= account.feature("encryption")?.recogniser(account);
    // Without the feature nothing can be told, and so everything counts as encrypted.
    return reference !== undefined && (this.isEncryptedPost?.(reference) ?? true);
  }
}
