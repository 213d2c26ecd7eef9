import { compareIds, identityOf } from "../model/ids.ts";
import { originalOf, type Status } from "../model/status.ts";
import { type Api, unlessMissing } from "./api.ts";
import { contextSchema, type Sourced } from "./entities.ts";
import type { Quirks } from "./quirks.ts";
import { statusPath } from "./statuses.ts";

const MAX_CLIMBS = 10;
const MAX_SHALLOW_REQUESTS = 200;

interface Context {
  ancestors: Sourced[];
  descendants: Sourced[];
}

async function getContext(api: Api, id: string): Promise<Context> {
  const { ancestors = [], descendants = [] } =
    (await unlessMissing(api.get(statusPath(id, "/context"), contextSchema))) ?? {};
  // snac puts boosts into a context.
  const unwrap = ({ status, json }: Sourced): Sourced => ({
    status: originalOf(status),
    json: status.boosted ? (json as { reblog: unknown }).reblog : json,
  });
  return { ancestors: ancestors.map(unwrap), descendants: descendants.map(unwrap) };
}

/** All the replies below a post. */
export async function getReplies(api: Api, quirks: Quirks, id: string, known?: Context): Promise<Sourced[]> {
  const replies = [...(known ?? (await getContext(api, id))).descendants];
  if (!quirks.shallowContext) return replies;
  const seen = new Set([id, ...replies.map(({ status }) => status.id)].map(identityOf));
  let requests = 0;
  // The loop also visits what it appends.
  for (const { status } of replies) {
    if (status.counts.replies === 0 || ++requests > MAX_SHALLOW_REQUESTS) continue;
    for (const reply of (await getContext(api, status.id)).descendants) {
      if (!seen.has(identityOf(reply.status.id))) replies.push(reply);
      seen.add(identityOf(reply.status.id));
    }
  }
  return replies;
}

/** The whole tree around a post, oldest first. A context holds one branch, so the root's is fetched too. */
export async function getThread(api: Api, quirks: Quirks, post: Status): Promise<Status[]> {
  const posts = new Map([[identityOf(post.id), post]]);
  const add = (found: Sourced[]): void => {
    for (const { status } of found) posts.set(identityOf(status.id), status);
  };
  for (let top: Status | undefined = post, climbs = 0; top && climbs < MAX_CLIMBS; climbs++) {
    const context = await getContext(api, top.id);
    const higher: Status | undefined = context.ancestors.find(
      ({ status }) => !posts.has(identityOf(status.id)),
    )?.status;
    add(context.ancestors);
    add(higher ? context.descendants : await getReplies(api, quirks, top.id, context));
    top = higher;
  }
  return [...posts.values()].sort(
    (one, other) => Date.parse(one.createdAt) - Date.parse(other.createdAt) || compareIds(one.id, other.id),
  );
}
