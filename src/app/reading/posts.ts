import fs from "node:fs";
import { type ListEntry, parseListEntry, postIdOf } from "../../formats/list/parse.ts";
import { depthFirst, type ThreadPlace } from "../../formats/list/thread-order.ts";
import { safeText, shellWord } from "../../formats/text/text.ts";
import { MsyncError } from "../../model/errors.ts";
import { identityOf } from "../../model/ids.ts";
import type { Account } from "../../store/account/account.ts";
import {
  type FoundEntry,
  findEntries,
  findPost,
  listFiles,
  splitEntries,
} from "../../store/lists/list-files.ts";
import { savedMedia } from "../../store/media/media-files.ts";

export interface Thread {
  file: string;
  /** Each post is followed by its replies. */
  places: ThreadPlace<ListEntry>[];
  /** The post that was asked for. */
  asked?: ListEntry;
}

/** The entry for a status id or a post's URL, from any list. */
export function lookUpPost(account: Account, reference: string): FoundEntry | undefined {
  const found = findPost(account, reference);
  if (!found) return undefined;
  const text = withSavedMedia(account, found.text);
  return { file: found.file, text, entry: parseListEntry(text) };
}

/** A file that `queue media` fetched came after its entry was written, so the entry does not name it. */
function withSavedMedia(account: Account, text: string): string {
  return text.replace(
    /^(attached: (\S+)\r?\n(?:description: .*\n)?)(saved as: .*\n)?/gm,
    (whole, lines: string, url: string) => {
      const file = savedMedia(account, url);
      return file ? `${lines}saved as: ${file}\n` : whole;
    },
  );
}

/** The thread around a post, as `queue context` last fetched it. */
export function fetchedThread(account: Account, reference: string): Thread {
  // A boost's id or a URL is not in the thread's file, so the other lists have to say which post it means.
  const listed = threadFileWith(account, reference) ? undefined : findPost(account, reference)?.entry;
  const id = (listed && postIdOf(listed)) ?? reference;
  const file = threadFileWith(account, id);
  if (!file) {
    throw new MsyncError(
      `No fetched thread holds ${id}. Run "msync queue context ${shellWord(reference)}", then sync.`,
    );
  }
  const entries = splitEntries(safeText(fs.readFileSync(account.path(file), "utf8")))
    .map(parseListEntry)
    .filter(postIdOf);
  const places = depthFirst(entries, (entry) => ({
    id: identityOfPost(entry),
    parentId: entry.fields["reply to"] && identityOf(entry.fields["reply to"]),
  }));
  return { file, places, asked: places.find(({ post }) => identityOfPost(post) === identityOf(id))?.post };
}

function identityOfPost(entry: ListEntry): string {
  return identityOf(postIdOf(entry) ?? "");
}

/** Of the fetched threads that hold the post, the one fetched last. */
function threadFileWith(account: Account, id: string): string | undefined {
  const identity = identityOf(id);
  const found = findEntries(
    account,
    listFiles(account, "fetched").filter((file) => !/^fetched\/(whois|search)\//.test(file)),
    identity,
    (entry) => identityOfPost(entry) === identity,
  );
  const writtenAt = (file: string): number => fs.statSync(account.path(file)).mtimeMs;
  return [...found].map(({ file }) => file).sort((one, other) => writtenAt(other) - writtenAt(one))[0];
}
