// This folder turns what the user wrote into posts that can be queued. `source.ts` reads a post file, this
// file checks it against the server's limits, and `reply-defaults.ts` fills in a reply from its parent.
// `audience-rules.ts` settles who a post is for, within what `earlier-intents.ts` finds recorded for its text.
// `draft-files.ts` keeps the files that an editor works on, and `published.ts` makes a draft of a published post.
// `photos/` makes the copy of a picture smaller, and takes the position out of pictures and videos.

import fs from "node:fs";
import path from "node:path";
import { hashOf } from "../../formats/account/file-name.ts";
import { type AttachmentFacts, draftFaults, limitBreaches } from "../../formats/post/checks.ts";
import { type ParsedPost, parsePostFile } from "../../formats/post/post-file.ts";
import { splitText } from "../../formats/post/split.ts";
import { mentionsIn, recipientsOf } from "../../formats/values/address.ts";
import type { PhotoSize } from "../../formats/values/photo-size.ts";
import { formatMoment, parseFutureMoment } from "../../formats/values/when.ts";
import { MsyncError, messageOf } from "../../model/errors.ts";
import { type Intent, narrowerIntent } from "../../model/intent.ts";
import { type Draft, isEmptyDraft } from "../../model/post.ts";
import { unsupportedPart } from "../../model/post-support.ts";
import { DEFAULT_LIMITS } from "../../model/server.ts";
import type { Warn } from "../account/account.ts";
import type { NewPost } from "../outbox/add-posts.ts";
import { keptAttachment } from "../outbox/post-files.ts";
import { inspectAttachment } from "./attachments.ts";
import type { AudienceRules } from "./audience-rules.ts";
import type { EarlierIntents } from "./earlier-intents.ts";
import { type PhotoOptions, type Prepared, prepareAttachment } from "./photos/prepare.ts";
import { decodePost, expandHome, readPostBytes } from "./source.ts";

export interface QueueingOptions {
  /** Queue a post although it is over the server's limits, or its text begins or ends like a header. */
  force?: boolean;
  /** Turn a text that is too long into a thread. */
  split?: boolean;
  encoding?: string;
  /** Overrides the setting `photo_size`. */
  photoSize?: PhotoSize;
  /** The published post that the text replaces. */
  edits?: string;
  /** What was recorded for an earlier version of the text, if msync cannot find that by the text's file. */
  intent?: Intent;
  /** The user has named the account, and so may mean to send another account's text from it. */
  isAccountNamed?: boolean;
  /** Is told what is doubtful in a post and what becomes of its photos, whether or not the post is then queued. */
  notify: Warn;
}

/** `server` is undefined until a sync has learnt the server's limits. */
export interface IntakeOptions extends QueueingOptions, PhotoOptions {
  requiresDescriptions: boolean;
  audience: AudienceRules;
  earlier: EarlierIntents;
  /** The time of a post that is queued already. It may stay, even if it has passed. */
  keptTime?: string;
}

export const STDIN = "-";

/** A post file's path, `-` for standard input, or the content of a post file that is not on disk. */
export type PostSource = string | { name: string; text: string; replaces?: string };

export function nameOfSource(source: PostSource): string {
  return source === STDIN ? "stdin" : typeof source === "string" ? source : source.name;
}

/** The files that the text comes from. A name that is no whole path is only a name. */
export function filesOf(source: PostSource): string[] {
  if (typeof source === "string") return source === STDIN ? [] : [source];
  return [source.name, source.replaces ?? ""].filter((file) => path.isAbsolute(file));
}

