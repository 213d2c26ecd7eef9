// Updates the deliveries to match `sync.queue` and `queuedposts/`, which the user or the original C++ msync
// may have changed.

import { makeEntry } from "../../formats/account/queue-line.ts";
import { attemptOf, type Delivery, hasLine, ownsName } from "../../model/delivery.ts";
import type { Intent } from "../../model/intent.ts";
import { type FileEntry, hasFile, isNewPost } from "../../model/queue.ts";
import type { AccountState } from "../../model/state.ts";
import { modifiedAt } from "../disk/files.ts";
import { sweepAvatars } from "./avatars.ts";
import { keptTextOf, removalOf, returnOf } from "./departure.ts";
import { distrustActions, type Past, putInOrder, readPast, strayPosts } from "./first-sight.ts";
import { latestFirst, newDeliveryId } from "./history.ts";
import { intentAfter, noteIntents, readMeantPost } from "./intents.ts";
import type { Outbox } from "./outbox.ts";
import { bindToEarlierPosts } from "./parents.ts";
import {
  bringBackPost,
  deleteKeptPost,
  keptPostPath,
  MISSING,
  mediaCopiesFolder,
  moveIfPresent,
  type QueuedPost,
  queuedPostPath,
  readPostAt,
  readQueuedPost,
  replyIdOf,
} from "./post-files.ts";
import { withoutRepeats } from "./queue-file.ts";
import { type Move, moveOf } from "./transitions.ts";

/**
 * Gives each new post a delivery and a parent, and moves the text of each post whose line has vanished to
 * `unsent/`. Unlike `refresh` in `threads.ts`, it looks at no other account.
 */
export function refreshOwn(outbox: Outbox): void {
  outbox.account.locked(() => {
    outbox.tidyUp();
    const { origin } = outbox.state;
    const past = readPast(outbox);
    if (origin) outbox.amend(strayPosts(outbox, past).map((stray) => [stray, {}]));
    takeInNewLines(outbox, past);
    if (origin) putInOrder(outbox, past);
    if (outbox.state.intended) outbox.move([], forgetIntended);
    noteLinelessIntents(outbox);
    letGoOfMissingLines(outbox);
    sweepAvatars(outbox.account);
    if (origin) {
      outbox.move(origin === "damaged" ? distrustActions(outbox) : [], (state) => {
        state.outbox.origin = undefined;
      });
    }
    const posts = bindToEarlierPosts(outbox);
    noteIntents(outbox, posts);
    matchVerbs(outbox, posts);
  });
}

export function forgetIntended(state: AccountState): void {
  state.outbox.intended = undefined;
}

/** For the posts that are scheduled on the server, and those whose line has just vanished. */
function noteLinelessIntents(outbox: Outbox): void {
  const { account, queue } = outbox;
  noteIntents(
    outbox,
    outbox.deliveries
      .filter(({ label, line, stage }) => label !== undefined && ownsName(stage) && !queue.has(line))
      .map((delivery) => ({ delivery, post: readMeantPost(account, delivery.file ?? "", delivery) })),
  );
}

/**
 * Changes POST to ENCRYPT where a file has been edited to say `encrypt=true`, so that no older program sends it in
 * the clear, and back where it says `encrypt=false`. After a crash between the two writes, `followRename` does the second.
 */
function matchVerbs(outbox: Outbox, posts: { delivery: Delivery; post: QueuedPost }[]): void {
  const { queue } = outbox;
  const changes = posts.flatMap(({ delivery, post }): [Delivery, { line: string }][] => {
    const isEncrypted = post.draft?.encrypt;
    const entry = makeEntry({ kind: "post", undo: false, target: "", file: delivery.file, isEncrypted });
    if (isEncrypted === undefined || entry.line === delivery.line) return [];
    queue.replace(delivery.line, entry);
    return [[delivery, { line: entry.line }]];
  });
  queue.save();
  outbox.amend(changes);
}

