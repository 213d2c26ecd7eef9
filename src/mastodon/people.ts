// The endpoints for requests to follow or to notify, the members of lists, and domain blocks.
import * as v from "valibot";
import { LinkError } from "../net/errors.ts";
import { type Api, isRefusal } from "./api.ts";
import { id, tryParse } from "./lenient.ts";
import { pagesDown } from "./paging.ts";

const withId = v.object({ id });
/** Most of these endpoints answer `{}`. */
const noError = v.nullable(
  v.pipe(
    v.looseObject({}),
    v.check((answer) => !("error" in answer)),
  ),
);

/**
 * Whether a request failed because the server does not have its endpoint. The caller has to know that what the
 * request names exists. snac says so with a 422 that gives no reason.
 */
export async function lacksEndpoint(api: Api, error: unknown): Promise<boolean> {
  if (error instanceof LinkError) return error.status === 501;
  if (!isRefusal(error, 404, 405) && !(isRefusal(error, 422) && error.reason === "")) return false;
  // Hollo's 404 is not JSON. Neither is that of a proxy whose server is down, but then this request fails too.
  if (error.isWebPage) await api.get("instance", noError);
  return true;
}

/** Reads a paged list until `pick` gives something for an item. */
async function findIn<Found>(
  api: Api,
  path: string,
  pick: (item: unknown) => Found | undefined,
): Promise<Found | undefined> {
  for await (const { items } of pagesDown(api, { path, pagesById: false, pageSize: 80 })) {
    const found = items.map(pick).find((one) => one !== undefined);
    if (found !== undefined) return found;
  }
  return undefined;
}

async function listsAccount(api: Api, path: string, accountId: string): Promise<boolean> {
  return (await findIn(api, path, (item) => tryParse(withId, item)?.id === accountId || undefined)) ?? false;
}

export function hasFollowRequest(api: Api, accountId: string): Promise<boolean> {
  return listsAccount(api, "follow_requests", accountId);
}

export async function answerFollowRequest(api: Api, accountId: string, accepts: boolean): Promise<void> {
  const path = `follow_requests/${encodeURIComponent(accountId)}/${accepts ? "authorize" : "reject"}`;
  await api.once({ method: "POST", path, schema: withId });
}

/** The id of the account's request to notify. Mastodon has such requests since 4.3. */
export async function findNotifyRequest(api: Api, accountId: string): Promise<string | undefined> {
  const schema = v.object({ id, account: withId });
  try {
    return await findIn(api, "notifications/requests", (item) => {
      const request = tryParse(schema, item);
      return request?.account.id === accountId ? request.id : undefined;
    });
  } catch (error) {
    if (await lacksEndpoint(api, error)) return undefined;
    throw error;
  }
}

export async function answerNotifyRequest(api: Api, requestId: string, accepts: boolean): Promise<void> {
  const path = `notifications/requests/${encodeURIComponent(requestId)}/${accepts ? "accept" : "dismiss"}`;
  await api.once({ method: "POST", path, schema: noError });
}

/** Gives the new list's id. Most servers make a second list if they are asked twice. */
export async function createList(api: Api, title: string): Promise<string> {
  return (await api.once({ method: "POST", path: "lists", body: { title }, schema: withId })).id;
}

function membersPath(listId: string): string {
  return `lists/${encodeURIComponent(listId)}/accounts`;
}

export function isInList(api: Api, listId: string, accountId: string): Promise<boolean> {
  return listsAccount(api, membersPath(listId), accountId);
}

export async function changeList(
  api: Api,
  listId: string,
  accountId: string,
  { removes, repeatsInQuery = false }: { removes: boolean; repeatsInQuery?: boolean },
): Promise<void> {
  await api.once({
    method: removes ? "DELETE" : "POST",
    path: membersPath(listId),
    query: removes && repeatsInQuery ? { "account_ids[]": accountId } : {},
    body: { account_ids: [accountId] },
    schema: noError,
  });
}

export async function changeDomainBlock(api: Api, domain: string, removes: boolean): Promise<void> {
  const method = removes ? "DELETE" : "POST";
  await api.repeating({ method, path: "domain_blocks", body: { domain }, schema: noError, budget: "blocks" });
}
