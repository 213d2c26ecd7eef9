// Recognises an entry that `msync export` made from a post, which must not go back to the server. Nothing that
// export could write into a file survives every generator and theme, so entries are compared with the archives.

import path from "node:path";
import { load } from "../export/catalogue.ts";
import { unescapeFileName } from "../formats/account/file-name.ts";
import { statusText } from "../formats/html/to-text.ts";
import { foldText } from "../formats/text/text.ts";
import { identityOf } from "../model/ids.ts";
import { originalOf, type Status } from "../model/status.ts";
import { isoTime, SECOND } from "../model/time.ts";
import type { Account } from "../store/account/account.ts";
import { allAccounts } from "../store/account/accounts.ts";
import { Archive } from "../store/archive/archive.ts";
import { archivedTimelines } from "../store/archive/archived-timelines.ts";
import type { Entry } from "./feed.ts";

/** A shorter number in a link is more likely a date or the blog's own. */
const POSSIBLE_ID = /[\da-f]{8}(?:-[\da-f]{4}){3}-[\da-f]{12}|[\da-z]{12,}/gi;

function lettersOf(text: string): string {
  return foldText(text.replace(/https?:\/\/\S+/g, "")).replace(/[^\p{L}\p{N}]/gu, "");
}

function wordsOf(status: Status): string {
  const post = originalOf(status);
  const words = [post.warning, statusText(post), ...post.attachments.map(({ description }) => description)];
  // Export calls a post without words "Untitled".
  return lettersOf(words.join(" ")) || "untitled";
}

export class ExportedPosts {
  private readonly archives: Archive[];
  private ids?: Set<string>;
  /** The posts of each month that has been asked for, by the second in which they were written. */
  private readonly months = new Map<string, Map<number, (() => Status | undefined)[]>>();

  /** A blog may show one account's posts and be announced by another. */
  constructor(account: Account) {
    this.archives = allAccounts({ home: path.dirname(account.folder) }).flatMap((one) =>
      archivedTimelines(one).map((timeline) => new Archive(one, timeline)),
    );
  }

  /** Export names a file by its post's id. With another `--filename`, the post's time and first words remain. */
  has({ id, link, title, summary, date }: Entry): boolean {
    this.ids ??= new Set(
      this.archives.flatMap((archive) =>
        archive.files().map((file) => unescapeFileName(path.basename(file, ".json")).toLowerCase()),
      ),
    );
    const named = `${id} ${link}`.match(POSSIBLE_ID) ?? [];
    if (named.some((word) => this.ids?.has(identityOf(word).toLowerCase()))) return true;
    if (date === undefined) return false;
    const openings = [title, summary].map((text) => lettersOf(text).slice(0, 20)).filter(Boolean);
    return this.postsAt(date).some(
      (status) => openings.length === 0 || openings.some((opening) => wordsOf(status).includes(opening)),
    );
  }

  private postsAt(time: number): Status[] {
    const month = isoTime(time).slice(0, 7);
    let posts = this.months.get(month);
    if (!posts) {
      posts = new Map();
      for (const archive of this.archives) {
        for (const file of archive.files(month, month)) {
          const read = (): Status | undefined => load(archive, file)?.status;
          const second = Math.floor(Date.parse(read()?.createdAt ?? "") / SECOND);
          posts.set(second, [...(posts.get(second) ?? []), read]);
        }
      }
      this.months.set(month, posts);
    }
    return (posts.get(Math.floor(time / SECOND)) ?? []).flatMap((read) => read() ?? []);
  }
}
