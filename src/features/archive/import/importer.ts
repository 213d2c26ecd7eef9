// This folder takes the archive that Mastodon gives its users into an account's own archive, offline. This file
// runs the steps. `containers.ts` reads the zip, tar or folder, and `json-stream.ts` the JSON in it. `survey.ts`
// checks the archive, and `destination.ts` that it is the account's. `activities.ts` parses each post,
// `convert.ts` gives it the form that a sync would have stored, and `attachments.ts` copies the media.
//
// Every step skips what is done already, so after a kill the same command finishes the work.

import { plural, shellWord } from "../../../formats/text/text.ts";
import { statusSchema } from "../../../mastodon/entities.ts";
import { tryParse } from "../../../mastodon/lenient.ts";
import { compareIds } from "../../../model/ids.ts";
import type { ImportResult } from "../../../model/results.ts";
import type { Status } from "../../../model/status.ts";
import { timelineOf } from "../../../model/timeline.ts";
import { type Account, SyncRunningError } from "../../../store/account/account.ts";
import { isArchiveOnly } from "../../../store/account/accounts.ts";
import { Settings } from "../../../store/account/settings.ts";
import { StateFile } from "../../../store/account/state-file.ts";
import type { Release } from "../../../store/disk/lock.ts";
import { Archive, forgetProgress } from "../archive.ts";
import { activitySchema } from "./activities.ts";
import { Attachments } from "./attachments.ts";
import { type Container, openContainer } from "./containers.ts";
import { Converter } from "./convert.ts";
import { makeArchiveFolder, refuseOtherAccount } from "./destination.ts";
import { readJsonObject } from "./json-stream.ts";
import { MAX_WRAPPING, type Survey, survey } from "./survey.ts";

export interface ImportJob {
  source: string;
  /** Is asked once the archive has proved good, so that an error can name the archive's account. */
  accountFor(handle: string): Account;
  /** The account is a folder for the archive alone, to be made if need be. */
  isOwnFolder: boolean;
  onProgress(text: string): void;
}

const POSTS = timelineOf("posts");
const POSTS_PER_REPORT = 1000;

export async function runImport({
  source,
  accountFor,
  isOwnFolder,
  onProgress,
}: ImportJob): Promise<ImportResult> {
  const files = openContainer(source, (share) => onProgress(`unpacking: ${Math.floor(share * 100)}%`));
  const found = await survey(source, files, (count) => {
    if (count % POSTS_PER_REPORT === 0) onProgress(`checking: ${count} posts`);
  });
  const account = accountFor(found.actor.handle);
  refuseOtherAccount(account, found.actor, isOwnFolder);
  if (isOwnFolder) makeArchiveFolder(account);
  const release = keepSyncOut(account);
  try {
    return await new Importer(account, found, onProgress).run(files);
  } finally {
    release();
  }
}

function keepSyncOut(account: Account): Release {
  try {
    return account.lockForSync();
  } catch (error) {
    if (!(error instanceof SyncRunningError)) throw error;
    throw new SyncRunningError(
      `A sync or an import of ${account.name} is running. Import once it has ended.`,
    );
  }
}

class Importer {
  private readonly archive: Archive;
  private readonly converter: Converter;
  private readonly attachments: Attachments;
  private readonly counts = { added: 0, updated: 0, known: 0, unreadable: 0 };
  private newestId = "";

  constructor(
    private readonly account: Account,
    private readonly found: Survey,
    private readonly onProgress: (text: string) => void,
  ) {
    this.archive = new Archive(account, POSTS);
    this.converter = new Converter(found.actor);
    this.attachments = new Attachments(account);
  }

  async run(files: Container): Promise<ImportResult> {
    const { account, archive, attachments, counts, onProgress } = this;
    const { actor, outbox } = this.found;
    // A sync starts over when it finds its archive deleted. It could not tell once the import has made a new one.
    if (!archive.exists) forgetProgress(new StateFile(account), POSTS);
    const before = archive.imported();
    if (!before) archive.saveImported({ actor: actor.id });
    await this.takePosts(files);
    await attachments.copyFrom(files, (count, of) => onProgress(`attachments: ${count} of ${of}`));
    const isFurther =
      outbox.isWhole && counts.unreadable === 0 && compareIds(this.newestId, before?.newest_id ?? "") > 0;
    if (counts.added > 0 || isFurther) await archive.flush((month) => onProgress(`saving: ${month}`));
    // Last of all, since from now on a sync trusts that the posts up to here are on disk.
    if (isFurther) archive.saveImported({ actor: actor.id, newest_id: this.newestId });
    return {
      account: account.name,
      ...counts,
      attachments: attachments.copied,
      missing: attachments.missing,
      notices: this.notices(),
    };
  }

  private async takePosts(files: Container): Promise<void> {
    const { name, items } = this.found.outbox;
    let count = 0;
    for await (const file of files(MAX_WRAPPING)) {
      if (file.name !== name) continue;
      await readJsonObject(file, (item) => {
        this.counts[this.take(item)]++;
        if (++count % POSTS_PER_REPORT === 0 || count === items)
          this.onProgress(`posts: ${count} of ${items}`);
      });
      return;
    }
  }

  private take(item: unknown): keyof Importer["counts"] {
    const activity = tryParse(activitySchema, item);
    const json = activity && this.converter.statusOf(activity);
    const status = tryParse(statusSchema, json);
    if (!status) return "unreadable";
    if (compareIds(status.id, this.newestId) > 0) this.newestId = status.id;
    const record = this.archive.read(this.archive.fileFor(status));
    const kept = tryParse(statusSchema, record?.status);
    const isBetter = !kept || (record?.imported === true && isLaterVersion(status, kept));
    this.attachments.want(isBetter ? status : kept);
    if (!isBetter) return "known";
    if (record) this.archive.save(status, { status: json, imported: true });
    else this.archive.addImported(status, json);
    return kept ? "updated" : "added";
  }

  private notices(): string[] {
    const { account, attachments, counts } = this;
    const isLive = !isArchiveOnly(account);
    const choice = `-a ${shellWord(account.name)}`;
    const refresh = `"msync sync --refresh ${choice}"`;
    return [
      attachments.missing > 0 &&
        `The archive lacks ${plural(attachments.missing, "attachment")}.${isLive ? ` ${refresh} asks the server for what is missing.` : ""}`,
      counts.unreadable > 0 &&
        `Left out ${plural(counts.unreadable, "entry", "entries")} of outbox.json that could not be read as a post of this account.`,
      this.found.outbox.isFromGlitch &&
        `This archive is from glitch-soc, which does not mark local-only posts in it. If you wrote any, ${isLive ? `run ${refresh}` : "look for them"} before you publish an export.`,
      isLive &&
        !Settings.read(account).isArchived(POSTS) &&
        `To have sync add the newer posts, run "msync config archive posts on ${choice}".`,
    ].filter((notice) => notice !== false);
  }
}

/** Archives may be imported in any order, so an older one must not undo an edit or a poll's result. */
function isLaterVersion(status: Status, kept: Status): boolean {
  if (status.editedAt !== kept.editedAt) return (status.editedAt ?? "") > (kept.editedAt ?? "");
  return (status.poll?.votes ?? 0) > (kept.poll?.votes ?? 0);
}
