import type { Timeline } from "../../model/timeline.ts";

interface Waiter {
  name: string;
  isCheck: boolean;
  go(): void;
}

/**
 * Lets timelines ask for their pages one at a time. The one that has gone longest without a page is next, also
 * across syncs, so that a window too small for all of them does not always end before the same ones.
 */
export class Turns {
  /** Mentions have a line of their own. Others are made to wait for them, and must not hold them up meanwhile. */
  private readonly lines = [0, 1].map(() => ({ isBusy: false, waiters: [] as Waiter[] }));

  /** `served` names the timelines that have had a page, the latest last. */
  constructor(public served: string[]) {}

  noteServed(name: string): void {
    this.served = [...this.served.filter((other) => other !== name), name];
  }

  /** Resolves to the function that ends the turn. A check goes first, since a page that has come depends on it. */
  take({ name, row }: Timeline, isCheck: boolean): Promise<() => void> {
    const line = this.lines[row.items === "statuses" ? 1 : 0] as (typeof this.lines)[number];
    const place = (waiter: Waiter): number => (waiter.isCheck ? -2 : this.served.indexOf(waiter.name));
    // The choice is put off for a moment, so that all who are about to ask are in the line.
    const callNext = (): void => {
      line.isBusy = true;
      setImmediate(() => {
        const next = line.waiters.sort((one, other) => place(one) - place(other)).shift();
        line.isBusy = next !== undefined;
        next?.go();
      });
    };
    return new Promise((resolve) => {
      line.waiters.push({ name, isCheck, go: () => resolve(callNext) });
      if (!line.isBusy) callNext();
    });
  }

  /** Lets all go who are waiting. */
  abolish(): void {
    for (const { waiters } of this.lines) for (const waiter of waiters.splice(0)) waiter.go();
  }
}
