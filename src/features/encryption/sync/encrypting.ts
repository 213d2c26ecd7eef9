import { randomBytes } from "node:crypto";
import { hashOf } from "../../../formats/account/file-name.ts";
import { carrierIn, carrierOf, MESSAGE_ID_LENGTH } from "../../../formats/post/carrier.ts";
import { recipientsOf } from "../../../formats/values/address.ts";
import type { Delivery, EncryptedMessage } from "../../../model/delivery.ts";
import { messageOf } from "../../../model/errors.ts";
import type { Draft } from "../../../model/post.ts";
import type { Status } from "../../../model/status.ts";
import { isoTime } from "../../../model/time.ts";
import { HoldError } from "../../../sync/send/failures.ts";
import type { PostVersion } from "../../../sync/send/prepare.ts";
import { existingAccount } from "../../../sync/send/resolve.ts";
import type { Session } from "../../../sync/session.ts";
import { encryptionFault, sizeFault } from "../format/checks.ts";
import { signLetter } from "../format/letter.ts";
import { carrierTexts } from "../format/parts.ts";
import { noKeyYet } from "../keys/key-file.ts";
import { ownPublicKeys, ownSecretKeys } from "../keys/own-keys.ts";
import { correspondentsOf } from "./correspondents.ts";

/** A message id starts with this much of a hash of the delivery id, which all copies of the folder share. */
const SHARED_ID_LENGTH = 16;

/** If the file has been edited, the parts that have gone stay an incomplete message, and a new one begins. */
function messageFrom({ sealed }: Delivery, fingerprint: string): EncryptedMessage | undefined {
  return sealed?.fingerprint === fingerprint ? sealed : undefined;
}

export function frameOf(
  delivery: Delivery,
  { draft, fingerprint }: PostVersion,
): { frame: Draft; previous?: string } {
  const previous = messageFrom(delivery, fingerprint)?.sent.at(-1);
  // A message that is partly out has passed the checks, perhaps those of an earlier release.
  const fault = previous ? undefined : encryptionFault(draft);
  if (fault) throw new HoldError(fault);
  const { at, localOnly, replyTo } = draft;
  return {
    frame: { body: "encrypted", encrypt: true, visibility: "direct", at, localOnly, replyTo },
    previous,
  };
}

export async function encryptMessage(
  session: Session,
  delivery: Delivery,
  { draft, fingerprint }: PostVersion,
): Promise<EncryptedMessage> {
  const message = messageFrom(delivery, fingerprint);
  if (message?.sent.length) return message;
  const recipients = await keysFor(session, draft);
  const keys = [...recipients.values()];
  if (message?.keys.join() === keys.join()) return message;
  return { fingerprint, keys, sent: [], texts: await encryptedTexts(session, delivery, draft, recipients) };
}

/** The recipients' keys, by their handles. A key is looked up under the name that the user wrote, never the server's. */
async function keysFor(session: Session, { body }: Draft): Promise<Map<string, string>> {
  const people = correspondentsOf(session);
  const [ownKey] = ownPublicKeys(session.account);
  if (!ownKey) throw new HoldError(noKeyYet(session.account));
  const keys = new Map<string, string>();
  const faults: string[] = [];
  for (const handle of new Set(recipientsOf(body).map((acct) => people.addressing.handleOf(acct)))) {
    if (handle === people.ownHandle) {
      keys.set(handle, ownKey);
      continue;
    }
    const profile = await existingAccount(session, handle);
    const isAsNamed = people.addressing.handleOf(profile.acct) === handle;
    const contact = isAsNamed ? people.contactFor(handle, profile) : undefined;
    if (!isAsNamed)
      faults.push(`the server calls ${handle} @${profile.acct}; write that if it is who you mean`);
    else if (contact?.offered) faults.push(people.changeOfKey(handle));
    else if (contact) keys.set(handle, contact.key);
    else
      faults.push(
        `${handle} has no key; they can run "msync key publish", or give you one for "msync key add"`,
      );
  }
  if (faults.length > 0) throw new HoldError(faults.join("; and "));
  return keys;
}

async function encryptedTexts(
  session: Session,
  delivery: Delivery,
  { body, warning = "" }: Draft,
  recipients: Map<string, string>,
): Promise<string[]> {
  const { account, link, server } = session;
  const people = correspondentsOf(session);
  const [own] = await ownSecretKeys(account, 1);
  if (!own) throw new HoldError(noKeyYet(account));
  const id = sharedIdOf(delivery) + randomBytes((MESSAGE_ID_LENGTH - SHARED_ID_LENGTH) / 2).toString("hex");
  const from = await people.worldwide(people.ownHandle);
  const to = await Promise.all([...recipients.keys()].map((handle) => people.worldwide(handle)));
  const letter = { id, from, to, time: isoTime(link.serverNow()), cw: warning, body };
  const mentions = [...recipients.keys()].map((handle) =>
    people.addressing.spell(people.addressing.keyOf(handle)),
  );
  const fault = sizeFault(letter, mentions, server.limits);
  if (fault) throw new HoldError(fault);
  const { encrypt } = await import("../format/cipher.ts");
  const ciphertext = await encrypt(signLetter(letter, own), [...recipients.values(), own.key]).catch(
    (error) => {
      throw new HoldError(
        `a recipient's key cannot be used (${messageOf(error)}); "msync key list" shows the keys`,
      );
    },
  );
  return carrierTexts(ciphertext, id, mentions, server.limits);
}

function sharedIdOf({ id }: Delivery): string {
  return hashOf(id).slice(0, SHARED_ID_LENGTH);
}

/**
 * Finds among the user's posts what a copy of the folder has sent of this message: this very part, or the last part
 * of the message as that copy encrypted it. The texts of two encryptions have nothing in common but their marker.
 */
export function twinAmong(posts: Status[], delivery: Delivery, text: string): Status | undefined {
  const next = carrierIn(text);
  return posts.find((post) => {
    const { messageId = "", number, count } = carrierOf(post) ?? {};
    if (messageId === next?.messageId) return number === next.number;
    return messageId.startsWith(sharedIdOf(delivery)) && number === count;
  });
}
