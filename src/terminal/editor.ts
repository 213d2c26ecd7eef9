// Takes a draft through the user's editor until it is queued, dropped or kept. It prints nothing.
import {
  discardDraft,
  hasChangedNotes,
  isBlank,
  noteRefusal,
  type OpenDraft,
  placeCursor,
  type Snapshot,
  snapshotOf,
} from "../app/drafts/draft-text.ts";
import { splitOffer } from "../app/drafts/split-offer.ts";
import { ConfirmationNeeded, submit } from "../app/drafts/submit.ts";
import type { QueuedPost } from "../app/queue/posts.ts";
import { MsyncError, messageOf } from "../model/errors.ts";
import { editorCommand, runEditor } from "./editor-command.ts";

/** Ends the rounds of a scripted editor that changes the file each time, and never mends it. */
const MAX_UNASKED_ROUNDS = 10;

export interface WritingOptions {
  notify(message: string): void;
  force?: boolean;
  split?: boolean;
  encoding?: string;
  /** Without it, a refused draft goes straight back to the editor, and is kept once the user leaves it unchanged. */
  shouldEditAgain?(reason: string): Promise<boolean>;
  /** Is asked about a draft that is too long. Leave it out where nobody can answer. */
  shouldSplit?(question: string): Promise<boolean>;
  /** Wraps each run of the editor, for a caller that has to give up the terminal meanwhile. */
  lend?(run: () => Promise<boolean>): Promise<boolean>;
}

export type Written =
  | { is: "queued"; posts: QueuedPost[] }
  | { is: "empty" }
  | { is: "unchanged" }
  | { is: "kept"; file: string; reason: string };

export async function writeInEditor(opened: OpenDraft, options: WritingOptions): Promise<Written> {
  const { file } = opened;
  const { shouldEditAgain, lend = (run) => run(), ...queueing } = options;
  let refusal: string | undefined;
  let needsConfirming = false;
  let first: Snapshot | undefined;
  for (let round = 1; ; round++) {
    let before = snapshotOf(opened);
    const hasEndedWell = await lend(() =>
      runEditor(file, (takesColumn) => {
        const cursor = placeCursor(opened, takesColumn);
        before = snapshotOf(opened);
        return cursor;
      }),
    );
    first ??= before;
    const after = snapshotOf(opened);
    let reason = `The editor (${editorCommand()}) failed, so nothing was queued.`;
    if (hasEndedWell) {
      const isGivenUp = !shouldEditAgain && !(needsConfirming ? isSaved : isChanged)(before, after);
      if (refusal !== undefined && isGivenUp) return { is: "kept", file, reason: refusal };
      try {
        return await finish(opened, first, after, queueing);
      } catch (error) {
        refusal = noteRefusal(opened, messageOf(error));
        reason = refusal;
        needsConfirming = error instanceof ConfirmationNeeded;
      }
    }
    const goesOn = shouldEditAgain
      ? await shouldEditAgain(reason)
      : hasEndedWell && round < MAX_UNASKED_ROUNDS;
    if (goesOn) continue;
    // A copy that the user has not changed is not worth keeping.
    if (opened.kind.endsWith("copy") && !isChanged(first, after) && !hasEndedWell) {
      discardDraft(file);
      return { is: "unchanged" };
    }
    return { is: "kept", file, reason: shouldEditAgain ? reason : (refusal ?? reason) };
  }
}

const isSaved = (before: Snapshot, after: Snapshot): boolean => before.stamp !== after.stamp;
const isChanged = (before: Snapshot, after: Snapshot): boolean => before.text !== after.text;

async function finish(
  opened: OpenDraft,
  first: Snapshot,
  last: Snapshot,
  { shouldSplit, ...options }: Omit<WritingOptions, "shouldEditAgain" | "lend">,
): Promise<Written> {
  const { kind, file, notices } = opened;
  if (kind === "resumed" && !isSaved(first, last)) return { is: "unchanged" };
  const ended = (written: Written): Written => {
    discardDraft(file);
    return written;
  };
  // Saving a kept text, even as it is, queues it. Leaving the editor without saving does not.
  if (kind === "kept copy" && !isSaved(first, last)) return ended({ is: "unchanged" });
  const isLeft = !isSaved(first, last) && (kind === "new" || kind === "copy");
  const offer = shouldSplit && !isLeft ? await splitOffer(opened, options) : undefined;
  const isToBeSplit = offer !== undefined && (await shouldSplit?.(offer));
  if (kind === "copy" && !isChanged(first, last) && !isToBeSplit) return ended({ is: "unchanged" });
  if (isBlank(opened) && hasChangedNotes(opened)) {
    throw new MsyncError(
      "Your words are in a marked line, which is never sent. Move them below the --- line.",
    );
  }
  if (isBlank(opened) || (kind === "new" && !isSaved(first, last))) return ended({ is: "empty" });
  const posts = await submit(opened, isToBeSplit ? { ...options, split: true } : options);
  if (posts.length === 0) return ended({ is: "unchanged" });
  for (const notice of notices) options.notify(notice);
  return ended({ is: "queued", posts });
}
