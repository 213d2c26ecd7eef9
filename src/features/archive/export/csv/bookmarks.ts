import { parseListEntry } from "../../../../formats/list/parse.ts";
import { originalOf } from "../../../../model/status.ts";
import { timelineOf } from "../../../../model/timeline.ts";
import type { Account } from "../../../../store/account/account.ts";
import { entriesFrom, listFiles } from "../../../../store/lists/list-files.ts";
import { Archive } from "../../archive.ts";
import { load } from "../catalogue.ts";

export interface Bookmarks {
  /** Oldest first, as far as that is known. */
  addresses: string[];
  hasArchive: boolean;
  damagedFiles: string[];
}

/**
 * Undefined if there is neither an archive nor a list. Where there are both, both count: the archive may still be
 * filling, or have been turned off, and only the list knows the order of bookmarking.
 */
export function readBookmarks(account: Account): Bookmarks | undefined {
  const timeline = timelineOf("bookmarks");
  const archive = new Archive(account, timeline);
  const lists = listFiles(account).filter((file) => file.startsWith(timeline.row.file));
  if (!archive.exists && lists.length === 0) return undefined;

  const listed = new Set<string>();
  for (const file of lists) {
    for (const { text } of entriesFrom(account.path(file), 0)) {
      const { fields } = parseListEntry(text);
      const address = fields["boost of"] ?? fields.url;
      if (address) listed.add(address);
    }
  }
  const archived: { uri: string; isDeleted: boolean; isMarked: boolean }[] = [];
  const damagedFiles: string[] = [];
  for (const file of archive.files()) {
    const loaded = load(archive, file);
    if (!loaded) {
      damagedFiles.push(file);
      continue;
    }
    const { uri, bookmarked } = originalOf(loaded.status);
    archived.push({ uri, isDeleted: loaded.record.deleted_at !== undefined, isMarked: bookmarked });
  }
  // A recheck finds that a post is no longer bookmarked. That shows only on a server that marks bookmarks at all.
  const marksBookmarks = archived.some(({ isMarked }) => isMarked);
  const gone = new Set(
    archived
      .filter(({ isDeleted, isMarked }) => isDeleted || (marksBookmarks && !isMarked))
      .map(({ uri }) => uri),
  );
  const unlisted = new Set(archived.map(({ uri }) => uri).filter((uri) => !listed.has(uri)));
  const addresses = [...unlisted, ...listed].filter((uri) => !gone.has(uri));
  return { addresses, hasArchive: archive.exists, damagedFiles };
}
