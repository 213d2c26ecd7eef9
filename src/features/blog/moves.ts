// Learns from the outbox what becomes of the posts that announce entries.

import { hashOf } from "../../formats/account/file-name.ts";
import { parseQueueLine } from "../../formats/account/queue-line.ts";
import { attemptOf, type Delivery } from "../../model/delivery.ts";
import type { StageChange } from "../../model/feature.ts";
import type { Account } from "../../store/account/account.ts";
import { readQueuedPost } from "../../store/outbox/post-files.ts";
import { announcementKeyIn, hasAnnounced, type OutcomeLine, recordOutcomes } from "./outcomes.ts";

/** Only a new post has a label. Either name will do, since the user may change the other. */
export function announcementKeyOf({ label, file }: Delivery): string | undefined {
  return label === undefined ? undefined : (announcementKeyIn(label) ?? announcementKeyIn(file));
}

export function recordAnnouncementMoves(account: Account, moves: StageChange[]): void {
  recordOutcomes(
    account,
    moves.flatMap((move) => outcomeOf(account, move) ?? []),
  );
}

function outcomeOf(
  account: Account,
  { delivery, by, stage, mayBeOut }: StageChange,
): OutcomeLine | undefined {
  const { file, line } = delivery;
  if (file === undefined) return undefined;
  const hashOfText = (): string | undefined => {
    const text = attemptOf(delivery.stage)?.request.text ?? readQueuedPost(account, file).draft?.body;
    return text ? hashOf(text) : undefined;
  };
  if (by === "deliver" && hasAnnounced(account)) {
    const text = hashOfText();
    return text ? { is: "edited", target: parseQueueLine(line)?.target ?? "", text } : undefined;
  }
  const key = announcementKeyOf(delivery);
  if (key === undefined) return undefined;
  if (stage.is === "unsent" && !mayBeOut) return { is: "unsent", key };
  if (stage.is !== "published") return by === "send" || by === "lose" ? undefined : { is: "queued", key };
  const { post, wasRemoved } = stage;
  return { is: "published", key, post, at: Date.now(), text: hashOfText(), wasRemoved };
}
