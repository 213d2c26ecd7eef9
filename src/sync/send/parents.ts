import { isWebUrl, looksLikeId } from "../../model/ids.ts";
import { isVisibility, isWider, type Visibility } from "../../model/post.ts";
import type { FileEntry } from "../../model/queue.ts";
import { type AccountState, entryState, publishedAs } from "../../model/state.ts";
import type { Status } from "../../model/status.ts";
import { neighboursOf } from "../../store/accounts.ts";
import { queuedLabels } from "../../store/reply-labels.ts";
import { StateFile } from "../../store/state-file.ts";
import type { Session } from "../session.ts";
import { HoldError, NotNow } from "./outcome.ts";

/** The reply's parent is still queued, here or in another account. */
export class ParentQueued extends NotNow {}

function isScheduled(state: AccountState, label: string): boolean {
  return Object.values(state.attempts).some(
    ({ replyId, scheduledId, wish }) => replyId === label && scheduledId && wish !== "withdraw",
  );
}

/**
 * The id or URL that `reply_to` stands for. A label is bound to its post in the state at the first chance,
 * so that a later post with the same label, such as another `new_post`, cannot take the reply.
 */
export function bindParent(session: Session, entry: FileEntry, replyTo: string): string {
  const { account, store } = session;
  const bound = store.current.entries[entry.line]?.parent;
  if (bound?.label === replyTo) return bound.id;
  if (isWebUrl(replyTo)) return replyTo;

  const queued = queuedLabels(account);
  const position = queued.findIndex(({ line }) => line === entry.line);
  const isEarlier = queued.slice(0, position).some(({ label }) => label === replyTo);
  if (isEarlier || isScheduled(store.current, replyTo)) throw new ParentQueued();

  const id = publishedAs(store.current, replyTo) ?? publishedByNeighbour(session, replyTo);
  if (id !== undefined) {
    store.update((state) => {
      entryState(state, entry.line).parent = { label: replyTo, id };
    });
    return id;
  }
  if (queued.slice(position + 1).some(({ label }) => label === replyTo)) throw new ParentQueued();
  if (looksLikeId(replyTo)) return replyTo;
  throw new HoldError(`reply_to=${replyTo} names no queued or published post`);
}

function publishedByNeighbour({ account, report }: Session, label: string): string | undefined {
  const ids = neighboursOf(account).map((neighbour) => {
    let isQueued: boolean;
    let state: AccountState;
    try {
      isQueued = queuedLabels(neighbour).some((post) => post.label === label);
      state = new StateFile(neighbour, (message) => report.needsUser(message)).current;
    } catch {
      // A broken account has its own sync to report it.
      return undefined;
    }
    if (isQueued || isScheduled(state, label)) throw new ParentQueued();
    return publishedAs(state, label);
  });
  return ids.find(Boolean);
}

/** For a reply whose file leaves it open: the account's default, narrowed to the parent's. */
export async function inheritedVisibility(
  session: Session,
  parent: Pick<Status, "visibility">,
): Promise<Visibility | undefined> {
  const { visibility } = parent;
  if (!isVisibility(visibility)) {
    throw new HoldError(
      `the visibility of the post it replies to is ${visibility ? `"${visibility}"` : "unknown"}; set visibility= yourself`,
    );
  }
  if (visibility === "public") return undefined;
  if (visibility === "direct") return visibility;
  const { defaultVisibility } = await session.me({ fresh: visibility === "unlisted" });
  if (isVisibility(defaultVisibility)) {
    return isWider(defaultVisibility, visibility) ? visibility : defaultVisibility;
  }
  if (visibility === "private") return visibility;
  throw new HoldError(
    "it replies to an unlisted post, and your own default, which may be narrower, cannot be read; set visibility= yourself",
  );
}
