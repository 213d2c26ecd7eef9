// What a feature can add to the core. The core imports no feature: a face hands it the table of these rows,
// `features/index.ts`, with each account. `sync/steps.ts` adds a row's part in a sync. Add no member that no
// feature uses.

import type { Delivery, Stage } from "./delivery.ts";
import type { Draft } from "./post.ts";
import type { AccountState } from "./state.ts";

/** An entry's change of stage in the outbox. */
export interface StageChange {
  delivery: Delivery;
  /** The name of the transition. */
  by: string;
  stage: Stage;
  /** It ends as unsent, although the server may have it. */
  mayBeOut?: boolean;
}

/** The synchronous members are called in the middle of work on files, and cannot wait to be loaded. Keep them small. */
export interface Feature<Account> {
  /** Is told of changes in the outbox before they are saved. */
  noteMoves?(account: Account, moves: StageChange[]): void;
  /** The identities of the posts that the feature has published by itself. */
  announcedPosts?(account: Account): Set<string>;
  /** The server's JSON for one of the user's own posts. */
  savedPost?(account: Account, post: { id: string; createdAt: string }): unknown;
  /** What waits for the user's approval. The stamp changes whenever the ids do. */
  proposals?: {
    ids(account: Account): string[];
    stamp(account: Account): string;
    /** The ids and addresses of the posts that they are about. */
    subjects(account: Account): string[];
  };
  /** Addresses whose downloads the feature would use, if there are any. */
  usedUrls?(account: Account): Iterable<string>;
  encryption?: {
    /** Makes a test of whether an id or a URL is that of an encrypted message. */
    recogniser(account: Account): (reference: string) => boolean;
    /** Why the draft cannot be encrypted, as far as that is known offline. */
    faultOf(store: { account: Account; current: AccountState }, draft: Draft): Promise<string | undefined>;
    /** Secret keys are kept where the token is. */
    moveKeys(account: Account, store: "file" | "keyring"): Promise<void>;
  };
}
