// Turns a feed's entries into posts, offline. `recognition` finds the feed and its entries among those seen before,
// and `plan` decides what each needs, asking `gone` and `exported`. `wording` and `inert` write a post's text, `site`
// finds its picture, `drafting` checks both like any other post, and `carry-out` queues it.

import fs from "node:fs";
import path from "node:path";
import { buffer } from "node:stream/consumers";
import { checkPosts, slotFiller } from "../../../app/queue/posts.ts";
import { cleanHeaderValue } from "../../../formats/post/post-file.ts";
import { formatMoment, parseBound, parseFutureMoment } from "../../../formats/values/when.ts";
import { MsyncError, messageOf, UsageError } from "../../../model/errors.ts";
import { isVisibility } from "../../../model/post.ts";
import type { Account, Warn } from "../../../store/account/account.ts";
import { refuseArchiveOnly } from "../../../store/account/accounts.ts";
import type { NewPost } from "../../../store/outbox/add-posts.ts";
import type { Outbox } from "../../../store/outbox/outbox.ts";
import { openOutbox } from "../../../store/outbox/outbox.ts";
import { refresh } from "../../../store/outbox/threads.ts";
import { lockAnnouncements, readKnownFeeds } from "../announcements.ts";
import { type CommentsResult, planComments, updateComments } from "../comments/update.ts";
import { type Feed, nameOfEntry, readFeed, webAddress } from "../feed/feed.ts";
import { carryOut } from "./carry-out.ts";
import { type Drafted, Drafter, type DraftingTools } from "./drafting.ts";
import { type Plan, planAnnouncements, type Task } from "./plan.ts";
import { STDIN_SOURCE } from "./recognition.ts";
import { BuiltSite } from "./site.ts";
import { Standings } from "./standing.ts";
import { wordingBy } from "./wording.ts";

/** The options of `msync announce`, under the same names. docs/reference/blog.md explains them. */
export interface AnnounceOptions {
  since?: string;
  base?: string;
  force?: boolean;
  template?: string;
  visibility?: string;
  cw?: string;
  at?: string;
  site?: string;
  delete?: boolean;
  comments?: string;
  hide?: string[];
  dryRun?: boolean;
  notify: Warn;
}

export interface AnnounceStep {
  /** `reword` and `remove` apply to a post that is still queued, `edit` and `delete` to a published one. */
  does: "announce" | "reword" | "edit" | "remove" | "delete";
  entryId: string;
  title: string;
  link?: string;
  text?: string;
  picture?: string;
  due?: string;
}

export interface AnnounceResult {
  isFirstRun: boolean;
  steps: AnnounceStep[];
  /** How many new entries were noted and will never be announced. */
  noted: number;
  /** How many are dated in the future. */
  waiting: number;
  /** The entries that could not be dealt with. The next run tries them again. */
  problems: string[];
  /** Present with `comments`. */
  comments?: CommentsResult;
}

const MOST_AT_ONCE = 10;

/** Queues what keeps the account in step with a feed. `file` may be `-`. */
export async function announce(
  account: Account,
  file: string,
  options: AnnounceOptions,
): Promise<AnnounceResult> {
  const { notify, dryRun, force = false } = options;
  const headers = headersFrom(options);
  const since = options.since === undefined ? undefined : parseBound(options.since, "since");
  const base = options.base === undefined ? undefined : baseFrom(options.base);
  const commentsPlan = planComments(options);
  refuseArchiveOnly(account);
  const isPiped = file === STDIN_SOURCE;
  const bytes = isPiped ? await buffer(process.stdin) : readFeedFile(file);
  const feed = readFeed(bytes, { name: isPiped ? "The feed on standard input" : file, base, notify });
  const outbox = openOutbox(account);
  const drafter = await drafterFor(outbox, feed, headers, options);

  const release = dryRun ? undefined : lockAnnouncements(account);
  try {
    if (!dryRun) refresh(outbox);
    const source = isPiped ? file : path.resolve(file);
    const rules = { source, since, deletes: options.delete ?? false, force, notify };
    const plan = planAnnouncements(account, feed, readKnownFeeds(account), new Standings(outbox), rules);
    const problems: string[] = [];
    if (!force) refuseFlood(plan.fresh, "new entries", "--since now only notes them");
    if (!force) refuseFlood(plan.renamed, "old entries under new ids", "they are then not announced again");
    const drafts = await draftAll(plan, drafter, problems, notify);
    const edits = drafts.filter(({ post, standing }) => post && standing.post);
    if (!force) refuseFlood(edits, "posts to edit");
    if (!force) refuseFlood(plan.gone, "posts to delete");

    const finish = slotFiller(outbox);
    // The slots are chosen before anything is saved, since that can fail.
    const preview = slotFiller(outbox);
    const previews = drafts.map((one) => ({
      ...one,
      post: one.post && { ...one.post, draft: preview(one.post) },
    }));
    const missed = dryRun ? [] : carryOut(outbox, plan, drafts, finish);
    for (const { entry } of missed) notify(beingSent(entry));
    const made = (dryRun ? previews : drafts).filter((one) => one.post && !missed.includes(one));
    const steps = [...made, ...plan.gone, ...plan.postponed].map(stepOf);
    const comments = updateComments(outbox, plan.name, commentsPlan, problems);
    return {
      comments,
      isFirstRun: plan.isFirstRun,
      steps,
      noted: plan.noted,
      waiting: plan.waiting,
      problems,
    };
  } finally {
    release?.();
  }
}

