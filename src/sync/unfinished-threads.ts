import type { UnfinishedThread } from "../model/state.ts";
import type { StateFile } from "../store/account/state-file.ts";

/** Each look can start the server on a new search, so waiting for it to be idle could go on for ever. */
const MAX_LATER_SYNCS = 3;
const MAX_REMEMBERED = 50;

type Wish = Omit<UnfinishedThread, "syncs">;

/** The threads that the server was still collecting from other servers when they were read. */
export class UnfinishedThreads {
  private readonly earlier: UnfinishedThread[];

  constructor(private readonly store: StateFile) {
    this.earlier = store.current.unfinishedThreads ?? [];
  }

  /** What earlier syncs have left, and this one has not read since. */
  due(purpose: Wish["purpose"]): Wish[] {
    const isUntouched = (thread: UnfinishedThread): boolean =>
      this.store.current.unfinishedThreads?.some(
        (now) => isSame(now, thread) && now.syncs === thread.syncs,
      ) ?? false;
    return this.earlier.filter((thread) => thread.purpose === purpose && isUntouched(thread));
  }

  /** Records how a reading ended, and tells whether the next sync will ask again. */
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
