// Brings the deliveries in line with `sync.queue` and `queuedposts/`, which anyone may have changed.

import { attemptOf, type Delivery, hasLine } from "../../model/delivery.ts";
import { type FileEntry, hasFile, isNewPost } from "../../model/queue.ts";
import { removalOf, returnOf } from "./departure.ts";
import { distrustActions, type Past, putInOrder, readPast, strayPosts } from "./first-sight.ts";
import { latestFirst, newDeliveryId } from "./history.ts";
import type { Outbox } from "./outbox.ts";
import { bindToEarlierPosts } from "./parents.ts";
import {
  bringBackPost,
  deleteKeptPost,
  keptPostPath,
  MISSING,
  mediaCopiesFolder,
  modifiedAt,
  moveIfPresent,
  queuedPostPath,
  readPostAt,
  readQueuedPost,
  replyIdOf,
} from "./post-files.ts";
import { withoutRepeats } from "./queue-file.ts";
import { type Move, moveOf } from "./transitions.ts";

/** Gives each new post its identity and its parent, and keeps the text of each whose line has vanished. */
export function refreshOwn(outbox: Outbox): void {
  outbox.account.locked(() => {
    outbox.tidyUp();
    const { origin } = outbox.state;
    const past = readPast(outbox);
    if (origin) outbox.amend(strayPosts(outbox, past).map((stray) => [stray, {}]));
    takeInNewLines(outbox, past);
    if (origin) putInOrder(outbox, past);
    letGoOfMissingLines(outbox);
    if (origin) {
      outbox.move(origin === "damaged" ? distrustActions(outbox) : [], (state) => {
        state.outbox.origin = undefined;
      });
    }
    bindToEarlierPosts(outbox);
  });
}

/** Makes deliveries for entries with a file, each later in order than all before. */
export function deliveryMaker(outbox: Outbox): (entry: FileEntry, queuedAt: number) => Delivery {
  const { account, store } = outbox;
  let order = outbox.deliveries.reduce((highest, delivery) => Math.max(highest, delivery.order), 0);
  return (entry, queuedAt) => {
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
    };
  };
}

function takeInNewLines(outbox: Outbox, past: Past): void {
  const { account, queue } = outbox;
  const entries = withoutRepeats(queue.entries.filter(hasFile));
  // An editor's old buffer can bring back the line of a post that the server keeps for later.
  const scheduled = entries
    .flatMap(({ line }) => outbox.onLine(line) ?? [])
    .filter(({ stage }) => !hasLine(stage));
  const unseen = entries.filter(({ line }) => !outbox.onLine(line));
  if (unseen.length > 0) {
    const make = deliveryMaker(outbox);
    const earlier = latestFirst(outbox.deliveries);
    const lastOnLine = new Map(earlier.toReversed().map((delivery) => [delivery.line, delivery]));
    const lineless = earlier.filter(({ line, file, stage }) => file && hasLine(stage) && !queue.has(line));
    const moves: Move[] = [];
    const alreadyLogged: Delivery[] = [];
    for (const entry of unseen) {
      // The line was added no later than the queue was last saved, however old the post's file is.
      const savedAt = Math.max(
        modifiedAt(queue.file) ?? 0,
        modifiedAt(queuedPostPath(account, entry.file)) ?? 0,
      );
      const fresh = make(
        entry,
        (past.isLogged(entry.line) && past.queuedAt(entry.line)) || Math.min(savedAt, Date.now()),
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

/** A file that was renamed together with its line is still the same post. */
function followRename(
  outbox: Outbox,
  { line, file = "", fingerprint }: Delivery,
  lineless: Delivery[],
): boolean {
  const { account } = outbox;
  const index = lineless.findIndex(
    (old) =>
      old.line.split(" ")[0] === line.split(" ")[0] &&
      fingerprint !== MISSING &&
      [old.fingerprint, attemptOf(old.stage)?.fingerprint].includes(fingerprint) &&
      (old.file === file || modifiedAt(queuedPostPath(account, old.file ?? "")) === undefined),
  );
  const [old] = index < 0 ? [] : lineless.splice(index, 1);
  if (!old) return false;
  if (old.file !== file)
    moveIfPresent(mediaCopiesFolder(account, old.file ?? ""), mediaCopiesFolder(account, file));
  outbox.amend([[old, { line, file }]]);
  return true;
}

/** A line that vanished has come back, as when it is cut and pasted, or commented out for a while. */
function putBack({ account }: Outbox, fresh: Delivery, before: Delivery | undefined): Move | undefined {
  if (!before?.keptAs || !("wasDropped" in before.stage && before.stage.wasDropped)) return undefined;
  const isKept = modifiedAt(keptPostPath(account, before.keptAs)) !== undefined;
  const keptFingerprint = isKept
    ? readPostAt(keptPostPath(account, before.keptAs)).fingerprint
    : before.fingerprint;
  // Another text under the old name is another post.
  if (fresh.fingerprint === MISSING ? !isKept : fresh.fingerprint !== keptFingerprint) return undefined;
  bringBackPost(account, before.keptAs, fresh.file ?? "");
  deleteKeptPost(account, before.keptAs);
  return returnOf(before, {});
}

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
  const { account, queue } = outbox;
  const lineless = outbox.deliveries.filter(({ line, stage }) => hasLine(stage) && !queue.has(line));
  const [texts, actions] = [lineless.filter(({ file }) => file), lineless.filter(({ file }) => !file)];
  outbox.move(
    texts.map((delivery) => removalOf(delivery, "its line vanished from sync.queue", true)),
    // No log line for these: a sync that is killed while clearing up leaves one, of an entry that it has sent.
    actions.length === 0
      ? undefined
      : (state) => {
          for (const { id } of actions) delete state.outbox.deliveries[id];
        },
  );
  for (const { id, line } of texts) {
    const keptAs = outbox.find(id)?.keptAs;
    if (keptAs)
      outbox.notify(
        `${line} is no longer in sync.queue. Its text is kept in ${keptPostPath(account, keptAs)}.`,
      );
  }
}
