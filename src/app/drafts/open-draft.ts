// A post on its way through the user's editor. This file makes the draft that the editor opens, which is always
// a file in `drafts/`, so that a sync never sees a half-written text. `draft-text` reads and
// annotates that file, and `submit` queues it.

import path from "node:path";
import { type ListEntry, postIdOf } from "../../formats/list/parse.ts";
import { isNote, noteLines } from "../../formats/post/notes.ts";
import { formatPostFile } from "../../formats/post/post-file.ts";
import { shellWord } from "../../formats/text/text.ts";
import { withoutFieldName } from "../../formats/values/address.ts";
import { MsyncError } from "../../model/errors.ts";
import { intentOf, withIntent } from "../../model/intent.ts";
import type { Draft } from "../../model/post.ts";
import type { Account } from "../../store/account/account.ts";
import {
  createDraft,
  draftFiles,
  noteDraftIntent,
  originOf,
  realPath,
  saveOrigin,
} from "../../store/drafts/draft-files.ts";
import { EarlierIntents } from "../../store/drafts/earlier-intents.ts";
import { publishedText } from "../../store/drafts/published.ts";
import { readPostBytes } from "../../store/drafts/source.ts";
import { findPost } from "../../store/lists/list-files.ts";
import { findRecentPosts } from "../../store/lists/recent.ts";
import type { Outbox } from "../../store/outbox/outbox.ts";
import { openOutbox } from "../../store/outbox/outbox.ts";
import { readPostAt } from "../../store/outbox/post-files.ts";
import {
  copyAttachmentsBeside,
  editedBy,
  isEditOf,
  publishedAs,
  type StoredText,
  storedTexts,
} from "../../store/outbox/revisions.ts";
import { addNotes, type OpenDraft, textOf } from "./draft-text.ts";
import { DEFAULT_POST_NAME } from "./post-files.ts";

export type { OpenDraft };

export interface NewPostOptions {
  name?: string;
  /** The parent or the quoted post, to keep in view. */
  about?: ListEntry;
  /** The user has typed the draft's text already, so it is not a blank form. */
  hasTypedText?: boolean;
  /** The user has asked for all that the draft holds, so it is queued even if the editor does not save it. */
  isAskedFor?: boolean;
}

export function openNewDraft(account: Account, draft: Draft, options: NewPostOptions = {}): OpenDraft {
  const { name = DEFAULT_POST_NAME, about, hasTypedText, isAskedFor } = options;
  const notes = notesAbout(account, draft, about);
  // Without a line below the separator, an editor has nowhere to put the cursor.
  const text = [...notes, formatPostFile({ ...draft, body: draft.body || "\n" })].join("\n");
  const isMentions = !hasTypedText && /^(@\S+\s*)*$/.test(draft.body);
  const file = createDraft(account, name, text);
  noteDraftIntent(file, intentOf(draft));
  return {
    account,
    file,
    kind: isAskedFor ? "asked for" : "new",
    prefilled: isMentions ? draft.body.trim() : "",
    notes,
    notices: [],
  };
}

/** Opens a queued, held, kept or published post. `listed`, a published post's entry, spares a search of the lists. */
export function openEditDraft(account: Account, nameOrIdOrPath: string, listed?: ListEntry): OpenDraft {
  const outbox = openOutbox(account);
  const [texts, drafts] = [storedTexts(outbox), draftFiles(account).toReversed()];
  const word = withoutFieldName(nameOrIdOrPath);
  if (!listed) {
    const paths = [nameOrIdOrPath, account.path(nameOrIdOrPath)].map(realPath);
    const isAt = (file: string): boolean => paths.includes(realPath(file));
    const isNamed = (file: string): boolean => path.basename(file) === nameOrIdOrPath;
    const queued = texts.filter(({ isQueued }) => isQueued);
    const found =
      queued.find(({ file }) => isNamed(file)) ??
      queued.find(({ delivery }) => [delivery?.label, delivery?.line].includes(nameOrIdOrPath)) ??
      texts.find(({ file }) => isAt(file)) ??
      drafts.find(isAt) ??
      drafts.find(isNamed) ??
      texts.find(({ file }) => isNamed(file));
    if (found) return typeof found === "string" ? resume(account, found) : reword(outbox, found);
  }
  const published = listed ? undefined : publishedAs(outbox, word);
  const reference = published ?? word;
  const queuedEdit = (id: string): StoredText | undefined =>
    texts.find((text) => text.isQueued && isEditOf(outbox, text, id));
  const entry =
    listed ?? (queuedEdit(reference) || !reference ? undefined : findPost(account, reference)?.entry);
  // A second edit would undo the one that is waiting.
  const waiting = queuedEdit((entry && postIdOf(entry)) ?? reference);
  if (waiting) return reword(outbox, waiting);
  if (entry) return editPublished(outbox, entry);
  throw new MsyncError(
    published
      ? `${word} is published as ${published}, and no list holds its text yet. Sync, or write it anew: msync queue edit ${shellWord(published)} FILE`
      : `No queued, kept or listed post is called "${nameOrIdOrPath}". "msync queue print --long" and "msync status" show the names.`,
  );
}

