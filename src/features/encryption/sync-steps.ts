import type { Session } from "../../sync/session.ts";
import type { SyncSteps } from "../../sync/steps.ts";
import { correspondentsOf } from "./sync/correspondents.ts";
import { encryptMessage, frameOf, twinAmong } from "./sync/encrypting.ts";
import { inboxOf, withMessagesOpened } from "./sync/inbox.ts";
import { partsDue, placeFor, tidyInbox, withDebts, withMessagesInPlace } from "./sync/listing.ts";

export function stepsFor(session: Session): SyncSteps {
  return {
    encryption: {
      frameOf,
      encrypt: (delivery, post) => encryptMessage(session, delivery, post),
      twinAmong,
      notePart: (post, part) => void correspondentsOf(session).notePart(post, part),
      partsBeside(reference) {
        const { seen } = correspondentsOf(session);
        return seen.find(reference) && seen.beside(reference).map(({ id }) => id);
      },
      takeIn: (posts) => inboxOf(session).takeIn(posts),
      placeFor: (timeline, post, notification) => placeFor(session, timeline, post, notification),
      fillIn: (timeline, entries, isKnown) =>
        withDebts(
          session.store.current,
          timeline.name,
          withMessagesInPlace(session, timeline, entries),
          isKnown,
        ),
      decrypted: (posts) => withMessagesOpened(session, posts),
    },
    async fetchExtras(feeds) {
      // The parts that are missing may only be waiting in a timeline that this sync could not read.
      if (feeds.some(({ isCaughtUp }) => isCaughtUp)) tidyInbox(session);
      for (const feed of feeds) await feed.append((isListed) => partsDue(session, feed.timeline, isListed));
    },
  };
}
