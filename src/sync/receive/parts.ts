import type { AccountState, MessageDebt } from "../../model/state.ts";
import type { MentionRecord } from "../../store/lists/mention-records.ts";
import type { Download } from "../../store/media/media-files.ts";

/** Text for the list, and what is to happen once it is written. Plain data, so that it can wait on disk. */
export interface Part {
  /** What the state remembers it by, so that it is not written twice. */
  key: string;
  /** Empty for a hidden post. */
  text: string;
  downloads?: Download[];
  mentions?: MentionRecord;
  /** What the `on-notification` hook is to be told. */
  event?: Record<string, unknown>;
  /** The id of a post whose thread is to be fetched, for `auto_context`. */
  wantsThread?: string;
  /** The id of the post that a notification shows to have a new reply, fav or the like. */
  touches?: string;
  /** For a part of an encrypted message: that message, and what the list owes for it once this is written. */
  sealed?: { key: string; debt: MessageDebt; isLast?: boolean };
}

/** One item of a feed. It has one part, except that a conversation has a part for each of its messages. */
export interface Entry {
  /** Missing if not even the id of the item can be read. The cursor never rests on such an entry. */
  id?: string;
  time?: number;
  parts: Part[];
}

/** Entries that are about to be written, with each encrypted message in place. */
export interface Batch {
  entries: Entry[];
  /** The parts whose message the list has already. */
  repeats?: Set<Part>;
  /** What to save in the same write as the entries. */
  commit?(state: AccountState): void;
}

export function idsOf(entries: readonly { id?: string }[]): string[] {
  return entries.flatMap(({ id }) => id ?? []);
}