/** Reads and checks a post file. Gives its posts: none if it is empty, several if it is split. */
export async function takeInPost(given: PostSource, options: IntakeOptions): Promise<NewPost[]> {
  const { server, edits, notify } = options;
  const name = nameOfSource(given);
  const source = typeof given === "string" ? given : name;
  const replaces = typeof given === "string" ? undefined : given.replaces;
  const bytes =
    typeof given === "string" ? readPostBytes(given === STDIN ? 0 : given, name) : Buffer.from(given.text);
  // Before anything can be refused, since this also records what a draft says now.
  const intent = [
    ...filesOf(given).map((file) => options.earlier.ofFile(file)),
    options.intent ?? {},
    options.earlier.ofContent(hashOf(bytes)),
  ].reduce(narrowerIntent);
  const { text, notice } = decodePost(bytes, name, options.encoding);
  const parsed = parsePostFile(text, name, { force: true });
  if (parsed.strayHeader && !options.force) {
    throw new MsyncError(`${parsed.strayHeader} --force queues it anyway.`);
  }
  const warnings = edits && parsed.draft.descriptions ? [] : parsed.warnings;
  for (const message of [notice, ...warnings]) if (message) notify(message);
  if (changesNothing(parsed.draft, edits !== undefined)) return [];

  const at = async <Result>(place: string, check: () => Result | Promise<Result>): Promise<Result> => {
    try {
      return await check();
    } catch (cause) {
      throw new MsyncError(`${place}: ${messageOf(cause).replace(/\.?$/, ".")}`, { cause });
    }
  };
  if (edits) refuseUneditable(parsed);
  parsed.draft = await at(parsed.placeOf("encrypt"), () =>
    edits
      ? options.audience.forEdit(parsed.draft, intent, edits)
      : options.audience.forPost(parsed.draft, intent, path.basename(source)),
  );
  const attachments = await at(parsed.placeOf("attach"), () => inspectAll(parsed.draft, source, options));
  for (const { path: file, warnings } of attachments) {
    for (const warning of warnings) notify(`${name}: ${path.basename(file)} ${warning}.`);
  }
  const draft: Draft = {
    ...parsed.draft,
    attachments:
      parsed.draft.attachments && attachments.map(({ path, description }) => ({ path, description })),
    descriptions: edits ? parsed.draft.descriptions : undefined,
    at: await at(parsed.placeOf("at"), () =>
      parsed.draft.at === options.keptTime ? options.keptTime : fixTime(parsed.draft.at),
    ),
  };
  const undescribed = attachments
    .filter(({ description }) => description === "")
    .map((file) => path.basename(file.path));
  if (undescribed.length > 0) {
    const advice = `${name}: no description for ${undescribed.join(", ")}; add a description= line for those who cannot see it.`;
    if (options.requiresDescriptions)
      throw new MsyncError(`${advice} The setting require_descriptions asks for one.`);
    notify(advice);
  }
  const [fault] = draftFaults(draft);
  if (fault) throw new MsyncError(`${parsed.placeOf("poll")}: ${fault}.`);
  // The server never sees this text, so its limits apply only to the encrypted parts, which have been measured.
  if (draft.encrypt) {
    if (new Set(mentionsIn(draft.body)).size > new Set(recipientsOf(draft.body)).size) {
      notify(
        `${name}: only the accounts that an encrypted text begins with get it. Later names are just text.`,
      );
    }
    return [{ source, replaces, draft }];
  }
  const limits = server?.limits ?? DEFAULT_LIMITS;
  const drafts = options.split
    ? threadOf(draft, await at(name, () => splitText(draft.body, draft.warning ?? "", limits)))
    : [draft];

  const breaches = drafts.flatMap((part, index) =>
    limitBreaches(part, index === 0 ? attachments : [], limits),
  );
  if (breaches.length > 0 && server && !options.force) {
    throw new MsyncError(`${name}: ${breaches.join("; ")}. --force queues it anyway.`);
  }
  const caveat = server ? "" : " That assumes Mastodon's usual limits; the first sync learns your server's.";
  if (breaches.length > 0) notify(`${name}: ${breaches.join("; ")}.${caveat}`);
  const unsupported = server && unsupportedPart(draft, server);
  if (unsupported) notify(`${name} will be held: ${unsupported}.`);
  for (const { path: file, outcome } of attachments)
    if (outcome) notify(`${path.basename(file)}: ${outcome}.`);
  const contents = new Map(attachments.map(({ path, content }) => [path, content]));
  return drafts.map((part, index) => ({
    source,
    replaces,
    draft: part,
    edits,
    continues: index > 0,
    contents,
  }));
}

function changesNothing(draft: Draft, isEdit: boolean): boolean {
  const { warning, attachments, poll, language, sensitive, descriptions, format } = draft;
  return (
    isEmptyDraft(draft) &&
    (!isEdit ||
      [warning, attachments, poll, language, sensitive, descriptions, format].every(
        (field) => field === undefined,
      ))
  );
}

function refuseUneditable({ draft, placeOf }: ParsedPost): void {
  const key = draft.at ? "at" : draft.quote ? "quote" : undefined;
  if (key) throw new MsyncError(`${placeOf(key)}: an edit cannot have ${key}=; remove that line.`);
}

/** The sizes are those of the copies that will be sent. */
async function inspectAll(
  draft: Draft,
  source: string,
  options: PhotoOptions,
): Promise<(AttachmentFacts & Prepared)[]> {
  const inspected: (AttachmentFacts & Prepared)[] = [];
  for (const { path: typed, description } of draft.attachments ?? []) {
    const kept = keptAttachment(source, typed);
    const file = kept ? typed : locate(typed, source);
    const { mimeType, bytes } = await inspectAttachment(kept ?? file, typed);
    if (mimeType === "application/octet-stream") {
      throw new MsyncError(
        `the attachment ${typed} is not an image, audio or video file, going by its content`,
      );
    }
    const prepared = await prepareAttachment(
      { file: kept ?? file, mimeType, bytes, isCopy: kept !== undefined },
      options,
    );
    inspected.push({ path: file, description, mimeType, ...prepared });
  }
  return inspected;
}

/**
 * An attachment is looked for in the working folder, then beside the post file. Its path may have the
 * backslashes that a terminal adds when a file is dropped on it.
 */
function locate(typed: string, source: string): string {
  const forms = [typed, typed.replace(/\\(.)/g, "$1")].map(expandHome);
  const candidates = [".", path.dirname(source)].flatMap((folder) =>
    forms.map((form) => path.resolve(folder, form)),
  );
  return candidates.find((candidate) => fs.existsSync(candidate)) ?? path.resolve(expandHome(typed));
}

/** Turns a relative time such as `+2h` into a date. `slot` has to wait until the queue is locked. */
function fixTime(typed: string | undefined): string | undefined {
  if (typed === undefined) return undefined;
  return /^slot$/i.test(typed) ? "slot" : formatMoment(parseFutureMoment(typed, Date.now()));
}

/**
 * The first part gets the attachments, poll, quote and time. The last part gets the `reply_id`, so that a
 * post that replies to that name comes after the whole thread.
 */
function threadOf(draft: Draft, bodies: string[]): Draft[] {
  const { warning, visibility, widest, localOnly, language, format, replyId } = draft;
  return bodies.map((body, index) => ({
    ...(index === 0 ? draft : { warning, visibility, widest, localOnly, language, format }),
    body,
    replyId: index === bodies.length - 1 ? replyId : undefined,
  }));
}
