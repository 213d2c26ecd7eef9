/** Field meanings: https://docs.joinmastodon.org/entities/Status/ */
export interface Status {
  id: string;
  uri: string;
  url?: string;
  createdAt: string;
  editedAt?: string;
  author: Author;
  html: string;
  /** The text as typed, which some servers include for one's own posts. */
  source?: string;
  warning: string;
  sensitive: boolean;
  /** A string, since servers add their own values, such as `local`. */
  visibility: string;
  /** The post does not leave its server, whatever its visibility. */
  localOnly: boolean;
  /** The name of the app that made the post, where the server tells it. */
  application?: string;
  language?: string;
  replyToId?: string;
  replyToAuthorId?: string;
  boosted?: Status;
  quote?: Quote;
  poll?: Poll;
  card?: Card;
  attachments: Attachment[];
  mentions: Mention[];
  tags: string[];
  emojis: CustomEmoji[];
  /** The markup in which it was typed, such as `text/markdown`, where the server tells it. */
  contentType?: string;
  /** Whether the user may quote it: `automatic`, `manual`, `denied` or `unknown`. */
  quoteApproval?: string;
  filters: FilterMatch[];
  counts: { favs: number; boosts: number; replies: number };
  faved: boolean;
  boostedByMe: boolean;
  bookmarked: boolean;
  pinned: boolean;
  threadMuted?: boolean;
  /** What msync has found out about an encrypted message. It never comes from a server. */
  encrypted?: string;
  /** The text of a decrypted message, which stands in place of `html`. */
  plainText?: string;
}

export interface Author {
  id: string;
  acct: string;
  name: string;
  url?: string;
  bot: boolean;
  emojis?: CustomEmoji[];
  /** The handle of the account that this one has moved to. */
  movedTo?: string;
  bioHtml?: string;
  /** `fieldsOf` gives them as plain text. */
  fields?: { name: string; html: string }[];
  counts?: { posts: number; followers: number; follows: number };
  /** They approve each follower. */
  isLocked?: boolean;
}

/** A row of a profile's table, in plain text. */
export interface ProfileField {
  name: string;
  value: string;
}

export interface CustomEmoji {
  shortcode: string;
  url: string;
}

export interface Attachment {
  id: string;
  type: string;
  url?: string;
  previewUrl?: string;
  /** Where the author's own server has it. */
  remoteUrl?: string;
  description: string;
}

export interface Mention {
  acct: string;
  url: string;
}

export interface Poll {
  id: string;
  expiresAt?: string;
  expired: boolean;
  multiple: boolean;
  votes: number;
  /** How many people have voted. */
  voters?: number;
  voted: boolean;
  ownVotes: number[];
  /** `votes` is absent while the totals are hidden. */
  options: { title: string; votes?: number }[];
}

export interface Quote {
  state: string;
  status?: Status;
}

export interface Card {
  url: string;
  title: string;
}

export interface FilterMatch {
  title: string;
  action: string;
  contexts: string[];
  expiresAt?: string;
}

export interface Notification {
  id: string;
  type: string;
  createdAt: string;
  author: Author;
  status?: Status;
  emoji?: string;
  /** What a notification without a post is about: a report, a warning, a new account. */
  detail?: string;
  /**
   * The server's notification policy has held it back, for example as coming from a stranger, until the user
   * accepts it.
   */
  isHeldBack: boolean;
}

/** As much of a post as it takes to turn its HTML into text. */
export type Markup = Pick<Status, "html" | "uri" | "url" | "author" | "mentions" | "tags" | "quote">;

/** The post itself, or the post that a boost stands for. */
export function originalOf(status: Status): Status {
  return status.boosted ?? status;
}
