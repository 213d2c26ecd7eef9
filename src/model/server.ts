export type Software = "mastodon" | "gotosocial" | "pleroma" | "akkoma" | "snac" | "hollo" | "other";

export interface Limits {
  characters: number;
  counting: "mastodon" | "graphemes" | "codepoints";
  charactersPerUrl: number;
  attachments: number;
  imageBytes: number;
  /** The most pixels that a picture may have. Absent when the server does not say. */
  imagePixels?: number;
  videoBytes: number;
  descriptionCharacters: number;
  /** Absent when the server does not say. */
  mimeTypes?: string[];
  pollOptions: number;
  pollOptionCharacters: number;
  pollMinSeconds: number;
  pollMaxSeconds: number;
}

/** The limits of an unmodified Mastodon, assumed until the server has reported its own. */
export const DEFAULT_LIMITS: Limits = {
  characters: 500,
  counting: "mastodon",
  charactersPerUrl: 23,
  attachments: 4,
  imageBytes: 16 * 1024 * 1024,
  videoBytes: 99 * 1024 * 1024,
  descriptionCharacters: 1500,
  pollOptions: 4,
  pollOptionCharacters: 50,
  pollMinSeconds: 300,
  pollMaxSeconds: 2629746,
};

export interface ServerProfile {
  software: Software;
  version: string;
  limits: Limits;
  /** The kinds of markup that a post may be written in, where the server says. */
  contentTypes?: string[];
  /** Who may read the local timeline: `public`, `authenticated` or `disabled`. */
  localFeedAccess?: string;
}

export interface Identity {
  id: string;
  username: string;
  /** Unknown with a token that may not read the account. */
  defaultVisibility?: string;
}

/** A filter of the kind that a server leaves to the client to apply. */
export interface PhraseFilter {
  phrase: string;
  wholeWord: boolean;
  hide: boolean;
  contexts: string[];
  expiresAt?: string;
}

export function versionAtLeast(server: ServerProfile, major: number, minor: number): boolean {
  const [actualMajor = 0, actualMinor = 0] = (server.version.match(/\d+/g) ?? []).map(Number);
  return actualMajor > major || (actualMajor === major && actualMinor >= minor);
}

/** What the library's client tells of a server. */
export interface ServerFacts {
  software: Software;
  version: string;
  limits: Limits;
  supports: Record<"quotes" | "polls" | "scheduling" | "localOnly" | "markdown", boolean>;
}
