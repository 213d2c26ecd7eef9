import { type OpenDraft, openEditDraft, openNewDraft } from "../../app/drafts/open-draft.ts";
import { fillInReply } from "../../app/drafts/post-files.ts";
import type { Shelf } from "../../app/reader/shelf.ts";
import type { ListEntry } from "../../formats/list/parse.ts";
import { audienceLines } from "../../formats/post/audience-text.ts";
import { localTime } from "../../formats/values/local-time.ts";
import { MsyncError } from "../../model/errors.ts";
import { writeInEditor } from "../../terminal/editor.ts";
import { confirm, type Ui } from "../ui.ts";
import type { Target } from "./target.ts";
import { isOwn, namesOfPost } from "./toggles.ts";

export function compose(ui: Ui, { account }: Shelf): Promise<void> {
  return write(ui, openNewDraft(account, { body: "" }));
}

export function reply({ ui, shelf: { account }, entry }: Target): Promise<void> {
  const [replyTo] = namesOfPost(entry);
  const { draft, notice } = fillInReply(
    [account],
    { body: "", replyTo },
    { keepsVisibility: false, parent: entry },
  );
  return write(ui, openNewDraft(account, draft, { about: entry }), notice);
}

/** A quote shows the post to the quoting post's audience, so only what is open to all can be quoted here. */
export function quote({ ui, shelf: { account }, entry }: Target): Promise<void> {
  const [id] = namesOfPost(entry);
  const { visibility, "local only": localOnly } = entry.fields;
  if (visibility !== "public" && visibility !== "unlisted")
    throw new MsyncError("Only a public or unlisted post can be quoted.");
  return write(
    ui,
    openNewDraft(account, { body: "", quote: id, localOnly: localOnly ? true : undefined }, { about: entry }),
  );
}

export function editPost(target: Target): Promise<void> {
  const [id] = namesOfPost(target.entry);
  if (!isOwn(target)) throw new MsyncError("Only your own posts can be edited.");
  return editText(target.ui, target.shelf, id, target.entry);
}

export function editText(ui: Ui, { account }: Shelf, name: string, listed?: ListEntry): Promise<void> {
  return write(ui, openEditDraft(account, name, listed));
}

async function write(ui: Ui, opened: OpenDraft, notice?: string): Promise<void> {
  const notices = new Set([notice]);
  const outcome = await writeInEditor(opened, {
    notify: (message) => notices.add(message),
    shouldSplit: (question) => confirm(ui, question),
    lend: (run) => ui.away(run),
  });
  if (outcome.is === "queued") {
    const { posts } = outcome;
    const named = posts.map(({ name, due, audience }) => ({
      name: due ? `${name}, due ${localTime(due)}` : name,
      audience,
    }));
    const told = audienceLines(named).map((line) => `Queued ${line}.`);
    ui.say(
      [...told, ...posts.map(({ parentWarning }) => parentWarning), ...notices].filter(Boolean).join(" "),
    );
  } else if (outcome.is === "kept") {
    ui.say(`Not queued: ${outcome.reason} The draft is kept in the outbox.`);
  } else {
    ui.say(outcome.is === "empty" ? "The draft is empty, so nothing was queued." : "Nothing was changed.");
  }
  ui.invalidate();
}
