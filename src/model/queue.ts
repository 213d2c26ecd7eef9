export interface QueueKindRow {
  verb: string;
  undo?: string;
  /** What follows the verb in `sync.queue`. */
  takes: "status" | "account" | "file" | "vote" | "edit" | "domain" | "member" | "text";
  /** Whether the order of such entries shows on the server, so that they have to be sent in order. */
  ordered?: boolean;
  /**
   * Which of its two verbs does what the other cannot put right. A block ends follows both ways, and an account
   * that has been unfollowed may not accept the user again.
   */
  lasting?: "verb" | "undo";
}

export const QUEUE_KINDS = {
  fav: { verb: "FAV", undo: "UNFAV", takes: "status" },
  boost: { verb: "BOOST", undo: "UNBOOST", takes: "status", ordered: true },
  bookmark: { verb: "BOOKMARK", undo: "UNBOOKMARK", takes: "status", ordered: true },
  post: { verb: "POST", undo: "UNPOST", takes: "file", ordered: true },
  context: { verb: "CONTEXT", takes: "status" },
  media: { verb: "MEDIA", takes: "status" },
  vote: { verb: "VOTE", takes: "vote" },
  edit: { verb: "EDIT", takes: "edit" },
  follow: { verb: "FOLLOW", undo: "UNFOLLOW", takes: "account", lasting: "undo" },
  mute: { verb: "MUTE", undo: "UNMUTE", takes: "account" },
  block: { verb: "BLOCK", undo: "UNBLOCK", takes: "account", lasting: "verb" },
  pin: { verb: "PIN", undo: "UNPIN", takes: "status", ordered: true },
  "mute-thread": { verb: "MUTE-THREAD", undo: "UNMUTE-THREAD", takes: "status" },
  "block-domain": { verb: "BLOCK-DOMAIN", undo: "UNBLOCK-DOMAIN", takes: "domain", lasting: "verb" },
  accept: { verb: "ACCEPT", takes: "account" },
  reject: { verb: "REJECT", takes: "account" },
  // In order, or two entries could each make the list.
  list: { verb: "LIST", undo: "UNLIST", takes: "member", ordered: true },
  profile: { verb: "PROFILE", takes: "text", ordered: true },
  whois: { verb: "WHOIS", takes: "account" },
  search: { verb: "SEARCH", takes: "text" },
} as const satisfies Record<string, QueueKindRow>;

/** The verb of a new post that is to be encrypted. A program that does not know it cannot send the file. */
export const ENCRYPT_VERB = "ENCRYPT";

export type QueueKind = keyof typeof QUEUE_KINDS;
export const QUEUE_KIND_NAMES = Object.keys(QUEUE_KINDS) as QueueKind[];

export function kindRow(kind: QueueKind): QueueKindRow {
  return QUEUE_KINDS[kind];
}

export function isAboutPost(kind: QueueKind): boolean {
  return ["status", "file", "vote", "edit"].includes(kindRow(kind).takes);
}

/** Whether `word` names this kind in a command. `block` is also the word for blocking a domain. */
export function isTypedAs(kind: QueueKind, word: string): boolean {
  return kind === word || (kind === "block-domain" && word === "block");
}

export interface QueueEntry {
  /** The entry's line in its standard spelling, by which the state and the log refer to it. */
  line: string;
  kind: QueueKind;
  undo: boolean;
  /** The status, account or tag acted on; empty for a new post. */
  target: string;
  /** The name in `queuedposts/`, for a post or an edit. */
  file?: string;
  /** It is a new post, and its line has `ENCRYPT_VERB`. */
  isEncrypted?: boolean;
  choices?: string[];
  /** How long a mute lasts, as it was typed, such as `7d`. */
  duration?: string;
}

export type FileEntry = QueueEntry & { file: string };

export function hasFile(entry: QueueEntry): entry is FileEntry {
  return entry.file !== undefined;
}

export function isNewPost(entry: QueueEntry): entry is FileEntry {
  return entry.kind === "post" && !entry.undo;
}
