// Keeps each queued post's intent up to date, and reads its file in the light of it.
import type { Delivery } from "../../model/delivery.ts";
import { type Intent, intentOf, narrowerIntent, withIntent } from "../../model/intent.ts";
import type { Account } from "../account/account.ts";
import { type Outbox, ticketOf } from "./outbox.ts";
import { MISSING, postIn, type QueuedPost, queuedPostPath, readQueuedPost } from "./post-files.ts";

/** `intent` includes what this version of the file says. An edit has none, since it cannot change an audience. */
export type MeantPost = QueuedPost & { intent?: Intent };

/** A file that does not parse can narrow the intent and name another parent, but lifts no other limit. */
export function intentAfter(post: QueuedPost, before: Intent | undefined): Intent {
  if (post.draft) return intentOf(withIntent(post.draft, before));
  const said = intentOf(withIntent(post.salvaged, { replyTo: before?.replyTo }));
  const narrowed = narrowerIntent(before, said);
  return post.salvaged.isParentCertain ? { ...narrowed, replyTo: said.replyTo } : narrowed;
}

/** `fingerprint` is that of the delivery's file as it is now. */
export function recordedIntent(delivery: Delivery, fingerprint: string | undefined): Intent {
  // An earlier release recorded no intent. If the file has changed since, it may have lost its header.
  const hasChanged = ![undefined, fingerprint].includes(delivery.fingerprint);
  const intent = delivery.intent ?? {
    visibility: hasChanged ? "unknown" : undefined,
    replyTo: delivery.parent?.written,
  };
  return narrowerIntent(intent, intentOf({ body: "", encrypt: ticketOf(delivery).isEncrypted }));
}

/** The post as it is to be sent. Whatever decides or shows who gets a queued post has to read it here. */
export function readMeantPost(account: Account, file: string, delivery: Delivery | undefined): MeantPost {
  const read = readQueuedPost(account, file);
  const { fingerprint, text } = read;
  const post: QueuedPost =
    read.draft && read.strayHeader && delivery?.forced !== fingerprint
      ? { fingerprint, text, problem: `${read.strayHeader} ${TO_FORCE}`, salvaged: read.draft }
      : read;
  if (delivery && ticketOf(delivery).kind === "edit") return post;
  const before = delivery && recordedIntent(delivery, fingerprint);
  const intent = intentAfter(read, before);
  return post.draft ? { ...post, draft: withIntent(post.draft, before), intent } : { ...post, intent };
}

const TO_FORCE = 'If it is meant as text, put it in quotes, or save the post with "qpost --force --edit".';

/** Why a file cannot be sent, for the log and the hooks. They get no word of what may be an encrypted text. */
export function problemToRecord(
  account: Account,
  file: string,
  post: MeantPost & { problem: string },
): string {
  const { problem, intent, text, fingerprint } = post;
  // Only a sync can tell for certain whether a parent is encrypted.
  const mayBeSecret = intent?.encrypt || intent?.replyTo !== undefined || /encrypt|e2e/i.test(text);
  if (!mayBeSecret || fingerprint === MISSING) return problem;
  const path = queuedPostPath(account, file);
  const line = /^:\d+/.exec(problem.slice(path.length))?.[0] ?? "";
  return `${path}${line}: this cannot be read as a post file, and "msync status" says why`;
}

/** Records what the files of these posts say now, so that it still counts if their next version is silent. */
export function noteIntents(outbox: Outbox, posts: { delivery: Delivery; post: MeantPost }[]): void {
  outbox.amend(
    posts.flatMap(({ delivery, post: { intent, fingerprint } }): [Delivery, Partial<Delivery>][] => {
      const lastSeen = fingerprint === delivery.fingerprint ? undefined : fingerprint;
      const isKnown =
        lastSeen === delivery.lastSeen && JSON.stringify(intent) === JSON.stringify(delivery.intent);
      return isKnown || fingerprint === MISSING ? [] : [[delivery, { intent, lastSeen }]];
    }),
  );
}

/** The value of `forced` for a file that msync writes from a draft that has passed its checks. */
export function forcedAs(text: string): string | undefined {
  const post = postIn(Buffer.from(text), "");
  return post.draft && post.strayHeader ? post.fingerprint : undefined;
}
