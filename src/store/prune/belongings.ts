// What entries have outside their lists: media, fetched threads, and records by a post's id. Such a thing is
// "released" by an entry that goes and "held" by whatever stays. It goes if it is released and not held.
import fs from "node:fs";
import { hashOf } from "../../formats/account/file-name.ts";
import { type ListEntry, parseListEntry } from "../../formats/list/parse.ts";
import { identityOf } from "../../model/ids.ts";
import type { Account } from "../account/account.ts";
import type { StateFile } from "../account/state-file.ts";
import { ifPresent, namesIn, readVersionedJson, replaceFile, versionedJson } from "../disk/files.ts";
import { splitEntries } from "../lists/list-files.ts";
import { forgetMentions, idsWithMentions } from "../lists/mention-records.ts";
import { saveWantedDownloads, wantedDownloads } from "../media/media-files.ts";

/** What was released and could not go yet, since no entry is left to release it again. */
const RECORD = ".pruned/released.json";
const FORMAT_VERSION = 1;
const POST_LINE = /^(?:\ufeff)?(?:status id|original id|reply to|quote id): (\S+)/gm;
const MEDIA_LINE = /^(?:quote )?attached: (.*\S)|media[\\/]([0-9a-f]{20})/gm;
const THREAD_NAME = /^[^.].*\.list$/;

/** A download has several files while it is under way, or if its first name had the wrong ending. */
const withoutEnding = (file: string): string => file.replace(/\..*/, "");

/** Each thing is known by a key: `media/HASH`, `fetched/NAME.list` or `post IDENTITY`. */
export class Belongings {
  /** Only what exists is followed, so memory does not grow with the lists. */
  private readonly existing = new Map<string, { isReleased?: true; isHeld?: true }>();
  private readonly threadsByPost = new Map<string, string[]>();
  private readonly mediaFiles: string[];
  private readonly hasMedia: boolean;
  private readonly account: Account;
  readonly threads: string[];

  constructor(private readonly store: StateFile) {
    const { account } = store;
    this.account = account;
    const filesIn = (folder: string): string[] =>
      (ifPresent(() => fs.readdirSync(account.path(folder), { withFileTypes: true })) ?? [])
        .filter((child) => child.isFile())
        .map(({ name }) => `${folder}/${name}`);
    this.mediaFiles = filesIn("media");
    this.threads = filesIn("fetched").filter((file) => THREAD_NAME.test(file.slice("fetched/".length)));
    const media = [...this.mediaFiles, ...wantedDownloads(account).map(({ file }) => file)].map(
      withoutEnding,
    );
    this.hasMedia = media.length > 0;
    const posts = [...idsWithMentions(account), ...store.current.wantedThreads.map(identityOf)];
    for (const key of [...media, ...this.threads, ...posts.map((id) => `post ${id}`)]) {
      this.existing.set(key, {});
    }
    for (const file of this.threads) {
      for (const [, id = ""] of this.textOf(file).matchAll(/^status id: (\S+)/gm)) {
        // A copy, since a part of a string keeps the whole text in memory.
        const post = Buffer.from(identityOf(id)).toString();
        this.threadsByPost.set(post, [...(this.threadsByPost.get(post) ?? []), file]);
      }
    }
    const { keys } = readVersionedJson<{ keys: string[] }>(account.path(RECORD), FORMAT_VERSION) ?? {};
    this.mark(Array.isArray(keys) ? keys : [], "isReleased");
  }

  /** These take the text of any number of entries. */
  release(text: string): void {
    this.mark(this.keysIn(text), "isReleased");
  }

  hold(text: string): void {
    this.mark(this.keysIn(text), "isHeld");
  }

  holdAll(): void {
    this.mark(this.existing.keys(), "isHeld");
  }

  /** For media that something other than an entry uses. Its copy in the archive would do as well. */
  holdUnarchived(urls: Iterable<string>): void {
    const archived = new Set(namesIn(this.account.path("archive/media")).map(withoutEnding));
    for (const url of urls) if (!archived.has(hashOf(url))) this.mark([`media/${hashOf(url)}`], "isHeld");
  }

  /** Call it once all lists are counted. A thread that stays holds what it uses, but no other thread. */
  settleThreads(mayGo: (file: string, entries: [string, ListEntry][]) => boolean): void {
    for (const file of this.threads) {
      const text = this.textOf(file);
      const entries = (): [string, ListEntry][] =>
        splitEntries(text).map((one) => [one, parseListEntry(one)]);
      if (this.goes(file) && !mayGo(file, entries())) this.mark([file], "isHeld");
      const keys = [...this.keysIn(text)].filter((key) => !key.startsWith("fetched/"));
      this.mark(keys, this.goes(file) ? "isReleased" : "isHeld");
    }
  }

  /** `kind` is how the keys start. */
  anyGoes(kind = ""): boolean {
    return [...this.existing.keys()].some((key) => key.startsWith(kind) && this.goes(key));
  }

  get goingMedia(): string[] {
    return this.mediaFiles.filter((file) => this.goes(withoutEnding(file)));
  }

  get goingThreads(): string[] {
    return this.threads.filter((file) => this.goes(file));
  }

  /** Call it before the lists are cut, since only their entries tell whose these files are. */
  removeFiles(): void {
    const { account } = this;
    const wanted = wantedDownloads(account);
    // Saving also drops the downloads that are done, which would otherwise be wanted again once their files are gone.
    const stillWanted = wanted.filter(({ file }) => !this.goes(withoutEnding(file)));
    if (this.anyGoes("media/")) saveWantedDownloads(account, stillWanted);
    // The media go first, which makes room on a full disk for the writes that follow.
    for (const file of this.goingMedia) fs.rmSync(account.path(file), { force: true });
    const keys = [...this.existing].flatMap(([key, { isReleased, isHeld }]) =>
      isReleased && (isHeld || !key.startsWith("media/")) ? key : [],
    );
    if (keys.length > 0) replaceFile(account.path(RECORD), versionedJson(FORMAT_VERSION, { keys }));
    else fs.rmSync(account.path(RECORD), { force: true });
    for (const file of this.goingThreads) fs.rmSync(account.path(file), { force: true });
  }

  /** Call it after the lists are cut, since a reply to a post without its record could mention the wrong people. */
  removeRecords(): void {
    const goes = (id: string): boolean => this.goes(`post ${identityOf(id)}`);
    forgetMentions(this.account, goes);
    if (!this.store.current.wantedThreads.some(goes)) return;
    this.store.update((state) => {
      state.wantedThreads = state.wantedThreads.filter((id) => !goes(id));
    });
  }

  private goes(key: string): boolean {
    const { isReleased, isHeld } = this.existing.get(key) ?? {};
    return isReleased === true && !isHeld;
  }

  private mark(keys: Iterable<string>, mark: "isReleased" | "isHeld"): void {
    for (const key of keys) {
      const thing = this.existing.get(key);
      if (thing) thing[mark] = true;
    }
  }

  private *keysIn(text: string): Generator<string> {
    if (this.existing.size === 0) return;
    for (const [, id = ""] of text.matchAll(POST_LINE)) {
      yield `post ${identityOf(id)}`;
      yield* this.threadsByPost.get(identityOf(id)) ?? [];
    }
    if (!this.hasMedia) return;
    for (const [, url, hash] of text.matchAll(MEDIA_LINE)) yield `media/${url ? hashOf(url) : hash}`;
  }

  private textOf(file: string): string {
    return ifPresent(() => fs.readFileSync(this.account.path(file), "utf8")) ?? "";
  }
}
