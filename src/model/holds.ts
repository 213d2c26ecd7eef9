// A hold keeps an entry in the queue, unsent, until something releases it. Its reason is only ever shown:
// whatever has to tell one hold from another asks this table.
import { WHY_ENCRYPTED } from "./intent.ts";
import { isNewPost, type QueueEntry } from "./queue.ts";

/**
 * `retry` is a plain `queue retry`; naming the entry there releases any hold. `edit` is a change to the entry's
 * file, `parent` a post for it to reply to, `token` another login, and `key` a `key add` for one of its recipients.
 */
export type Release = "retry" | "edit" | "parent" | "token" | "key";

/** The commands and paths that a remedy names. */
export interface RemedyTerms {
  entry: QueueEntry;
  /** A whole `msync queue` command for this account, in quotes. */
  command(words: string): string;
  retry: string;
  remove: string;
  login: string;
  file: string;
  queueFile: string;
  unsentFolder: string;
}

interface HoldRow {
  releasedBy: Release[];
  reason(detail: string, aside?: string): string;
  remedy(terms: RemedyTerms): string;
}

const HOLDS = {
  /** msync or the server has found something against it. */
  unsendable: { releasedBy: ["retry", "edit"], reason: (fault) => fault, remedy: mendOrRemove },
  /** The same, for a reply that is to be encrypted only because its parent is. Its line does not show that. */
  "encrypted reply": {
    releasedBy: ["retry", "edit", "key"],
    reason: (fault) => `${fault}. ${WHY_ENCRYPTED}`,
    remedy: mendOrRemove,
  },
  "unknown parent": {
    releasedBy: ["retry", "edit", "parent"],
    reason: (label) => `reply_to=${label} names no queued or published post`,
    remedy: mendOrRemove,
  },
  orphan: {
    releasedBy: ["retry", "edit", "parent"],
    reason: (label, why) =>
      `reply_to=${label} names no queued or published post: the post it replies to has left the queue${why ? ` (${why})` : ""}`,
    remedy: ({ unsentFolder, file, remove }) =>
      `Queue that post again from ${unsentFolder}, or change reply_to= in ${file} (to "none" for no reply), or run ${remove}.`,
  },
  scope: {
    releasedBy: ["retry", "edit", "token"],
    reason: () => "your login does not have the permission (scope) for this",
    remedy: ({ login }) => `Run ${login}, and the next sync sends it.`,
  },
  /** It may be on the server already. Its stage is `doubtful`, which keeps the attempt. */
  doubt: { releasedBy: [], reason: (grounds) => grounds, remedy: lookOnServer },
} satisfies Record<string, HoldRow>;

export type HoldKind = keyof typeof HOLDS;

export interface Hold {
  kind: HoldKind;
  reason: string;
  /** The hashes of the file and of the token with which it was held. Another one is an `edit`, or a new `token`. */
  fingerprint?: string;
  tokenHash?: string;
}

function rowOf(kind: HoldKind): HoldRow {
  return HOLDS[kind];
}

export function isHoldKind(word: string | undefined): word is HoldKind {
  return Object.hasOwn(HOLDS, word ?? "");
}

export function holdFor(kind: HoldKind, detail = "", aside?: string): Hold {
  return { kind, reason: rowOf(kind).reason(detail, aside) };
}

export function isReleasedBy(hold: Hold | undefined, release: Release): boolean {
  return hold !== undefined && rowOf(hold.kind).releasedBy.includes(release);
}

export function remedyOf({ kind }: Hold, terms: RemedyTerms): string {
  return rowOf(kind).remedy(terms);
}

function mendOrRemove({ entry, command, retry, remove, file, queueFile }: RemedyTerms): string {
  if (entry.kind === "profile") {
    return `Amend it with "msync queue profile", or run ${command("retry profile")} or ${command("remove profile")}.`;
  }
  if (entry.file) return `Edit ${file}, or run ${retry} or ${remove}.`;
  return entry.undo ? `Run ${retry}, or delete its line from ${queueFile}.` : `Run ${retry} or ${remove}.`;
}

function lookOnServer(terms: RemedyTerms): string {
  const { entry, retry, remove } = terms;
  const look = entry.isEncrypted
    ? "Look at your direct messages. If its last part is there (such as 3/3)"
    : "Look at your profile. If it is there";
  return isNewPost(entry) ? `${look}, run ${remove}; if not, ${retry} sends it.` : mendOrRemove(terms);
}
