// Gives each list one entry for an encrypted message. The parts themselves get none.
//
// Usually the message is whole when a timeline comes to its last part, and the entry takes that part's place.
// Otherwise the list is noted in `state.json` as waiting for it, and gets the entry at the end of a later pass.
// These notes are saved in the same write as the entries, so a crash can neither lose nor repeat one.

import fs from "node:fs";
import { renderPlaceholder } from "../../../formats/list/render.ts";
import { carrierOf } from "../../../formats/post/carrier.ts";
import { identityOf } from "../../../model/ids.ts";
import type { AccountState, MessageDebt } from "../../../model/state.ts";
import type { Notification, Status } from "../../../model/status.ts";
import { DAY, isOlderThan } from "../../../model/time.ts";
import type { Timeline } from "../../../model/timeline.ts";
import { EntryMaker } from "../../../sync/receive/entries.ts";
import type { Batch, Entry, Part } from "../../../sync/receive/parts.ts";
import type { Session } from "../../../sync/session.ts";
import { correspondentsOf } from "./correspondents.ts";
import { inboxOf } from "./inbox.ts";
import { isWhole } from "./waiting-parts.ts";

/** A sender's link may be down for a while between two parts, so the user is not told at once. */
const TOLD_INCOMPLETE_AFTER = DAY;
const KEPT_FOR = 14 * DAY;
/** Listed messages are kept for the timelines that have yet to come to them. */
const MAX_KEPT = 300;

/** A part has no text of its own. It only notes that the list waits for its message. */
export function placeFor(
  session: Session,
  timeline: Timeline,
  post: Status,
  notification?: Notification,
): Part | undefined {
  const carrier = carrierOf(post);
  const message = carrier && inboxOf(session).messageOf(post);
  if (!message) return undefined;
  // Somebody's fav, say, is news of its own, and does not bring the message.
  if (notification && notification.type !== "mention") {
    return new EntryMaker(session, timeline).partFor(inboxOf(session).viewOf(message), notification);
  }
  const debt = {
    is: "waiting",
    notification: notification && { ...notification, status: undefined },
  } as const;
  const sealed = { key: message.key, debt, isLast: carrier.number === carrier.count };
  return { key: identityOf((notification ?? post).id), text: "", sealed };
}

/**
 * Puts each message that is open by now in the place of its last part. This is done only when entries are written,
 * since pages are often fetched newest first.
 */
export function withMessagesInPlace(session: Session, timeline: Timeline, entries: Entry[]): Entry[] {
  const filled = (part: Part): Part => {
    const { key = "", debt, isLast } = part.sealed ?? {};
    const opened = isLast && inboxOf(session).openedAs(key);
    if (!opened || debt?.is !== "waiting") return part;
    const shown = new EntryMaker(session, timeline).partFor(opened, debt.notification);
    return { ...shown, key: part.key, sealed: { key, debt: { is: "listed" } } };
  };
  return entries.map((entry) =>
    entry.parts.some(({ sealed }) => sealed) ? { ...entry, parts: entry.parts.map(filled) } : entry,
  );
}

/** Works out what a list owes once these entries are written. `isKnown` tells which parts it has had before. */
export function withDebts(
  { sealed = {} }: AccountState,
  timeline: string,
  entries: Entry[],
  isKnown: (part: Part) => boolean,
): Batch {
  const debts = new Map<string, MessageDebt>();
  const repeats = new Set<Part>();
  for (const part of entries.flatMap(({ parts }) => parts)) {
    if (!part.sealed) continue;
    const { key, debt } = part.sealed;
    const before = sealed[key]?.[timeline];
    const latest = debts.get(key) ?? before;
    if (latest?.is === "listed") repeats.add(part);
    else if (debt.is === "waiting" && !isKnown(part)) debts.set(key, { ...latest, ...debt });
    // A last part that is only being read again writes nothing, so a list that waited goes on waiting.
    else if (debt.is === "listed" && !(before && isKnown(part))) debts.set(key, debt);
  }
  const commit = (state: AccountState): void => {
    for (const [key, debt] of debts) {
      state.sealed ??= {};
      state.sealed[key] = { ...state.sealed[key], [timeline]: debt };
    }
  };
  return { entries, repeats, commit };
}

/** The entries that a list has been waiting for and can have now. `isListed` searches the list for a post. */
export async function partsDue(
  session: Session,
  timeline: Timeline,
  isListed: (id: string) => boolean,
): Promise<Part[]> {
  const due: Part[] = [];
  for (const [key, debts] of Object.entries(session.store.current.sealed ?? {})) {
    const waiting = debts[timeline.name];
    if (waiting?.is !== "waiting") continue;
    const [inbox, maker] = [inboxOf(session), new EntryMaker(session, timeline)];
    const [opened, message] = [await inbox.open(key), inbox.stored.get(key)];
    const settled = { key: `sealed ${key}`, sealed: { key, debt: { is: "listed" } } } as const;
    const { notification, isToldIncomplete } = waiting;
    if (!message) {
      const text = renderPlaceholder(
        "status id",
        undefined,
        "the parts of an encrypted message were removed from spool/",
      );
      due.push({ ...settled, text });
    } else if (opened) {
      // After the state was lost, the list may have the entry already.
      const isThere = !isToldIncomplete && isListed(notification?.id ?? opened.id);
      due.push({ ...(isThere ? { text: "" } : maker.partFor(opened, notification)), ...settled });
    } else if (isWhole(message) || isToldIncomplete) {
      if (message.isGivenUp) due.push({ ...settled, text: "" });
    } else if (message.isGivenUp || isOlderThan(message.firstSeen, TOLD_INCOMPLETE_AFTER)) {
      const told = {
        key: `incomplete ${key}`,
        sealed: { key, debt: { ...waiting, isToldIncomplete: true } },
      };
      due.push({
        ...maker.partFor(inbox.viewOf(message), notification),
        ...(message.isGivenUp ? settled : told),
      });
    }
  }
  return due;
}

/** Gives up on old unfinished messages, and forgets those that no list needs. Call it once the lists are read. */
export function tidyInbox(session: Session): void {
  const { account, store } = session;
  correspondentsOf(session).seen.prune();
  if (!store.current.sealed && !fs.existsSync(account.path("spool", "sealed"))) return;
  const { stored } = inboxOf(session);
  const isAwaited = (key: string): boolean =>
    Object.values(store.current.sealed?.[key] ?? {}).some(({ is }) => is === "waiting");
  const { all } = stored;
  for (const [index, message] of all.entries()) {
    const isOld = isOlderThan(message.firstSeen, KEPT_FOR);
    if (!isAwaited(message.key)) {
      if (isOld || message.isGivenUp || index < all.length - MAX_KEPT) stored.delete(message.key);
    } else if (isOld && !isWhole(message) && !message.isGivenUp) {
      stored.giveUp(message);
    }
  }
  store.update((state) => {
    const kept = Object.entries(state.sealed ?? {}).filter(([key]) => stored.get(key) || isAwaited(key));
    state.sealed = kept.length > 0 ? Object.fromEntries(kept) : undefined;
  });
}
