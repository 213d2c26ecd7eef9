import { randomBytes } from "node:crypto";
import path from "node:path";
import * as v from "valibot";
import type { Account } from "../app/accounts.ts";
import { fillInReply } from "../app/drafts/post-files.ts";
import { enqueue, parseActions, targetsByKind } from "../app/queue/actions.ts";
import { prepareAvatar } from "../app/queue/avatar.ts";
import {
  checkAllRemoved,
  clearEntries,
  listQueue,
  parseKind,
  parseRemovable,
  removeEntries,
  retryEntries,
  type Withdrawal,
  withdrawalWarning,
} from "../app/queue/changes.ts";
import { type QueueingOptions, queuePosts } from "../app/queue/posts.ts";
import { queueProfile } from "../app/queue/profile.ts";
import { queueVote } from "../app/queue/vote.ts";
import { formatPostFile } from "../formats/post/post-file.ts";
import { type Draft, VISIBILITIES } from "../model/post.ts";
import type { QueueKind } from "../model/queue.ts";
import { checked, fields, guarded, maybeFlag, maybeMoment, maybeText, postOf, text } from "./guards.ts";
import type { Queue, QueuedPost } from "./types.ts";

const filled = v.pipe(text, v.trim(), v.nonEmpty("it is empty"));
const CHANGES = {
  text,
  cw: maybeText,
  attachments: v.optional(v.array(fields({ path: filled, description: maybeText }))),
  poll: v.optional(fields({ options: v.array(filled), expires: maybeText, multiple: maybeFlag })),
  sensitive: maybeFlag,
  language: maybeText,
  format: v.optional(v.picklist(["markdown", "plain"])),
  photoSize: v.optional(
    v.union([v.pipe(v.number(), v.integer(), v.minValue(16)), v.picklist(["auto", "original"])]),
  ),
  force: maybeFlag,
};
const changesSchema = fields(CHANGES);
const postSchema = fields({
  ...CHANGES,
  visibility: v.optional(v.picklist(VISIBILITIES)),
  localOnly: maybeFlag,
  encrypt: maybeFlag,
  // An empty parent must not turn a reply into a post for everyone.
  replyTo: v.optional(filled),
  quote: v.optional(filled),
  at: maybeMoment,
  split: maybeFlag,
});
const profileSchema = fields({
  name: maybeText,
  bio: maybeText,
  fields: v.optional(v.record(text, text)),
  avatar: v.optional(filled),
});

export function queueOf(account: Account): Queue {
  const words = (name: string, values: unknown): string[] => checked(name, v.array(text), values);
  const kindOf = (kind: unknown): QueueKind => parseKind(checked("kind", text, kind));
  const warnOf = (withdrawals: Withdrawal[]): void => {
    for (const warning of withdrawals.map((one) => withdrawalWarning(account, one)))
      if (warning) account.warn(warning);
  };
  const act = (kind: QueueKind, targets: unknown, duration?: unknown): Promise<void> =>
    guarded(() =>
      enqueue(account, parseActions(kind, words(kind, targets), checked("duration", maybeText, duration))),
    );
  const action =
    (kind: QueueKind) =>
    (...targets: string[]): Promise<void> =>
      act(kind, targets);
  return {
    post: (given) =>
      guarded(() => {
        const { force, photoSize, split, ...post } = checked("post", postSchema, given);
        return queueDraft(account, asReply(account, draftOf(post)), { force, photoSize, split });
      }),
    edit: (post, given) =>
      guarded(() => {
        const { force, photoSize, ...changes } = checked("changes", changesSchema, given);
        return queueDraft(account, draftOf(changes), { force, photoSize, edits: postOf(post) });
      }),
    fav: action("fav"),
    boost: action("boost"),
    bookmark: action("bookmark"),
    context: action("context"),
    media: action("media"),
    follow: action("follow"),
    mute: action("mute"),
    muteFor: (duration, ...accounts) => act("mute", accounts, duration ?? ""),
    block: action("block"),
    pin: action("pin"),
    muteThread: action("mute-thread"),
    accept: action("accept"),
    reject: action("reject"),
    addToList: action("list"),
    profile: (given) =>
      guarded(async () => {
        const { avatar, fields: values = {}, ...texts } = checked("profile", profileSchema, given);
        const change = { ...texts, fields: Object.entries(values).map(([name, value]) => ({ name, value })) };
        queueProfile(
          account,
          change,
          avatar === undefined ? undefined : await prepareAvatar(account, avatar),
        );
      }),
    whois: action("whois"),
    search: action("search"),
    vote: (post, ...choices) =>
      guarded(() => {
        const schema = v.pipe(v.array(v.union([filled, v.number()])), v.nonEmpty("give at least one"));
        queueVote(account, postOf(post), checked("choices", schema, choices).map(String), account.warn);
      }),
    remove: (typedKind, ...given) =>
      guarded(() => {
        for (const [kind, targets] of targetsByKind(
          kindOf(typedKind),
          words("targets", given),
          parseRemovable,
        )) {
          const removals = removeEntries(account, kind, targets);
          warnOf(removals.flatMap(({ withdrawals }) => withdrawals));
          checkAllRemoved(kind, removals);
        }
      }),
    clear: (kind) => guarded(() => warnOf(clearEntries(account, kindOf(kind)))),
    retry: (...names) => guarded(() => retryEntries(account, words("names", names)).released),
    list: () => guarded(() => listQueue(account)),
  };
}

function draftOf({
  text: body,
  cw,
  attachments,
  poll,
  ...sameNames
}: v.InferOutput<typeof postSchema>): Draft {
  return {
    ...sameNames,
    body,
    warning: cw,
    attachments: attachments?.map((file) => ({
      path: path.resolve(file.path),
      description: file.description ?? "",
    })),
    poll: poll?.options,
    pollExpires: poll?.expires,
    pollMultiple: poll?.multiple,
  };
}

function asReply(account: Account, typed: Draft): Draft {
  if (!typed.replyTo || isOwnName(typed.replyTo)) return typed;
  const { draft, notice } = fillInReply([account], typed, {
    keepsVisibility: typed.visibility !== undefined,
  });
  if (notice) account.warn(notice);
  return draft;
}

/** A name is never used twice, so a `replyId` that a bot keeps cannot come to mean a later post. */
function newName(): string {
  return `post-${randomBytes(5).toString("hex")}`;
}

function isOwnName(name: string): boolean {
  return /^post-[\da-f]{10}\b/.test(name);
}

/** The draft goes the way of a post file, so that both get the same checks. */
async function queueDraft(
  account: Account,
  draft: Draft,
  options: Partial<QueueingOptions>,
): Promise<QueuedPost> {
  const source = { name: newName(), text: formatPostFile(draft) };
  const queued = await queuePosts(account, [source], { ...options, notify: account.warn });
  for (const { parentWarning } of queued) if (parentWarning) account.warn(parentWarning);
  return {
    parts: queued.map(({ name, line }) => ({ name, line })),
    replyId: queued.at(-1)?.replyId,
    due: queued[0]?.due,
  };
}
