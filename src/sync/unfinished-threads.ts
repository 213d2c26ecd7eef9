import type { UnfinishedThread } from "../model/state.ts";
import type { StateFile } from "../store/account/state-file.ts";

/**
 * How many later syncs ask for a thread again. There has to be a limit, because each request can make the server
 * start a new search for replies, so it might never say that it has finished.
 */
const MAX_LATER_SYNCS = 3;
const MAX_REMEMBERED = 50;

type Wish = Omit<UnfinishedThread, "syncs">;

/**
 * When Mastodon is asked for a thread, it may answer with the replies that it has and go on fetching more from
 * other servers. This remembers such threads, so that later syncs ask for them again.
 */
export class UnfinishedThreads {
  private readonly earlier: UnfinishedThread[];

  constructor(private readonly store: StateFile) {
    this.earlier = store.current.unfinishedThreads ?? [];
  }

  /** The threads that earlier syncs left unfinished, less those that this sync has already read again. */
  due(purpose: Wish["purpose"]): Wish[] {
    const isUntouched = (thread: UnfinishedThread): boolean =>
      this.store.current.unfinishedThreads?.some(
        (now) => isSame(now, thread) && now.syncs === thread.syncs,
      ) ?? false;
    return this.earlier.filter((thread) => thread.purpose === purpose && isUntouched(thread));
  }

  /** Records whether a thread that was just read is still unfinished. Returns true if the next sync will ask again. */
  note(wish: Wish, isUnfinished: boolean): boolean {
    const syncs = (this.earlier.find((thread) => isSame(thread, wish))?.syncs ?? 0) + 1;
    const asksAgain = isUnfinished && syncs <= MAX_LATER_SYNCS;
    if (asksAgain || this.store.current.unfinishedThreads?.some((thread) => isSame(thread, wish))) {
      this.store.update((state) => {
        const threads = (state.unfinishedThreads ?? []).filter((thread) => !isSame(thread, wish));
        if (asksAgain) threads.push({ ...wish, syncs });
        state.unfinishedThreads = threads.length > 0 ? threads.slice(-MAX_REMEMBERED) : undefined;
      });
    }
    return asksAgain;
  }
}

function isSame(one: Wish, other: Wish): boolean {
  return one.purpose === other.purpose && one.id === other.id && one.name === other.name;
}
