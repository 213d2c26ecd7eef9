// Finds the copies that a file synchroniser has made of an account's files. msync never acts on one.
import path from "node:path";
import { certainOriginalOf, originalOf } from "../formats/account/conflict-name.ts";
import { listFileOf, parseTimelineName } from "../formats/list/timeline-name.ts";
import type { ConflictCopy } from "../model/results.ts";
import { HOOK_NAMES } from "../model/state.ts";
import { TIMELINES } from "../model/timeline.ts";
import { isCopyOfAccount } from "./account/accounts.ts";
import { namesIn } from "./disk/files.ts";
import type { Outbox } from "./outbox/outbox.ts";

/** The names that msync gives to files, by folder. Elsewhere a copy is known by the original beside it. */
const FIXED_NAMES: Record<string, readonly string[]> = {
  "": [
    ...Object.values(TIMELINES).map(({ file }) => file),
    ..."user.config sync.queue state.json read.json marked.json keys.json announcements.json".split(" "),
    ..."log.jsonl mentions.jsonl deleted.jsonl encrypted.jsonl announced.jsonl".split(" "),
    ..."queuedposts queuedmedia drafts unsent proposals hooks fetched archive blog".split(" "),
  ],
  hooks: HOOK_NAMES,
  blog: ["hidden-comments.txt", "replies.json"],
};
const FREELY_NAMED = ["queuedposts", "unsent", "drafts", "lists", "tags", "users", "fetched"];

const REMEDIES: [original: RegExp, remedy: string][] = [
  [
    /^sync\.queue$/,
    'Nothing is sent from it. Move the lines that are still to be sent into sync.queue ("msync log" shows what has gone)',
  ],
  [/^user\.config$/, "Its settings do not count. Move those that you want into user.config"],
  [
    /^(queuedposts|unsent|drafts)\b/,
    'Nothing is sent from it. If it has the text that you want, put that into the original, or queue it with "msync queue post"',
  ],
  [
    /^\.\.\//,
    "It is not synced. Move what you need from its queue, posts and lists into the account's own folder",
  ],
  [/\.list$/, "Move any entries that the original lacks into that"],
  [
    /^state\.json$/,
    'Let only one machine sync this folder. Check in "msync queue print" that nothing is queued that the other has sent',
  ],
  [
    /^keys\.json$/,
    'It may have secret keys that the original lacks. Make sure with "msync key list" that you miss none',
  ],
  [/^/, "It is not used. Keep what you need of it"],
];
const IS_A_COPY = " looks like a file synchroniser's conflict copy of ";
/** More would push the other problems out of a sync's record, and `--quiet` would repeat them. */
const MOST_TOLD = 10;

export function conflictCopies({ account, queue, deliveries, store }: Outbox): ConflictCopy[] {
  const inUse = new Set([
    ...[...queue.entries, ...deliveries].flatMap(({ file }) => [`queuedposts/${file}`, `unsent/${file}`]),
    ...Object.keys(store.current.timelines).map((name) => listFileOf(parseTimelineName(name))),
  ]);
  const drafts = namesIn(account.path("drafts")).map((name) => `drafts/${name}`);
  const copyOf = (original: string, file: string): ConflictCopy => ({
    file: account.path(file),
    copy_of: account.path(original),
    remedy: `${REMEDIES.find(([kind]) => kind.test(original))?.[1]}, then delete the copy.`,
  });
  const ofFolder = namesIn(account.path(".."))
    .filter((name) => isCopyOfAccount(name, account.name))
    .map((name) => copyOf(`../${account.name}`, `../${name}`));
  const ofFiles = [...Object.keys(FIXED_NAMES), ...FREELY_NAMED, ...drafts].flatMap((folder) => {
    const names = namesIn(account.path(folder));
    const originals = new Set(FIXED_NAMES[folder] ?? names);
    const inFolder = (name: string): string => path.posix.join(folder, name);
    return names.flatMap((name) => {
      if (inUse.has(inFolder(name))) return [];
      // A queued post's original is gone once it is sent.
      const isOriginal = (other: string): boolean => originals.has(other) || inUse.has(inFolder(other));
      const original =
        originalOf(name, isOriginal) ?? (FREELY_NAMED.includes(folder) ? certainOriginalOf(name) : undefined);
      return original ? copyOf(inFolder(original), inFolder(name)) : [];
    });
  });
  return [...ofFolder, ...ofFiles];
}

export function conflictWarnings(copies: ConflictCopy[]): string[] {
  const told = copies.slice(0, MOST_TOLD);
  return [
    ...told.map(({ file, copy_of, remedy }) => `${file}${IS_A_COPY}${path.basename(copy_of)}. ${remedy}`),
    ...(copies.length > MOST_TOLD
      ? [`Each of ${copies.length} files${IS_A_COPY}another. "msync status" names them all.`]
      : []),
  ];
}
