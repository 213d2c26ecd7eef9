import { parseStatusReference } from "../formats/values/address.ts";
import { nextFreeSlot, parseSlots } from "../formats/values/slots.ts";
import { formatMoment } from "../formats/values/when.ts";
import { MsyncError, messageOf, UsageError } from "../model/errors.ts";
import { isWebUrl, looksLikeId } from "../model/ids.ts";
import type { Draft } from "../model/post.ts";
import { chooseAccount } from "../store/account/accounts.ts";
import { Settings } from "../store/account/settings.ts";
import { type IntakeOptions, STDIN, takeInPost } from "../store/drafts/intake.ts";
import { addPosts, type NewPost, type StoredPost } from "../store/outbox/add-posts.ts";
import type { Outbox } from "../store/outbox/outbox.ts";
import { fateOfParent } from "../store/outbox/threads.ts";
import { takenTimes } from "../store/outbox/view.ts";
import type { Call } from "./support/command.ts";
import { openOutbox } from "./support/open-outbox.ts";
import { print, printError } from "./support/print.ts";

export async function queuePosts(call: Call): Promise<void> {
  await queueFiles(call, openOutbox(chooseAccount(call.account)), call.words);
}

export async function queueEdit(call: Call): Promise<void> {
  const [id = "", file = ""] = call.words;
  const edits = parseStatusReference(id);
  await queueFiles(call, openOutbox(chooseAccount(call.account)), [file], edits);
}

export async function queueFiles(call: Call, outbox: Outbox, files: string[], edits?: string): Promise<void> {
  if (files.filter((file) => file === STDIN).length > 1) {
    throw new UsageError("Standard input can be read only once.");
  }
  const options: IntakeOptions = {
    server: outbox.store.current.server,
    force: call.flag("force"),
    split: call.flag("split"),
    requiresDescriptions: Settings.read(outbox.account).flag("require_descriptions"),
    encoding: call.text("encoding"),
    edits,
    notify: printError,
  };
  const posts: NewPost[] = [];
  const refusals: string[] = [];
  for (const file of files) {
    try {
      const parts = await takeInPost(file, options);
      if (parts.length === 0) printError(`${file === STDIN ? "stdin" : file} is empty, and is skipped.`);
      posts.push(...parts);
    } catch (error) {
      if (error instanceof UsageError) throw error;
      refusals.push(messageOf(error));
    }
  }
  if (refusals.length > 0 || posts.length === 0) {
    throw new MsyncError([...refusals, "Nothing was queued."].join("\n"));
  }
  const stored = addPosts(outbox, posts, slotFiller(outbox));
  for (const post of stored) announce(post);
  warnOfMissingParents(outbox, stored);
}

/** Gives each `at=slot` the next slot that no queued or scheduled post has. */
function slotFiller(outbox: Outbox): (post: NewPost) => Draft {
  let taken: Set<number> | undefined;
  return ({ draft, source }) => {
    if (draft.at !== "slot") return draft;
    const slots = Settings.read(outbox.account).get("slots");
    if (!slots) {
      throw new MsyncError(
        `${source}: at=slot needs slots, such as: msync config slots 'mon 09:00, thu 17:30'. Nothing was queued.`,
      );
    }
    taken ??= takenTimes(outbox);
    const moment = nextFreeSlot(parseSlots(slots), taken, Date.now());
    taken.add(moment.toMillis());
    return { ...draft, at: formatMoment(moment) };
  };
}

function announce({ name, draft, edits }: StoredPost): void {
  const details = [!edits && `reply_id=${draft.replyId}`, draft.at && `due ${draft.at}`].filter(Boolean);
  print(
    `Queued ${edits ? `an edit of ${edits} as ` : ""}${name}${details.length > 0 ? ` (${details.join(", ")})` : ""}`,
  );
}

/** Only a warning, since the parent may yet be queued. */
function warnOfMissingParents(outbox: Outbox, stored: StoredPost[]): void {
  for (const { name, entry } of stored) {
    const delivery = outbox.onLine(entry.line);
    const { is, written = "" } = delivery?.parent ?? {};
    const fate = delivery && fateOfParent(outbox, delivery);
    if (fate?.is === "gone") printError(`${name}: ${fate.reason}. The reply will be held.`);
    if (is === "unknown" && !isWebUrl(written) && !(looksLikeId(written) && /^\d+$|.{16}/.test(written))) {
      printError(
        `${name}: reply_to=${written} names no queued or published post. Unless it is a status id, the reply will be held.`,
      );
    }
  }
}
