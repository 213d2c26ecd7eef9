import fs from "node:fs";
import { type ListEntry, parseListEntry, postIdOf } from "../../formats/list/parse.ts";
import { depthFirst, type ThreadPlace } from "../../formats/list/thread-order.ts";
import { safeText, shellWord } from "../../formats/text/text.ts";
import { MsyncError } from "../../model/errors.ts";
import { identityOf } from "../../model/ids.ts";
import type { Account } from "../../store/account/account.ts";
import { copiesOf } from "../../store/index/copies.ts";
import type { ListIndex } from "../../store/index/list-index.ts";
import { type FoundEntry, listFiles, plainestOf, splitEntries } from "../../store/lists/list-files.ts";
import { savedMedia } from "../../store/media/media-files.ts";
import { Lens } from "./lens.ts";

export interface Thread {
  file: string;
  /** Each post is followed by its replies. */
  places: ThreadPlace<ListEntry>[];
  /** The post that was asked for. */
  asked?: ListEntry;
}

/** The entry for a status id or a post's URL, from any list, with the post as it is now. */
export function lookUpPost(account: Account, reference: string): FoundEntry | undefined {
  const lens = new Lens(account);
  const found = listedPost(lens.index, reference);
  if (!found) return undefined;
  const text = withSavedMedia(account, lens.textsNow([found.text]).join(""));
  return { file: found.file, text, entry: parseListEntry(text) };
}

/** The entry as it stands in its list. */
export function listedPost(index: ListIndex, reference: string): FoundEntry | undefined {
  const copies = copiesOf(index, reference);
  const files = copies.some(({ file }) => file !== copies[0]?.file) ? listFiles(index.account) : [];
  return plainestOf(copies.sort((one, other) => files.indexOf(one.file) - files.indexOf(other.file)));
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
  const lens = new Lens(account);
  const listed = threadFileWith(lens, reference) ? undefined : listedPost(lens.index, reference)?.entry;
  const id = (listed && postIdOf(listed)) ?? reference;
  const file = threadFileWith(lens, id);
  if (!file) {
    throw new MsyncError(
      `No fetched thread holds ${id}. Run "msync queue context ${shellWord(reference)}", then sync.`,
    );
  }
  const entries = lens
    .textsNow(splitEntries(fs.readFileSync(account.path(file), "utf8")))
    .map((text) => parseListEntry(safeText(text)))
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
function threadFileWith({ index, account }: Lens, id: string): string | undefined {
  const found = index
    .rows({ posts: [identityOf(id)] })
    .filter(({ file }) => /^fetched\/(?!(whois|search)\/)/.test(file));
  const writtenAt = (file: string): number => fs.statSync(account.path(file)).mtimeMs;
  return found.map(({ file }) => file).sort((one, other) => writtenAt(other) - writtenAt(one))[0];
}
