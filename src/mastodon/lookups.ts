import * as v from "valibot";
import type { Author, Status } from "../model/status.ts";
import { type Api, isDenied } from "./api.ts";
import { authorSchema, statusSchema } from "./entities.ts";
import { listOf, optionalText, withKey } from "./lenient.ts";
import { getRelationships } from "./relationships.ts";

const RECENT_POSTS = 20;
/** The most that Mastodon gives of each kind. */
const SEARCH_RESULTS = 40;

export interface Findings {
  accounts: Author[];
  hashtags: { name: string; url?: string }[];
  statuses: Status[];
}

const findingsSchema = withKey(
  "accounts",
  v.object({
    accounts: listOf(authorSchema),
    hashtags: listOf(v.object({ name: v.string(), url: optionalText })),
    statuses: listOf(statusSchema),
  }),
);

/** For a handle or a URL, the server also asks the server that it belongs to. */
export function searchServer(api: Api, q: string): Promise<Findings> {
  return api.get("/api/v2/search", findingsSchema, { q, resolve: "true", limit: String(SEARCH_RESULTS) });
}

/** Newest first. */
export async function getRecentPosts(api: Api, accountId: string): Promise<Status[]> {
  const path = `accounts/${encodeURIComponent(accountId)}/statuses`;
  const schema = v.pipe(
    v.array(v.unknown()),
    v.transform<unknown[], unknown>((items) => items),
    listOf(statusSchema),
  );
  // snac takes no notice of the limit.
  return (await api.get(path, schema, { limit: String(RECENT_POSTS) })).slice(0, RECENT_POSTS);
}

/** The ties to an account that hold, such as `following`. Undefined if the server does not tell this token. */
export async function getTies(api: Api, accountId: string): Promise<string[] | undefined> {
  try {
    const all = await getRelationships(api, [accountId]);
    const ties = all.find((one) => one.id === accountId);
    return ties && Object.keys(ties).filter((tie) => ties[tie] === true);
  } catch (error) {
    if (isDenied(error)) return undefined;
    throw error;
  }
}
