import type { Author, Status } from "../../../model/status.ts";
import { isoTime } from "../../../model/time.ts";
import type { Session } from "../../../sync/session.ts";
import type { OwnKey } from "../format/keys.ts";
import { type Letter, readLetter, type SignedLetter } from "../format/letter.ts";
import { joinParts } from "../format/parts.ts";
import { signatureVerdict, UNREADABLE } from "../format/verdict.ts";
import { correspondentsOf } from "./correspondents.ts";
import type { StoredMessage } from "./waiting-parts.ts";

/**
 * The post that stands for a message in a list: its last part, to which replies go, with the first part's parent.
 * Nothing is kept that the server could have added to the parts, since it would look as if it were signed.
 */
export function standIn({ parts }: StoredMessage, encrypted: string): Status {
  const [first, last] = [parts[0], parts.at(-1)] as [(typeof parts)[number], (typeof parts)[number]];
  // It may be an ordinary post that happens to begin like a marker, so it loses nothing.
  if (last.carrier.flaw && parts.length === 1) return { ...last.post, encrypted };
  const { replyToId, replyToAuthorId } = first.post;
  const bare = { warning: "", attachments: [], mentions: [], tags: [], filters: [], editedAt: undefined };
  const withoutExtras = { poll: undefined, card: undefined, quote: undefined };
  return {
    ...last.post,
    ...bare,
    ...withoutExtras,
    replyToId,
    replyToAuthorId,
    visibility: "direct",
    encrypted,
  };
}

/** Decrypts a whole message, and says how far it can be believed. */
export async function openMessage(
  session: Session,
  message: StoredMessage,
  secrets: OwnKey[],
  profile = message.parts.at(-1)?.post.author as Author,
): Promise<Status> {
  const signed = await letterIn(session, message, secrets);
  if (typeof signed === "string") return standIn(message, UNREADABLE[signed]);
  const { letter, isSignedBy } = signed;
  const people = correspondentsOf(session);
  const isOwn = message.author === people.ownHandle;
  const contact = isOwn ? undefined : people.contactFor(message.author, profile);
  const verdict = isOwn
    ? signatureVerdict(
        "checked",
        secrets.some(({ key }) => isSignedBy(key)),
        false,
      )
    : signatureVerdict(contact?.trust, !!contact && isSignedBy(contact.key), contact?.offered !== undefined);
  return { ...standIn(message, verdict), ...contentOf(letter) };
}

async function letterIn(
  session: Session,
  { parts, author }: StoredMessage,
  secrets: OwnKey[],
): Promise<SignedLetter | keyof typeof UNREADABLE> {
  const carriers = parts.map(({ carrier }) => carrier);
  const { flaw, messageId } = carriers[0] ?? {};
  if (flaw) return flaw;
  const ciphertext = joinParts(carriers.map(({ data }) => data));
  if (!ciphertext || carriers.some(({ count }) => count !== carriers.length)) return "damaged";
  const plain = await (await import("../format/cipher.ts")).decrypt(ciphertext, secrets);
  if (typeof plain === "string") return plain;
  const signed = readLetter(plain);
  if (!signed) return "damaged";
  const { id, from, to } = signed.letter;
  const people = correspondentsOf(session);
  if (!(await people.isAmong(author, [from]))) return "wrong sender";
  if (id !== messageId) return people.seen.has(`${author} ${id}`) ? "replayed" : "damaged";
  return author === people.ownHandle || (await people.isAmong(people.ownHandle, to))
    ? signed
    : "wrong recipients";
}

/** The mentions are the signed ones, so that a server cannot slip a further recipient into the reply. */
function contentOf({ body, cw, to, time }: Letter): Partial<Status> {
  return {
    plainText: body,
    warning: cw,
    createdAt: isoTime(Date.parse(time)),
    mentions: to.map((acct) => ({ acct, url: "" })),
  };
}
