import { randomBytes } from "node:crypto";
import { hashOf } from "../../../formats/account/file-name.ts";
import { carrierIn, carrierOf, MESSAGE_ID_LENGTH } from "../../../formats/post/carrier.ts";
import { recipientsOf } from "../../../formats/values/address.ts";
import type { Delivery, EncryptedMessage } from "../../../model/delivery.ts";
import { messageOf } from "../../../model/errors.ts";
import type { Draft } from "../../../model/post.ts";
import type { Status } from "../../../model/status.ts";
import { isoTime } from "../../../model/time.ts";
import type { FileTicket } from "../../../store/outbox/outbox.ts";
import { takeNote } from "../../../store/outbox/progress.ts";
import { HoldError, stillQueued } from "../../../sync/send/outcome.ts";
import { contentTypeOf, type PostPlan, planPost, type Sending } from "../../../sync/send/prepare.ts";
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

/**
 * Plans the request for the next part of a message. The file's text and warning go nowhere but into `encryptedTexts`, so
 * there is no way from here to a plain post.
 */
export async function planPart(
  sending: Sending,
  ticket: FileTicket,
  { draft, fingerprint }: { draft: Draft; fingerprint: string },
  parent: string | undefined,
): Promise<PostPlan> {
  const { session } = sending;
  const stored = stillQueued(session, ticket).sealed;
  // If the file has been edited, the parts that have gone stay an incomplete message, and a new one begins.
  let message = stored?.fingerprint === fingerprint ? stored : undefined;
  // A message that is partly out has passed the checks, perhaps those of an earlier release.
  const fault = message?.sent.length ? undefined : encryptionFault(draft);
  if (fault) throw new HoldError(fault);
  const { at, localOnly, replyTo } = draft;
  const frame: Draft = { body: "encrypted", encrypt: true, visibility: "direct", at, localOnly, replyTo };
  const previous = message?.sent.at(-1);
  const plan = await planPost(sending, ticket, frame, previous ?? parent).catch((error) => {
    if (!previous || !(error instanceof HoldError)) throw error;
    throw new HoldError(`its next part cannot go, since ${error.message}; change its text to send it anew`);
  });
  if (!message?.sent.length) {
    const recipients = await keysFor(session, ticket, draft);
    const keys = [...recipients.values()];
    if (message?.keys.join() !== keys.join()) {
      const fresh = {
        fingerprint,
        keys,
        sent: [],
        texts: await encryptedTexts(session, ticket, draft, recipients),
      };
      takeNote(session.outbox, ticket, () => ({ sealed: fresh }));
      message = fresh;
    }
  }
  const { texts, sent } = message as EncryptedMessage;
  const request = {
    ...plan.request,
    text: texts[sent.length] ?? "",
    contentType: contentTypeOf({ ...frame, format: "plain" }, session.server),
  };
  return { request, complete: async () => request };
}

/** The recipients' keys, by their handles. A key is looked up under the name that the user wrote, never the server's. */
async function keysFor(session: Session, ticket: FileTicket, { body }: Draft): Promise<Map<string, string>> {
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
    const profile = await existingAccount(session, ticket, handle);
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
  ticket: FileTicket,
  { body, warning = "" }: Draft,
  recipients: Map<string, string>,
): Promise<string[]> {
  const { account, link, server } = session;
  const people = correspondentsOf(session);
  const [own] = await ownSecretKeys(account, 1);
  if (!own) throw new HoldError(noKeyYet(account));
  const id = sharedIdOf(ticket) + randomBytes((MESSAGE_ID_LENGTH - SHARED_ID_LENGTH) / 2).toString("hex");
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

function sharedIdOf({ id }: Pick<Delivery, "id">): string {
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
