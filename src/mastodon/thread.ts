import type { Fields } from "../model/fields.ts";
import { compareIds, identityOf } from "../model/ids.ts";
import { originalOf, type Status } from "../model/status.ts";
import { BudgetSpentError, LinkError } from "../net/errors.ts";
import { type Api, unlessMissing } from "./api.ts";
import { refreshDelay } from "./async-refresh.ts";
import { contextSchema, type Sourced } from "./entities.ts";
import type { Quirks } from "./quirks.ts";
import { STATUS } from "./read-status.ts";
import { statusPath } from "./statuses.ts";

const MAX_CLIMBS = 10;
const MAX_SHALLOW_REQUESTS = 200;
const MAX_FURTHER_LOOKS = 2;

const POSTS_ONLY = { ancestors: STATUS, descendants: STATUS };

interface Context {
  ancestors: Sourced[];
  descendants: Sourced[];
}

export interface Collected<Post> {
  posts: Post[];
  /** The server is still fetching replies from other servers. */
  isUnfinished: boolean;
  /** The server did not find a post whose context was asked for, so the replies below that one are missing. */
  hasGap?: boolean;
}

/** One pass over a thread, which may take several requests. */
interface Look {
  api: Api;
  quirks: Quirks;
  /** Without it, the posts' JSON comes whole. */
  fields?: Fields;
  /** Set when an answer says that there will be more after this many milliseconds. */
  delay?: number;
  hasGap?: boolean;
}

/** All the replies below a post. */
export function getReplies(api: Api, quirks: Quirks, id: string): Promise<Collected<Sourced>> {
  return collect(api, quirks, (look) => readReplies(look, id));
}

/** The whole tree around a post, oldest first. */
export function getThread(api: Api, quirks: Quirks, post: Status): Promise<Collected<Status>> {
  return collect(api, quirks, (look) => readThread(Object.assign(look, { fields: POSTS_ONLY }), post));
}

/**
 * Runs `read`, and repeats it a few times while the server says that more replies are coming. Mastodon starts
 * to fetch a remote post's replies from other servers only when it is first asked for the post's context.
 */
async function collect<Post>(
  api: Api,
  quirks: Quirks,
  read: (look: Look) => Promise<Post[]>,
): Promise<Collected<Post>> {
  let look: Look = { api, quirks };
  let posts = await read(look);
  for (let looks = 0; look.delay !== undefined && looks < MAX_FURTHER_LOOKS; looks++) {
    await api.link.sleep(look.delay);
    look = { api, quirks };
    try {
      posts = await read(look);
    } catch (error) {
      // What has come is worth keeping, and a later sync asks for the rest.
      if (error instanceof LinkError || error instanceof BudgetSpentError)
        return { posts, isUnfinished: true };
      throw error;
    }
  }
  return { posts, isUnfinished: look.delay !== undefined, hasGap: look.hasGap };
}

async function getContext(look: Look, id: string): Promise<Context> {
  const { api } = look;
  const call = { path: statusPath(id, "/context"), schema: contextSchema, fields: look.fields };
  const result = await unlessMissing(api.link.retrying(true, () => api.attempt(call)));
  look.delay ??= result && refreshDelay(result.answer);
  look.hasGap ||= result === undefined;
  const { ancestors = [], descendants = [] } = result?.value ?? {};
  return { ancestors: ancestors.map(withoutBoost), descendants: descendants.map(withoutBoost) };
}

/** snac may give a post as a boost of that post. This takes the post out of the boost. */
export function withoutBoost({ status, json }: Sourced): Sourced {
  return { status: originalOf(status), json: status.boosted ? (json as { reblog: unknown }).reblog : json };
}

async function readReplies(look: Look, id: string, known?: Context): Promise<Sourced[]> {
  const replies = [...(known ?? (await getContext(look, id))).descendants];
  if (!look.quirks.shallowContext) return replies;
  const seen = new Set([id, ...replies.map(({ status }) => status.id)].map(identityOf));
  let requests = 0;
  // The loop also visits what it appends.
  for (const { status } of replies) {
    if (status.counts.replies === 0 || ++requests > MAX_SHALLOW_REQUESTS) continue;
    for (const reply of (await getContext(look, status.id)).descendants) {
      if (!seen.has(identityOf(reply.status.id))) replies.push(reply);
      seen.add(identityOf(reply.status.id));
    }
  }
  return replies;
}

/**
 * A post's context holds only its ancestors and its own replies. To get the other branches too, this climbs
 * to the thread's first post and reads the replies from there.
 */
async function readThread(look: Look, post: Status): Promise<Status[]> {
  const posts = new Map([[identityOf(post.id), post]]);
  const add = (found: Sourced[]): void => {
    for (const { status } of found) posts.set(identityOf(status.id), status);
  };
  for (let top: Status | undefined = post, climbs = 0; top && climbs < MAX_CLIMBS; climbs++) {
    const context = await getContext(look, top.id);
    const higher: Status | undefined = context.ancestors.find(
      ({ status }) => !posts.has(identityOf(status.id)),
    )?.status;
    add(context.ancestors);
    add(higher ? context.descendants : await readReplies(look, top.id, context));
    top = higher;
  }
  return [...posts.values()].sort(
    (one, other) => Date.parse(one.createdAt) - Date.parse(other.createdAt) || compareIds(one.id, other.id),
  );
}
