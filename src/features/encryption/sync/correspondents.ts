// This folder sends and receives encrypted direct messages. docs/reference/encryption.md gives the rules.
//
// - This file knows who is who: the handles that are signed, and the keys that are pinned for them.
// - `encrypting.ts` gives the sender the next part of a message, which then goes like any other post.
// - `inbox.ts` collects the parts that timelines and threads bring, and `decrypting.ts` decrypts and judges a whole
//   message. `listing.ts` sees to it that each list gets one entry for it.

import { shellWord } from "../../../formats/text/text.ts";
import { comparableHandle } from "../../../formats/values/address.ts";
import { getLocalDomain } from "../../../mastodon/social-graph.ts";
import type { Author, Status } from "../../../model/status.ts";
import { Addressing } from "../../../store/drafts/addressing.ts";
import { perSession } from "../../../sync/per-session.ts";
import type { Session } from "../../../sync/session.ts";
import { fingerprintOf, publishedKeyOf } from "../format/keys.ts";
import { noteProfileKey } from "../keys/contacts.ts";
import type { Contact } from "../keys/key-file.ts";
import { SeenParts } from "../seen-parts.ts";

export const correspondentsOf = perSession((session): Correspondents => new Correspondents(session));

export class Correspondents {
  readonly addressing: Addressing;
  readonly seen: SeenParts;
  readonly ownHandle: string;
  private domain?: string;

  constructor(private readonly session: Session) {
    this.addressing = new Addressing(session.store);
    this.seen = new SeenParts(session.account);
    this.ownHandle = this.addressing.handleOf(session.account.user);
  }

  /**
   * A handle as other servers know it. The user may have logged in under the host of the server's pages, which need
   * not be the domain in its handles. Keys are never pinned under this, since the server could name any domain.
   */
  async worldwide(handle: string): Promise<string> {
    const user = this.addressing.keyOf(handle);
    if (user.includes("@")) return handle;
    this.domain ??= (await getLocalDomain(this.session.api)) || this.session.account.host;
    return comparableHandle(`${user}@${this.domain}`);
  }

  /** Whether one of the handles in a letter means this account. */
  async isAmong(handle: string, signed: string[]): Promise<boolean> {
    return (
      signed.some((other) => this.addressing.handleOf(other) === handle) ||
      signed.map(comparableHandle).includes(await this.worldwide(handle))
    );
  }

  /** Records that a post carries a part, and returns which copy of that part it is. */
  notePart(
    { id, uri, url, author }: Status,
    { messageId, number }: { messageId: string; number: number },
  ): number {
    const message = `${this.addressing.handleOf(author.acct)} ${messageId}`;
    return this.seen.note({ message, part: number, id, urls: [...new Set([uri, url ?? uri])] });
  }

  /** What is pinned for an account, once the key in its profile has been taken note of. */
  contactFor(handle: string, profile: Author): Contact | undefined {
    const { account, report } = this.session;
    const { contact, news } = noteProfileKey(account, handle, publishedKeyOf(profile));
    if (contact && news === "pinned") {
      report.warn(
        `Pinned the key in the profile of ${handle} as first seen: ${fingerprintOf(contact.key)}.`,
        {
          notable: false,
        },
      );
    }
    if (news === "changed") report.warn(`Note that ${this.changeOfKey(handle)}.`, { notable: true });
    return contact;
  }

  changeOfKey(handle: string): string {
    const add = `msync key add ${shellWord(handle)} KEY -a ${shellWord(this.session.account.name)}`;
    return `the key in the profile of ${handle} has changed; ask them by another way which is theirs, and pin that one with "${add}"`;
  }
}
