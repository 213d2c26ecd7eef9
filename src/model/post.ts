// `src/model` holds the types that every layer shares, and the rules that need no file or network.
//
// - `post` is what the user writes and what is sent. `status` is what a server sends back.
// - `queue` and `delivery` describe the outbox, `timeline` and `timeline-state` what is received, and `state`
//   is the shape of `state.json`, which holds both.
// - `server` and `post-support` say what a server can do, and `audience` decides who may see a post,
//   within the `intent` that was recorded for it.

/** Widest first. */
export const VISIBILITIES = ["public", "unlisted", "private", "direct"] as const;
export type Visibility = (typeof VISIBILITIES)[number];

export const VISIBILITY_NAMES: ReadonlyMap<string, Visibility | "default"> = new Map([
  ["default", "default"],
  ["public", "public"],
  ["unlisted", "unlisted"],
  ["private", "private"],
  ["followersonly", "private"],
  ["direct", "direct"],
  ["dm", "direct"],
]);

export function isVisibility(value: string | undefined): value is Visibility {
  return VISIBILITIES.includes(value as Visibility);
}

export function isWider(one: Visibility, other: Visibility): boolean {
  return VISIBILITIES.indexOf(one) < VISIBILITIES.indexOf(other);
}

/** The widest that a post may be. `unknown`: there was such a limit or may have been, and it is lost. */
export type Ceiling = Visibility | "unknown";

export const CONTENT_TYPES = { markdown: "text/markdown", plain: "text/plain" } as const;
export type PostFormat = keyof typeof CONTENT_TYPES;

export interface DraftAttachment {
  path: string;
  description: string;
}

/**
 * A post file's content. An absent field means that the file has no such header, and an empty one that the
 * header has no value. An edit leaves an absent field as it is on the server, and clears an empty one.
 */
export interface Draft {
  body: string;
  warning?: string;
  replyTo?: string;
  replyId?: string;
  attachments?: DraftAttachment[];
  /**
   * The descriptions in a file without `attach=`. In an edit they apply to the post's existing attachments.
   */
  descriptions?: string[];
  format?: PostFormat;
  visibility?: Visibility;
  /** The limit for a post without `visibility`. It is no header, but comes from the post's `Intent`. */
  widest?: Ceiling;
  localOnly?: boolean;
  /** If absent, a post is encrypted if it replies to an encrypted one. */
  encrypt?: boolean;
  language?: string;
  sensitive?: boolean;
  quote?: string;
  poll?: string[];
  pollExpires?: string;
  pollMultiple?: boolean;
  at?: string;
}

/** What is asked of the server, with every reference resolved. */
export interface PostRequest {
  text: string;
  warning: string;
  mediaIds: string[];
  /** Absent where it is left to the server. */
  visibility?: Visibility;
  /**
   * The visibility that the published post must have. Absent if it depends on an account default that cannot
   * be read.
   */
  meant?: Visibility;
  localOnly?: boolean;
  replyToId?: string;
  quoteId?: string;
  language?: string;
  sensitive?: boolean;
  poll?: { options: string[]; seconds: number; multiple: boolean; hidesTotals?: boolean };
  contentType?: string;
  /** For an edit: new descriptions of attachments that stay. */
  descriptions?: { id: string; description: string }[];
  scheduledAt?: string;
}

export function isEmptyDraft(draft: Draft): boolean {
  return draft.body === "" && !draft.attachments?.length && !draft.quote && !draft.poll?.length;
}

/**
 * Whether the post has a content warning and no text. Mastodon then makes the warning the text. If such a
 * post is scheduled, it loses both the warning and the sensitive mark that a warning implies.
 */
export function isOnlyWarning({ body, warning }: Draft): boolean {
  return body.trim() === "" && Boolean(warning);
}
