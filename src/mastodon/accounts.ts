import * as v from "valibot";
import { asciiHost, comparableHandle, unicodeHost } from "../formats/values/address.ts";
import { isWebUrl } from "../model/ids.ts";
import type { Identity } from "../model/server.ts";
import type { Author, Status } from "../model/status.ts";
import type { Budget } from "../net/rate-limits.ts";
import { type Api, isRefusal } from "./api.ts";
import { authorSchema, identitySchema, statusSchema } from "./entities.ts";
import { TokenError } from "./errors.ts";
import { id, listOf, text, withKey } from "./lenient.ts";

export function verifyCredentials(api: Api): Promise<Identity> {
  return api.get("accounts/verify_credentials", identitySchema);
}

/**
 * The logged-in account. If the token may not read accounts, the public profile of `username` is used
 * instead.
 */
export async function whoAmI(api: Api, username: string): Promise<Identity> {
  try {
    return await verifyCredentials(api);
  } catch (error) {
    if (!(error instanceof TokenError && error.isScope) && !isRefusal(error, 403)) throw error;
    return api
      .repeating({
        path: "accounts/lookup",
        query: { acct: username },
        schema: identitySchema,
        anonymous: true,
      })
      .catch((lookupError) => {
        throw isRefusal(lookupError) ? error : lookupError;
      });
  }
}

const searchSchema = withKey(
  "accounts",
  v.object({ accounts: listOf(authorSchema), statuses: listOf(statusSchema) }),
);

function search(
  api: Api,
  q: string,
  type: "accounts" | "statuses",
): Promise<v.InferOutput<typeof searchSchema>> {
  return api.get("/api/v2/search", searchSchema, { q, type, resolve: "true", limit: "5" });
}

/**
 * Finds a post by its URL. The id in another server's URL means nothing on ours, so our server's search is
 * asked to fetch the post.
 */
export async function findStatusByUrl(api: Api, url: string): Promise<Status | undefined> {
  const { statuses } = await search(api, url, "statuses");
  const exact = statuses.find((status) => status.url === url || status.uri === url);
  // If no result has that exact URL, accept a sole result, unless its text contains the URL. Then the search
  // has merely found a post that links to the wanted one.
  return exact ?? statuses.find((status) => statuses.length === 1 && !status.html.includes(url));
}

/**
 * Finds an account by its handle or URL. `localHosts` are the host names that can appear in the handles of
 * this server's own accounts.
 */
export async function findAccount(
  api: Api,
  reference: string,
  localHosts: string[],
): Promise<Author | undefined> {
  const fullName = (acct: string): string => {
    const [user, host = ""] = comparableHandle(acct).split("@");
    return localHosts.map(asciiHost).includes(host) || host === "" ? `${user}` : `${user}@${host}`;
  };
  if (isWebUrl(reference)) {
    const { accounts } = await search(api, reference, "accounts");
    return accounts.find(({ url }) => url === reference) ?? (accounts.length === 1 ? accounts[0] : undefined);
  }
  const known = await api
    .get("accounts/lookup", authorSchema, { acct: fullName(reference) })
    .catch((error) => {
      if (!isRefusal(error)) throw error;
    });
  if (known) return known;
  const [user, host = localHosts[0] ?? ""] = reference.split("@");
  // A server may know an international host under only one of its spellings.
  for (const spelling of new Set([asciiHost(host), unicodeHost(asciiHost(host))])) {
    const { accounts } = await search(api, `@${user}@${spelling}`, "accounts");
    // A search also offers similar names, and blocking the wrong person is worse than waiting.
    const found = accounts.find(({ acct }) => fullName(acct) === fullName(reference));
    if (found) return found;
  }
  return undefined;
}

/**
 * The main handle of the account that `handle` names; `handle` itself may be an alias. Undefined if the
 * server cannot say.
 */
export async function resolveHandle(api: Api, handle: string): Promise<string | undefined> {
  const unlessRefused = (error: unknown): undefined => {
    if (isRefusal(error) || (error instanceof TokenError && error.isScope)) return undefined;
    throw error;
  };
  const known = await api.get("accounts/lookup", authorSchema, { acct: handle }).catch(unlessRefused);
  if (known || !handle.includes("@")) return known?.acct;
  // A search lists the account that the handle resolves to first, before any with similar names.
  return (await search(api, `@${handle}`, "accounts").catch(unlessRefused))?.accounts[0]?.acct;
}

/** Following a hashtag counts against the same daily limit as following an account. */
function budgetOf(action: string): Budget {
  if (action.endsWith("follow")) return action === "follow" ? "follows" : "unfollows";
  return action.endsWith("mute") ? "mutes" : "blocks";
}

/** `action` is follow, mute or block, or one of them after "un". All are safe to repeat. */
export async function changeRelationship(
  api: Api,
  accountId: string,
  action: string,
  body?: object,
): Promise<void> {
  const path = `accounts/${encodeURIComponent(accountId)}/${action}`;
  await api.repeating({
    method: "POST",
    path,
    body,
    schema: v.object({ id }),
    budget: budgetOf(action),
  });
}

export async function changeTagFollow(api: Api, tag: string, action: string): Promise<void> {
  await api.repeating({
    method: "POST",
    path: `tags/${encodeURIComponent(tag)}/${action}`,
    schema: v.object({ name: v.string() }),
    budget: budgetOf(action),
  });
}

export function getLists(api: Api): Promise<{ id: string; title: string }[]> {
  return api.get("lists", v.array(v.object({ id, title: text })));
}