function resume(account: Account, file: string): OpenDraft {
  noteDraftIntent(file);
  const notes = textOf(file).split("\n").filter(isNote);
  return { account, file, kind: "resumed", prefilled: "", origin: originOf(file), notes, notices: [] };
}

function reword(outbox: Outbox, stored: StoredText): OpenDraft {
  const { account } = outbox;
  const { delivery, isQueued } = stored;
  const [bytes, { draft, fingerprint }] = account.locked(
    () => [readPostBytes(stored.file, stored.file), readPostAt(stored.file)] as const,
  );
  const intent = new EarlierIntents(outbox).ofFile(stored.file);
  const meant = draft && withIntent(draft, intent);
  const isOut = delivery?.stage.is === "published";
  const origin = {
    delivery: delivery?.id,
    fingerprint,
    kept: isQueued ? undefined : path.relative(account.folder, stored.file),
    edits: editedBy(delivery),
    // A kept text whose post is published is a later wording, so it does not show what the server has.
    before: isOut || editedBy(delivery) ? undefined : meant,
  };
  const file = createDraft(account, stored.file, bytes, origin);
  noteDraftIntent(file, intent);
  copyAttachmentsBeside(outbox, stored, file);
  const reason = delivery?.stage.is === "held" ? noteLines("refusal", `Held: ${delivery.stage.reason}`) : [];
  const notes = [...reason, ...(meant ? notesAbout(account, meant) : [])];
  addNotes(file, notes);
  return { account, file, kind: isQueued ? "copy" : "kept copy", prefilled: "", origin, notes, notices: [] };
}

function editPublished({ account, store }: Outbox, entry: ListEntry): OpenDraft {
  const { id, draft, caveats } = publishedText(store, entry);
  const notes = noteLines("context", [`Editing the published post ${id}.`, ...caveats].join("\n"));
  const file = createDraft(account, "edit", [...notes, formatPostFile(draft)].join("\n"), { edits: id });
  // As it reads back, so that only the user's changes count as changes.
  const origin = { edits: id, before: readPostAt(file).draft ?? draft };
  saveOrigin(file, origin);
  return { account, file, kind: "copy", prefilled: "", origin, notes, notices: caveats };
}

/** Shows the post that the draft answers or quotes, if it is given, queued or recent. */
function notesAbout(account: Account, { replyTo, quote }: Draft, given?: ListEntry): string[] {
  const reference = replyTo ?? quote;
  const entry = given ?? (reference ? findRecentPosts(account, [reference]).get(reference) : undefined);
  const queued = entry || !replyTo ? undefined : queuedDraftCalled(account, replyTo);
  if (!entry && !queued) return [];
  const whose = queued ? `your queued post ${replyTo}` : (entry?.fields.author ?? "a post");
  const warning = entry?.fields.cw ?? queued?.warning;
  const lines = [
    `${quote && !replyTo ? "Quoting" : "Replying to"} ${whose}. These marked lines are not sent.`,
    warning && `Warning: ${warning}`,
    entry?.fields.body ?? queued?.body,
    ...(entry?.attachments ?? queued?.attachments ?? []).map(
      ({ description }) => `[${description || "an attachment"}]`,
    ),
    ...(entry?.pollOptions ?? queued?.poll ?? []).map((option) => `( ) ${option}`),
  ];
  return noteLines("context", lines.filter(Boolean).join("\n"));
}

function queuedDraftCalled(account: Account, label: string): Draft | undefined {
  const found = storedTexts(openOutbox(account)).find(
    ({ isQueued, delivery }) => isQueued && delivery?.label === label,
  );
  return found && readPostAt(found.file).draft;
}
