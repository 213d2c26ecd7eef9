import fs from "node:fs";
import path from "node:path";
import { parseStatusReference } from "../../../formats/values/address.ts";
import { messageOf, UsageError } from "../../../model/errors.ts";
import { isWebUrl } from "../../../model/ids.ts";
import type { Account, Warn } from "../../../store/account/account.ts";
import { References } from "../../../store/account/references.ts";
import { ifPresent } from "../../../store/disk/files.ts";
import type { Outbox } from "../../../store/outbox/outbox.ts";
import { CommentsFolder } from "./folder.ts";
import { ReplyStore } from "./replies.ts";
import { addHidden, hiddenFile, readHidden } from "./replies-hidden.ts";
import { isNamedIn, postsIn } from "./thread.ts";
import { type CommentsResult, writeComments } from "./write.ts";

export type { CommentsResult };

interface CommentsOptions {
  /** The folder. */
  comments?: string;
  /** Ids and URLs of the replies to hide from now on. */
  hide?: string[];
  dryRun?: boolean;
  notify: Warn;
}

/** Checks the options, so that a mistake in them is found before anything is queued. */
export function planComments({ comments, hide = [], dryRun, notify }: CommentsOptions): CommentsOptions {
  if (comments === "") throw new UsageError("--comments is empty; give a folder such as data/comments.");
  if (comments !== undefined && ifPresent(() => fs.statSync(comments))?.isDirectory() === false) {
    throw new UsageError(`--comments needs a folder, and ${comments} is a file.`);
  }
  return {
    comments: comments && path.resolve(comments),
    hide: hide.map(parseStatusReference),
    dryRun,
    notify,
  };
}

/**
 * Hides replies, and brings the comments files of one feed up to date. A dry run only counts. A failure goes into
 * `problems`, since posts may have been queued by now, and the user has to hear of those too.
 */
export function updateComments(
  outbox: Outbox,
  feed: string,
  plan: CommentsOptions,
  problems: string[],
): CommentsResult | undefined {
  const { comments, hide = [], dryRun = false, notify } = plan;
  try {
    if (hide.length > 0) problems.push(...hideReplies(outbox.account, hide, plan));
    if (comments === undefined) return undefined;
    const hidden = [...readHidden(outbox.account), ...hide];
    return writeComments({ outbox, feed, folder: new CommentsFolder(comments, dryRun), hidden, notify });
  } catch (error) {
    problems.push(`The comments are not up to date. ${messageOf(error)}`);
    return undefined;
  }
}

/** Returns the problems. */
function hideReplies(
  account: Account,
  names: string[],
  { comments, dryRun, notify }: CommentsOptions,
): string[] {
  const known = readHidden(account);
  if (!dryRun) {
    addHidden(account, names);
    notify(`To show a hidden reply again, delete its line in ${hiddenFile(account)}.`);
  }
  const problems: string[] = [];
  // A reply that has not been fetched yet can be hidden by its id. An address may be one that no reply will ever
  // show, such as that of its copy on a third server. A script that repeats the option fails only once for that.
  for (const name of unfetchedAmong(account, names)) {
    const news = `${name} is none of the replies that sync has fetched`;
    const advice = `${news}, so it hides nothing now. If the reply is on the blog, give the id or url from its comments file.`;
    if (!isWebUrl(name)) notify(`${news}. If it comes, it stays hidden.`);
    else if (known.includes(name)) notify(advice);
    else problems.push(advice);
  }
  if (comments === undefined) notify("The site's files change at the next announce with --comments.");
  return problems;
}

function unfetchedAmong(account: Account, names: string[]): string[] {
  const [store, references] = [new ReplyStore(account), new References(account)];
  const replies = [...store.visits().keys()].flatMap((id) => postsIn(store.read(id)?.replies ?? []));
  return names.filter((name) => !replies.some(isNamedIn(references, [name])));
}