function readFeedFile(file: string): Buffer {
  if (fs.existsSync(file) && fs.statSync(file).isDirectory()) {
    throw new UsageError(`${file} is a folder. Give the feed's file in it, such as index.xml or feed.xml.`);
  }
  if (!/^https?:\/\//i.test(file)) return fs.readFileSync(file);
  throw new UsageError(
    "announce works offline. Give the feed's file, or pipe it in: curl -fsS URL | msync announce -",
  );
}

function baseFrom(typed: string): string {
  const address = webAddress(typed);
  if (!address)
    throw new UsageError(`--base needs a web address such as https://blog.example/, not "${typed}".`);
  // Without its slash, the last folder would be taken for a page, and relative links would lose it.
  return /\/[^/.?#]+$/.test(address) ? `${address}/` : address;
}

function headersFrom({ visibility: typed, cw, at }: AnnounceOptions): DraftingTools["headers"] {
  try {
    const visibility = typed === undefined ? undefined : cleanHeaderValue("visibility", typed);
    const time = at === undefined || at === "slot" ? at : formatMoment(parseFutureMoment(at, Date.now()));
    return {
      warning: cw?.trim() || undefined,
      visibility: isVisibility(visibility) ? visibility : undefined,
      at: time,
    };
  } catch (cause) {
    throw new UsageError(messageOf(cause), { cause });
  }
}

async function drafterFor(
  outbox: Outbox,
  feed: Feed,
  headers: DraftingTools["headers"],
  { template, site, notify }: AnnounceOptions,
): Promise<Drafter> {
  return new Drafter({
    wording: await wordingBy(template, { title: feed.title, link: feed.home }),
    site: site === undefined ? undefined : new BuiltSite(site, feed),
    server: outbox.store.current.server,
    headers,
    notify,
    async check(file, options) {
      try {
        return (await checkPosts(outbox, [file], { ...options, notify }))[0] as NewPost;
      } catch (cause) {
        // Here `--force` does not lift the server's limits, and the other entries are queued.
        const fault = messageOf(cause).replace(/( --force queues it anyway\.)?\nNothing was queued\.$/, "");
        throw new MsyncError(fault, { cause });
      }
    },
  });
}

async function draftAll(plan: Plan, drafter: Drafter, problems: string[], notify: Warn): Promise<Drafted[]> {
  const drafts: Drafted[] = [];
  for (const task of [...plan.fresh, ...plan.changed]) {
    const { is } = task.standing;
    try {
      if (is === "in doubt") notify(beingSent(task.entry));
      else drafts.push(await (is === "unqueued" ? drafter.newPost(task) : drafter.change(task)));
    } catch (error) {
      problems.push(
        `${nameOfEntry(task.entry)} is left for the next run: ${messageOf(error).replace(/\.?$/, ".")}`,
      );
    }
  }
  return drafts;
}

function beingSent(entry: Drafted["entry"]): string {
  return `${nameOfEntry(entry)} has changed while its post may be on its way. Run this again after the next sync.`;
}

function refuseFlood({ length }: unknown[], what: string, otherwise?: string): void {
  if (length <= MOST_AT_ONCE) return;
  throw new MsyncError(
    `The feed has ${length} ${what}, and more than ${MOST_AT_ONCE} at once need --force${otherwise ? `; ${otherwise}` : ""}. Nothing was changed.`,
  );
}

function stepOf({ record: { id, title, link }, standing, post }: Task & { post?: NewPost }): AnnounceStep {
  const entry = { entryId: id, title, link };
  if (!post) return { does: standing.post ? "delete" : "remove", ...entry };
  const { body, attachments, at } = post.draft;
  const does = standing.post ? "edit" : standing.waiting ? "reword" : "announce";
  return { does, ...entry, text: body, picture: attachments?.[0]?.path, due: at };
}
