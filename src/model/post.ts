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

export const CONTENT_TYPES = { markdown: "text/markdown", plain: "text/plain" } as const;
export type PostFormat = keyof typeof CONTENT_TYPES;

export interface DraftAttachment {
  path: string;
  description: string;
}

/**
 * A post file's content. An absent field was not mentioned and an empty one was mentioned without a
 * value; an edit keeps the first and clears the second.
 */
export interface Draft {
  body: string;
  warning?: string;
  replyTo?: string;
  replyId?: string;
  attachments?: DraftAttachment[];
  /** Those of a file without `attach=`. In an edit they describe the attachments that the post has. */
  descriptions?: string[];
  format?: PostFormat;
  visibility?: Visibility;
  localOnly?: boolean;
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
  /** The visibility that has to come of it. Absent if that is an account default that cannot be read. */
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