/**
 * Returns a function that makes a delivery for a post or an edit, each with a higher `order` than all before.
 * `intent` is what is known of it beyond its file.
 */
export function deliveryMaker(
  outbox: Outbox,
): (entry: FileEntry, queuedAt: number, intent: (post: QueuedPost) => Intent | undefined) => Delivery {
  const { account, store } = outbox;
  let order = outbox.deliveries.reduce((highest, delivery) => Math.max(highest, delivery.order), 0);
  return (entry, queuedAt, intent) => {
    const { line, file } = entry;
    const post = readQueuedPost(account, file);
    return {
      id: newDeliveryId(),
      order: ++order,
      line,
      file,
      stage: { is: "queued" },
      queuedAt,
      clock: store.current.clock,
      fingerprint: post.fingerprint,
      label: isNewPost(entry) ? (replyIdOf(post) ?? file) : undefined,
      intent: isNewPost(entry) ? intentAfter(post, intent(post)) : undefined,
    };
  };
}

function takeInNewLines(outbox: Outbox, past: Past): void {
  const { account, queue } = outbox;
  const entries = withoutRepeats(queue.entries.filter(hasFile));
  // Saving an outdated copy of `sync.queue` can bring back the line of a post that is already scheduled on
  // the server. Such a line is removed again below.
  const scheduled = entries
    .flatMap(({ line }) => outbox.onLine(line) ?? [])
    .filter(({ stage }) => !hasLine(stage));
  const unseen = entries.filter(({ line }) => !outbox.onLine(line));
  if (unseen.length > 0) {
    const make = deliveryMaker(outbox);
    const earlier = latestFirst(outbox.deliveries);
    const lastOnLine = new Map(earlier.toReversed().map((delivery) => [delivery.line, delivery]));
    const lineless = earlier.filter(({ line, file, stage }) => file && hasLine(stage) && !queue.has(line));
    // A text that the user has moved back from `unsent/` by hand keeps its intent.
    const keptIntents = new Map(
      earlier
        .toReversed()
        .flatMap((one) => (one.keptAs ? [[one.lastSeen ?? one.fingerprint, one.intent]] : [])),
    );
    const moves: Move[] = [];
    const alreadyLogged: Delivery[] = [];
    for (const entry of unseen) {
      // Estimates when the entry was queued. The post's file may be far older than its line, so the time at
      // which `sync.queue` was last saved counts too.
      const savedAt = Math.max(
        modifiedAt(queue.file) ?? 0,
        modifiedAt(queuedPostPath(account, entry.file)) ?? 0,
      );
      const fresh = make(
        entry,
        (past.isLogged(entry.line) && past.queuedAt(entry.line)) || Math.min(savedAt, Date.now()),
        ({ fingerprint }) =>
          outbox.state.intended?.[entry.line] ?? past.intentOf(entry.line) ?? keptIntents.get(fingerprint),
      );
      if (followRename(outbox, fresh, lineless)) continue;
      const before = lastOnLine.get(entry.line);
      const move = putBack(outbox, fresh, before) ?? doubtAbout(outbox, entry, fresh, before, past);
      if (move || !past.isLogged(entry.line)) {
        moves.push(move ?? moveOf(fresh, "queue", {}));
      } else {
        alreadyLogged.push(fresh);
      }
    }
    outbox.amend(alreadyLogged.map((delivery) => [delivery, {}]));
    outbox.move(moves);
  }
  outbox.amend(scheduled.map((delivery) => [delivery, { isUntidy: true }]));
  outbox.tidyUp();
}

/**
 * If the user renamed a post's file and changed its line to match, or if only the line's verb has changed,
 * points the old delivery at the new line and returns true. `lineless` are the deliveries whose lines have vanished.
 */
