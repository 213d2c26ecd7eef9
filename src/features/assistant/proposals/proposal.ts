// A proposal is a post or an action that an assistant would like to queue. No sync sees it until the user approves it.
import type { Draft } from "../../../model/post.ts";

/** A post that a proposal is about, as it was when the proposal was made. */
export interface Subject {
  role: "replies to" | "quotes" | "is about";
  /** A status id, a URL, or the id of another proposal. */
  reference: string;
  author?: string;
  visibility?: string;
  localOnly?: boolean;
  /** Its first words. */
  text?: string;
}

export const SUBJECT_LENGTH = 200;

/** It never changes, and its id is never used again. So what the user was shown is what they approve. */
export type Proposal = {
  id: string;
  proposedAt: string;
  subjects: Subject[];
  /** False if the assistant that made it could see no private posts, and so cannot have repeated any. */
  sawPrivate?: boolean;
} & (
  | { draft: Draft; line?: undefined }
  /** An action, as its line in `sync.queue`. */
  | { draft?: undefined; line: string }
);

export interface ProposalView {
  id: string;
  /** Absent if its file cannot be read. */
  proposal?: Proposal;
  /** Why it cannot be approved now. */
  obstacle?: string;
  /** The time for which it was proposed has passed. */
  isLate: boolean;
  /** Who will see the post, in words. `proposal` is limited to that, whatever changes before it is sent. */
  audience?: string;
  /** The copies that will be sent, in the order of the draft's attachments. */
  copies: string[];
}
