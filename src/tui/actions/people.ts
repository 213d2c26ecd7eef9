import { enqueue, parseActions } from "../../app/queue/actions.ts";
import { personOf, requesterOf } from "../../formats/list/grouping.ts";
import { MsyncError } from "../../model/errors.ts";
import type { QueueKind } from "../../model/queue.ts";
import { confirm } from "../ui.ts";
import type { Target } from "./target.ts";
import { isOwn, toggle } from "./toggles.ts";

export function pin(target: Target): void {
  if (!isOwn(target)) throw new MsyncError("Only your own posts can be pinned.");
  toggle(target, "pin");
}

export function answerRequest(target: Target, kind: "accept" | "reject"): void {
  const { entry, shelf } = target;
  if (!requesterOf(entry)) throw new MsyncError("This is no request to follow you or to notify you.");
  if (shelf.marks.answerTo(entry)?.isCertain) throw new MsyncError("You have answered this request.");
  toggle(target, kind);
}

export async function addToList(target: Target): Promise<void> {
  const person = someoneIn(target);
  const title = await target.ui.ask(`Add @${person} to the list:`);
  if (title) queue(target, "list", [title, person]);
}

export async function muteForAWhile(target: Target): Promise<void> {
  const person = someoneIn(target);
  const duration = await target.ui.ask(`Mute @${person} for (such as 7d):`);
  if (duration) queue(target, "mute", [`@${person}`], duration);
}

/** A block also ends following both ways, which no undo brings back, so it is asked about first. */
export async function block(target: Target): Promise<void> {
  const person = someoneIn(target);
  const { queued, wasSent } = target.shelf.marks.standing("block", [person]);
  if (queued || wasSent || (await confirm(target.ui, `Block @${person}?`))) toggle(target, "block");
}

export function queue(
  { ui, shelf }: Omit<Target, "entry">,
  kind: QueueKind,
  words: string[],
  duration?: string,
): void {
  const entries = parseActions(kind, words, duration);
  enqueue(shelf.account, entries);
  shelf.marks.refresh();
  ui.say(`Queued: ${entries.map(({ line }) => line).join(", ")}`);
  ui.invalidate();
}

function someoneIn({ entry }: Target): string {
  const person = personOf(entry);
  if (person === "") throw new MsyncError("There is nobody here.");
  return person;
}