function followRename(
  outbox: Outbox,
  { line, file = "", fingerprint, label }: Delivery,
  lineless: Delivery[],
): boolean {
  const { account } = outbox;
  const isRenamed = (old: Delivery): boolean =>
    old.line.split(" ")[0] === line.split(" ")[0] &&
    fingerprint !== MISSING &&
    [old.fingerprint, attemptOf(old.stage)?.fingerprint].includes(fingerprint) &&
    (old.file === file || modifiedAt(queuedPostPath(account, old.file ?? "")) === undefined);
  // Only new posts have labels, so this is a change between POST and ENCRYPT.
  const hasOtherVerb = (old: Delivery): boolean =>
    old.file === file && old.label !== undefined && label !== undefined;
  const index = lineless.findIndex((old) => isRenamed(old) || hasOtherVerb(old));
  const [old] = index < 0 ? [] : lineless.splice(index, 1);
  if (!old) return false;
  if (old.file !== file)
    moveIfPresent(mediaCopiesFolder(account, old.file ?? ""), mediaCopiesFolder(account, file));
  outbox.amend([[old, { line, file }]]);
  return true;
}

/**
 * Restores a post whose line vanished and has come back, as when it is cut and pasted, or commented out for a
 * while. Undefined if the line stands for a different post.
 */
function putBack({ account }: Outbox, fresh: Delivery, before: Delivery | undefined): Move | undefined {
  if (!before?.keptAs || !("wasDropped" in before.stage && before.stage.wasDropped)) return undefined;
  const isKept = modifiedAt(keptPostPath(account, before.keptAs)) !== undefined;
  const keptFingerprint = isKept
    ? readPostAt(keptPostPath(account, before.keptAs)).fingerprint
    : before.fingerprint;
  // A different text under the old file name is a new post.
  if (fresh.fingerprint === MISSING ? !isKept : fresh.fingerprint !== keptFingerprint) return undefined;
  bringBackPost(account, before.keptAs, fresh.file ?? "");
  deleteKeptPost(account, before.keptAs);
  return returnOf(before, {});
}

/** Holds a newly seen post if it may be published already, as after a lost state or a restored backup. */
function doubtAbout(
  { account }: Outbox,
  entry: FileEntry,
  fresh: Delivery,
  before: Delivery | undefined,
  past: Past,
): Move | undefined {
  if (!isNewPost(entry)) return undefined;
  if (past.mayBeOut(entry.line)) {
    return moveOf(fresh, "doubt", {
      reason: "the record of its delivery was lost, so it may be published already",
    });
  }
  // File systems and archives round time stamps, FAT to two seconds.
  const age = Math.abs(
    (modifiedAt(queuedPostPath(account, entry.file)) ?? 0) - (before?.writtenAt ?? Infinity),
  );
  if (before?.stage.is !== "published" || before.fingerprint !== fresh.fingerprint || age > 2000)
    return undefined;
  return moveOf(fresh, "doubt", {
    reason: `this very file has been published already, as ${before.stage.post.url}, and seems to come from a backup`,
  });
}

function letGoOfMissingLines(outbox: Outbox): void {
  const { queue } = outbox;
  const lineless = outbox.deliveries.filter(({ line, stage }) => hasLine(stage) && !queue.has(line));
  const [texts, actions] = [lineless.filter(({ file }) => file), lineless.filter(({ file }) => !file)];
  outbox.move(
    texts.map((delivery) => removalOf(delivery, "its line vanished from sync.queue", true)),
    // Actions are forgotten without a log line. A sync that is killed just after removing a sent action's
    // line leaves such a record behind, and logging it as removed would be wrong.
    actions.length === 0
      ? undefined
      : (state) => {
          for (const { id } of actions) delete state.outbox.deliveries[id];
        },
  );
  for (const { id, line } of texts) {
    const kept = keptTextOf(outbox, id);
    if (kept) outbox.notify(`${line} is no longer in sync.queue. Its text is kept in ${kept}.`);
  }
}
