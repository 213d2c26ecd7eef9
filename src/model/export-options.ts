/** The options of `msync export`, under the same names. docs/reference/export.md explains them. */
export interface ExportOptions {
  /** `markdown` (the default), `obsidian`, `json`, `html`, or `csv`, which takes no other option. */
  format?: string;
  /** The archived timeline. The default is `posts`. */
  from?: string;
  /** The path of a Liquid template. */
  template?: string;
  filename?: string;
  /** A folder, or `bundle`. */
  media?: string;
  mediaUrl?: string;
  timezone?: string;
  withReplies?: boolean;
  prune?: boolean;
  /** The default is public and unlisted. */
  visibility?: string[];
  threaded?: boolean;
  excludeReplies?: boolean;
  excludeReblogs?: boolean;
  /** Leaves out the posts that `msync announce` made. */
  excludeAnnouncements?: boolean;
  onlyMedia?: boolean;
  pinned?: boolean;
  includeDeleted?: boolean;
  includeLocalOnly?: boolean;
  tagged?: string[];
  /** A date such as `2027-01-05`, or an age such as `3d`. */
  since?: string;
  until?: string;
  sinceId?: string;
  maxId?: string;
  limit?: number;
}
