// This folder holds what belongs to an account as a whole: finding its folder (`accounts.ts`), its
// `user.config` (`settings.ts`), its token, its `state.json` and its log.

import path from "node:path";
import { TryLaterError } from "../../model/errors.ts";
import type { Feature } from "../../model/feature.ts";
import { holdsLock, type Release, seemsLocked, tryLock, waitForLock } from "../disk/lock.ts";

export class SyncRunningError extends TryLaterError {}

/** Takes what the user should know although the work goes on, such as that a damaged file was set aside. */
export type Warn = (message: string) => void;

/**
 * One account's folder and its two locks. The short lock is held for each change to the files, by any
 * command. The sync lock is held for a whole sync, and only keeps a second sync out.
 */
export class Account {
  readonly name: string;
  private isLocked = false;
  /** This process holds the sync lock. */
  isSyncing = false;

  constructor(
    readonly folder: string,
    readonly warn: Warn = () => {},
    readonly features: readonly Feature<Account>[] = [],
    /** Is told how far long work on the files has come, and `undefined` at its end. */
    readonly showProgress: (text: string | undefined) => void = () => {},
  ) {
    this.name = path.basename(folder);
  }

  /** The two halves of the name, `user@host`. */
  get user(): string {
    return this.name.replace(/@.*/, "");
  }

  get host(): string {
    return this.name.replace(/.*@/, "").toLowerCase();
  }

  /** What the one feature that has this member offers, if the table has such a feature. */
  feature<Member extends keyof Feature<Account>>(member: Member): Feature<Account>[Member] {
    return this.features.find((feature) => feature[member])?.[member];
  }

  path(...parts: string[]): string {
    return path.join(this.folder, ...parts);
  }

  /** Runs a change under the short lock. It is synchronous, so the lock is never held across a request. */
  locked<Result>(change: () => Result): Result {
    if (this.isLocked) return change();
    const release = waitForLock(this.path(".edit.lock"));
    this.isLocked = true;
    try {
      if (this.isSyncing && !holdsLock(this.path(".sync.lock"))) {
        throw new SyncRunningError("Another sync has taken over this account, so this one has stopped.");
      }
      return change();
    } finally {
      this.isLocked = false;
      release();
    }
  }

  get isBeingSynced(): boolean {
    return seemsLocked(this.path(".sync.lock"));
  }

  lockForSync(): Release {
    const release = tryLock(this.path(".sync.lock"));
    if (!release) throw new SyncRunningError("Another sync of this account is running.");
    this.isSyncing = true;
    return () => {
      this.isSyncing = false;
      release();
    };
  }
}
