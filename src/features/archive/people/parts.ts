import * as v from "valibot";
import { getLists } from "../../../mastodon/accounts.ts";
import { isApiRefusal } from "../../../mastodon/api.ts";
import { TokenError } from "../../../mastodon/errors.ts";
import { getRelationships } from "../../../mastodon/relationships.ts";
import { getOwnCounts, personSchema } from "../../../mastodon/social-graph.ts";
import type { PeopleItems, PeopleList, PeoplePart, Person, RelationDetails } from "../../../model/people.ts";
import { LinkError } from "../../../net/errors.ts";
import { reauthorizeCommand } from "../../../store/account/token.ts";
import type { Session } from "../../../sync/session.ts";
import type { Obstacle } from "./files.ts";
import { FULL_PAGE, type PartReader } from "./part-reader.ts";

/** Without `items` the part could not be read. With both, it lacks only details. */
export interface Outcome<Item> {
  items?: Item[];
  obstacle?: Obstacle;
}

export const NOT_OFFERED: Obstacle = {
  reason: "the server does not give them to apps. Look for an export on its web pages.",
};

export const READERS: { [Part in PeoplePart]: (reader: PartReader) => Promise<Outcome<PeopleItems[Part]>> } =
  {
    follows: async (reader) => {
      const outcome = await connections(reader, "follows");
      if (!outcome.items) return outcome;
      return withDetails(reader, "follows", outcome.items, ({ showing_reblogs, notifying, languages }) => ({
        showing_reblogs,
        notifying,
        languages,
      }));
    },
    lists: async (reader) => ({ items: await lists(reader) }),
    mutes: async (reader) =>
      withDetails(reader, "mutes", await people(reader, "mutes"), ({ muting_notifications }) => ({
        muting_notifications,
      })),
    blocks: async (reader) => ({ items: await people(reader, "blocks") }),
    blocked_domains: async (reader) => ({ items: await reader.all("domain_blocks", v.string()) }),
    followers: (reader) => connections(reader, "followers"),
  };

/** What an error means, if it is one that trying again will not cure. */
export function obstacleIn(error: unknown, { account }: Session): Obstacle | undefined {
  if ((error instanceof TokenError && error.isScope) || isApiRefusal(error, 403)) {
    return { reason: `the token may not read them. Run "${reauthorizeCommand(account)}".`, is_token: true };
  }
  const isMissing =
    isApiRefusal(error, 404, 405, 410) || (error instanceof LinkError && error.status === 501);
  return isMissing ? NOT_OFFERED : undefined;
}

async function people(reader: PartReader, path: string): Promise<Person[]> {
  const found = await reader.all(path, personSchema);
  const isLocal = ({ handle }: Person): boolean => !handle.includes("@");
  if (!found.some(isLocal)) return found;
  const domain = await reader.refresh.localDomain();
  return found.map((person) =>
    isLocal(person) ? { ...person, handle: `${person.handle}@${domain}` } : person,
  );
}

async function connections(reader: PartReader, part: "follows" | "followers"): Promise<Outcome<Person>> {
  const { session, archive } = reader.refresh;
  const { id } = await session.me();
  const items = await people(
    reader,
    `accounts/${encodeURIComponent(id)}/${part === "follows" ? "following" : part}`,
  );
  // A server that hides these, as Mastodon does for a suspended account, answers with an empty list.
  const wouldEmptyCopy = items.length === 0 && archive.read(part)?.items.length;
  if (wouldEmptyCopy && (await getOwnCounts(session.api))[part]) {
    return { obstacle: { reason: "the server lists none, although your profile counts some." } };
  }
  return { items };
}

async function lists(reader: PartReader): Promise<PeopleList[]> {
  const { api } = reader.refresh.session;
  const whole: PeopleList[] = [];
  for (const { id, title } of await reader.once("lists", () => getLists(api))) {
    try {
      whole.push({ id, title, members: await people(reader, `lists/${encodeURIComponent(id)}/accounts`) });
    } catch (error) {
      const wasDeleted = isApiRefusal(error, 404) && !(await getLists(api)).some((list) => list.id === id);
      if (!wasDeleted) throw error;
    }
  }
  return whole;
}

/** Adds the settings of each follow or mute. Where the server does not tell them, those of the last copy stay. */
async function withDetails(
  reader: PartReader,
  part: "follows" | "mutes",
  found: Person[],
  pick: (details: RelationDetails) => RelationDetails,
): Promise<Outcome<Person>> {
  const { session, archive } = reader.refresh;
  const details = new Map<string, RelationDetails>(archive.read(part)?.items.map((old) => [old.id, old]));
  let obstacle: Obstacle | undefined;
  try {
    for (let start = 0; start < found.length; start += FULL_PAGE) {
      const ids = found.slice(start, start + FULL_PAGE).map(({ id }) => id);
      const batch = await reader.once(`relationships ${start}`, () => getRelationships(session.api, ids));
      for (const relationship of batch) details.set(relationship.id, relationship);
    }
  } catch (error) {
    obstacle = obstacleIn(error, session);
    if (!obstacle) throw error;
  }
  return { items: found.map((person) => ({ ...person, ...pick(details.get(person.id) ?? {}) })), obstacle };
}
