import { parseStatusReference } from "../formats/address.ts";
import { nextFreeSlot, parseSlots } from "../formats/slots.ts";
import { formatMoment } from "../formats/when.ts";
import { MsyncError, messageOf, UsageError } from "../model/errors.ts";
import { isWebUrl, looksLikeId } from "../model/ids.ts";
import type { Draft } from "../model/post.ts";
import { publishedAs } from "../model/state.ts";
import { chooseAccount, neighboursOf } from "../store/accounts.ts";
import { addPosts, type NewPost, type StoredPost } from "../store/add-posts.ts";
import { type IntakeOptions, STDIN, takeInPost } from "../store/post-intake.ts";
import { queuedLabels } from "../store/reply-labels.ts";
import { Settings } from "../store/settings.ts";
import type { StateFile } from "../store/state-file.ts";
import type { Call } from "./support/command.ts";
import { openState } from "./support/open-state.ts";
import { print, printError } from "./support/print.ts";

export async function queuePosts(call: Call): Promise<void> {
  await queueFiles(call, openState(chooseAccount(call.account)), call.words);
}

export async function queueEdit(call: Call): Promise<void> {
  const [id = "", file = ""] = call.words;
  const edits = parseStatusReference(id);
  await queueFiles(call, openState(chooseAccount(call.account)), [file], edits);
}

export async function queueFiles(
  call: Call,
  store: StateFile,
  files: string[],
  edits?: string,
): Promise<void> {
  if (files.filter((file) => file === STDIN).length > 1) {
    throw new UsageError("Standard input can be read only once.");
  }
  const options: IntakeOptions = {
    server: store.current.server,
    force: call.flag("force"),
    split: call.flag("split"),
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
  const stored = addPosts(store, posts, slotFiller(store));
  for (const post of stored) announce(post);
  warnOfUnknownParents(store, stored);
}

/** Gives each `at=slot` the next slot that no queued or scheduled post has. */
function slotFiller(store: StateFile): (post: NewPost) => Draft {
  let taken: Set<number> | undefined;
  return ({ draft, source }) => {
    if (draft.at !== "slot") return draft;
    const slots = Settings.read(store.account).get("slots");
    if (!slots) {
      throw new MsyncError(
        `${source}: at=slot needs slots, such as: msync config slots 'mon 09:00, thu 17:30'. Nothing was queued.`,
      );
    }
    const scheduled = Object.values(store.current.attempts).filter(({ wish }) => wish !== "withdraw");
    taken ??= new Set(
      [
        ...queuedLabels(store.account).map(({ at }) => at),
        ...scheduled.map(({ request }) => request.scheduledAt),
      ].map((time) => Date.parse(time ?? "")),
    );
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
function warnOfUnknownParents(store: StateFile, stored: StoredPost[]): void {
  const labels = stored.filter(
    ({ draft: { replyTo }, edits }) =>
      replyTo && !edits && !isWebUrl(replyTo) && !(looksLikeId(replyTo) && /^\d+$|.{16}/.test(replyTo)),
  );
  if (labels.length === 0) return;
  const stores = [store, ...neighboursOf(store.account).map(openState)];
  const known = new Set(
    stores.flatMap(({ account, current }) => [
      ...queuedLabels(account).map(({ label }) => label),
      ...Object.values(current.attempts).map(({ replyId }) => replyId),
    ]),
  );
  for (const {
    name,
    draft: { replyTo = "" },
  } of labels) {
    if (known.has(replyTo) || stores.some(({ current }) => publishedAs(current, replyTo))) continue;
    printError(
      `${name}: reply_to=${replyTo} names no queued or published post. Unless it is a status id, the reply will be held.`,
    );
  }
}
