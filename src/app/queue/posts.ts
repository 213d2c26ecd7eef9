import path from "node:path";
import { audienceText } from "../../formats/post/audience-text.ts";
import { shellWord } from "../../formats/text/text.ts";
import { parsePhotoSize } from "../../formats/values/photo-size.ts";
import { nextFreeSlot, parseSlots } from "../../formats/values/slots.ts";
import { formatMoment } from "../../formats/values/when.ts";
import { MsyncError, messageOf, UsageError } from "../../model/errors.ts";
import { isWebUrl, looksLikeId } from "../../model/ids.ts";
import type { Draft } from "../../model/post.ts";
import type { Account } from "../../store/account/account.ts";
import { allAccounts, refuseArchiveOnly } from "../../store/account/accounts.ts";
import { Settings } from "../../store/account/settings.ts";
import { AudienceRules } from "../../store/drafts/audience-rules.ts";
import { draftsAmong, originOf, removeQueuedDraft } from "../../store/drafts/draft-files.ts";
import { EarlierIntents } from "../../store/drafts/earlier-intents.ts";
import {
  filesOf,
  type IntakeOptions,
  nameOfSource,
  type PostSource,
  type QueueingOptions,
  STDIN,
  takeInPost,
} from "../../store/drafts/intake.ts";
import { addPosts, type NewPost } from "../../store/outbox/add-posts.ts";
import type { Outbox } from "../../store/outbox/outbox.ts";
import { openOutbox } from "../../store/outbox/outbox.ts";
import { fateOfParent } from "../../store/outbox/threads.ts";
import { takenTimes } from "../../store/outbox/view.ts";

export type { PostSource, QueueingOptions };

export interface QueuedPost {
  /** Its name in `queuedposts/`. */
  name: string;
  /** Its line in the queue. */
  line: string;
  /** The name by which another post can reply to it. An edit has none. */
  replyId?: string;
  due?: string;
  /** Who will get it and from which account, in words. */
  audience: string;
  /** Why the post may be held, if it is a reply whose parent cannot be found. */
  parentWarning?: string;
  /** The published post that it is an edit of. */
  edits?: string;
  /** It was queued already, and only its file has changed. */
  isReplacement?: boolean;
}

/** Checks the posts, and queues all of them or none. */
export async function queuePosts(
  account: Account,
  sources: PostSource[],
  options: QueueingOptions,
): Promise<QueuedPost[]> {
  if (sources.filter((source) => source === STDIN).length > 1) {
    throw new UsageError("Standard input can be read only once.");
  }
  const drafts = draftsAmong(
    account,
    sources.filter((source) => typeof source === "string"),
  );
  const revision = options.edits ? undefined : drafts.find(originOf);
  if (revision) {
    throw new MsyncError(
      `${revision} is a new wording of another post, and would become a second one. Go on with: msync qpost -a ${shellWord(account.name)} --edit ${shellWord(revision)}`,
    );
  }
  refuseArchiveOnly(account);
  const outbox = openOutbox(account);
  if (!options.isAccountNamed) refuseForeignTexts(outbox, sources);
  const stored = addPosts(outbox, await checkPosts(outbox, sources, options), slotFiller(outbox));
  // Or `status` would go on offering a draft that has been queued.
  for (const file of drafts) removeQueuedDraft(file);
  return stored.map((post) => describeQueued(outbox, { ...post, line: post.entry.line }));
}

function refuseForeignTexts(outbox: Outbox, sources: PostSource[]): void {
  const [{ name }, earlier] = [outbox.account, new EarlierIntents(outbox)];
  for (const file of sources.flatMap(filesOf)) {
    const owner = earlier.placeOf(file)?.owner.name ?? name;
    if (owner === name) continue;
    throw new MsyncError(
      `${file} was written as ${owner}. Say who is to post it: -a ${shellWord(owner)}, or -a ${shellWord(name)}. Nothing was queued.`,
    );
  }
}

export function checkPosts(
  outbox: Outbox,
  sources: PostSource[],
  options: QueueingOptions & Pick<IntakeOptions, "keptTime">,
): Promise<NewPost[]> {
  const settings = Settings.read(outbox.account);
  return takeInAll(sources, {
    ...options,
    server: outbox.store.current.server,
    audience: new AudienceRules(outbox),
    earlier: new EarlierIntents(outbox),
    requiresDescriptions: settings.flag("require_descriptions"),
    usualPhotoSize: () => parsePhotoSize(settings.get("photo_size") ?? "auto"),
  });
}

export function describeQueued(
  outbox: Outbox,
  { name, line, draft, edits }: { name: string; line: string; draft: Draft; edits?: string },
): QueuedPost {
  const replyId = edits ? undefined : draft.replyId;
  const audience = describeAudience(outbox, draft, edits);
  return {
    name,
    line,
    replyId,
    due: draft.at,
    audience,
    parentWarning: parentWarning(outbox, name, line),
    edits,
  };
}

export function describeAudience({ account, store }: Outbox, draft: Draft, edits?: string): string {
  const to = edits
    ? "to the audience of the published post"
    : audienceText(draft, store.current.me?.defaultVisibility);
  return allAccounts({ home: path.dirname(account.folder) }).length > 1 ? `${to}, from ${account.name}` : to;
}

/** Goes on after a refusal, so that the user hears of all the faulty files at once. */
async function takeInAll(sources: PostSource[], options: IntakeOptions): Promise<NewPost[]> {
  const posts: NewPost[] = [];
  const refusals: string[] = [];
  for (const source of sources) {
    try {
      const parts = await takeInPost(source, options);
      if (parts.length === 0) options.notify(`${nameOfSource(source)} is empty, and is skipped.`);
      posts.push(...parts);
    } catch (error) {
      if (error instanceof UsageError) throw error;
      refusals.push(messageOf(error));
    }
  }
  if (refusals.length > 0 || posts.length === 0) {
    throw new MsyncError([...refusals, "Nothing was queued."].join("\n"));
  }
  return posts;
}

/** Gives each `at=slot` the next slot that no queued or scheduled post has. */
export function slotFiller(outbox: Outbox): (post: NewPost) => Draft {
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

/** A missing parent is no reason to refuse the reply, since the parent may yet be queued. */
function parentWarning(outbox: Outbox, name: string, line: string): string | undefined {
  const delivery = outbox.onLine(line);
  const { is, written = "" } = delivery?.parent ?? {};
  const fate = delivery && fateOfParent(outbox, delivery);
  if (fate?.is === "missing" && fate.hold.kind === "orphan")
    return `${name}: ${fate.hold.reason}. The reply will be held.`;
  if (is === "unknown" && !isWebUrl(written) && !(looksLikeId(written) && /^\d+$|.{16}/.test(written))) {
    return `${name}: reply_to=${written} names no queued or published post. Unless it is a status id, the reply will be held.`;
  }
  return undefined;
}
