// Recognises an entry that `msync export` made from a post, which must not go back to the server. Nothing that
// export could write into a file survives every generator and theme, so entries are compared with the archives.

import path from "node:path";
import { unescapeFileName } from "../../../formats/account/file-name.ts";
import { statusText } from "../../../formats/html/to-text.ts";
import { foldText } from "../../../formats/text/text.ts";
import { identityOf } from "../../../model/ids.ts";
import { originalOf, type Status } from "../../../model/status.ts";
import { isoTime, SECOND } from "../../../model/time.ts";
import type { Account } from "../../../store/account/account.ts";
import { allAccounts } from "../../../store/account/accounts.ts";
import { Archive, archivedTimelines, load } from "../../archive/index.ts";
import type { Entry } from "../feed/feed.ts";

/** A shorter number in a link is more likely a date or the blog's own. */
const POSSIBLE_ID = /[\da-f]{8}(?:-[\da-f]{4}){3}-[\da-f]{12}|[\da-z]{12,}/gi;
/** Numbers of letters. */
const [SHORT, OPENING] = [10, 20];

function lettersOf(text: string): string {
  return foldText(text.replace(/https?:\/\/\S+/g, "")).replace(/[^\p{L}\p{N}]/gu, "");
}

function wordsOf(status: Status): string {
  const post = originalOf(status);
  const words = [post.warning, statusText(post), ...post.attachments.map(({ description }) => description)];
  // Export calls a post without words "Untitled".
  return lettersOf(words.join(" ")) || "untitled";
}

/** A blog that federates by itself, or a bot that follows its feed, has posts with the entry's time and words. */
function isAbout(status: Status, { link }: Entry): boolean {
  if (!link) return false;
  const { url, uri, html } = originalOf(status);
  return url === link || uri === link || html.replaceAll("&amp;", "&").includes(`"${link}"`);
}

/** Either begins with words that the other has. A few letters prove something only at the very start. */
function sharesWords(status: Status, { title, summary }: Entry): boolean {
  const words = wordsOf(status);
  const texts = [title, summary].map(lettersOf).filter(Boolean);
  const isIn = (whole: string, text: string): boolean =>
    text.length < SHORT ? whole.startsWith(text) : whole.includes(text.slice(0, OPENING));
  return texts.length === 0 || texts.some((text) => isIn(words, text) || isIn(text, words));
}

const secondOf = (time: number): number => Math.floor(time / SECOND);

export class ExportedPosts {
  private readonly archives: Archive[];
  private byId?: Map<string, () => Status | undefined>;
  /** The posts of each month that has been asked for, by the second in which they were written. */
  private readonly months = new Map<string, Map<number, (() => Status | undefined)[]>>();

  /** A blog may show one account's posts and be announced by another. */
  constructor(account: Account) {
    this.archives = allAccounts({ home: path.dirname(account.folder) }).flatMap((one) =>
      archivedTimelines(one).map((timeline) => new Archive(one, timeline)),
    );
  }

  /**
   * Two of three signs make an entry a post's copy: the post's id, by which export names a file, its time, and its
   * first words. One alone is also found in an entry that merely discusses the post.
   */
  has(entry: Entry): boolean {
    const { id, link, date } = entry;
    const isCopy = (status: Status): boolean => !isAbout(status, entry) && sharesWords(status, entry);
    const hasTime = (status: Status): boolean =>
      date === undefined || secondOf(Date.parse(status.createdAt)) === secondOf(date);
    const named = (`${id} ${link}`.match(POSSIBLE_ID) ?? []).flatMap((word) => this.postCalled(word) ?? []);
    if (named.some((status) => isCopy(status) || (hasTime(status) && !isAbout(status, entry)))) return true;
    return date !== undefined && this.postsAt(date).some(isCopy);
  }

  private postCalled(id: string): Status | undefined {
    this.byId ??= new Map(
      this.archives.flatMap((archive) =>
        archive.files().map((file) => {
          const name = unescapeFileName(path.basename(file, ".json")).toLowerCase();
          return [name, (): Status | undefined => load(archive, file)?.status] as const;
        }),
      ),
    );
    return this.byId.get(identityOf(id).toLowerCase())?.();
  }

  private postsAt(time: number): Status[] {
    const month = isoTime(time).slice(0, 7);
    let posts = this.months.get(month);
    if (!posts) {
      posts = new Map();
      for (const archive of this.archives) {
        for (const file of archive.files(month, month)) {
          const read = (): Status | undefined => load(archive, file)?.status;
          const second = secondOf(Date.parse(read()?.createdAt ?? ""));
          posts.set(second, [...(posts.get(second) ?? []), read]);
        }
      }
      this.months.set(month, posts);
    }
    return (posts.get(secondOf(time)) ?? []).flatMap((read) => read() ?? []);
  }
}
