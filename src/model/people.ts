/** The parts of the archive of people, in the order of fetching. Followers are many and cannot be imported. */
export const PEOPLE_PARTS = ["follows", "lists", "mutes", "blocks", "blocked_domains", "followers"] as const;
export type PeoplePart = (typeof PEOPLE_PARTS)[number];

/** What is kept about a follow or a mute, under the server's names. What the server did not tell is absent. */
export interface RelationDetails {
  showing_reblogs?: boolean;
  notifying?: boolean;
  languages?: string[];
  muting_notifications?: boolean;
}

export interface Person extends RelationDetails {
  id: string;
  /** `user@domain`, also for an account on the user's own server. */
  handle: string;
  name: string;
  url?: string;
  mute_expires_at?: string;
}

export interface PeopleList {
  id: string;
  title: string;
  members: Person[];
}

export interface PeopleItems {
  follows: Person;
  lists: PeopleList;
  mutes: Person;
  blocks: Person;
  blocked_domains: string;
  followers: Person;
}

/** Such as `mutes, blocks and blocked domains`. */
export function nameParts(parts: readonly PeoplePart[]): string {
  return parts
    .map((part) => part.replace("_", " "))
    .join(", ")
    .replace(/, ([^,]+)$/, " and $1");
}
