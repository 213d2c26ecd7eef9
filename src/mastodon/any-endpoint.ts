// Requests to endpoints that msync itself knows nothing of, for the library's `request` and `paginate`.
import { FormData as UploadForm } from "undici";
import * as v from "valibot";
import type { PageQuery } from "../model/state.ts";
import type { Budget } from "../net/rate-limits.ts";
import type { Api, Call, Query } from "./api.ts";
import type { Endpoint } from "./paging.ts";

export type AnyCall = Pick<Call<unknown>, "method" | "query" | "body" | "headers">;

const DEFAULT_PAGE_SIZE = 40;

/** Mastodon's separate rate limits. Running into one must not hold up requests of other kinds. */
const BUDGETS: [request: RegExp, budget: Budget][] = [
  [/^GET /, "general"],
  [/^POST statuses(\/[^/]+\/reblog)?$/, "posts"],
  [/^POST media$/, "uploads"],
  [/^DELETE statuses\/|\/unreblog$/, "deletes"],
  [/\/follow$/, "follows"],
];

export function anyRequest(
  api: Api,
  typedPath: string,
  { method = "GET", query, body, headers }: AnyCall,
): Promise<unknown> {
  const { path, query: inPath } = splitPath(typedPath);
  const request = `${method} ${path.replace(/^\/api\/v\d\//, "")}`;
  const call = {
    method,
    path,
    query: { ...inPath, ...query },
    body: body instanceof FormData ? toUploadForm(body) : body,
    headers: Object.fromEntries(new Headers(headers)),
    schema: v.unknown(),
    budget: BUDGETS.find(([pattern]) => pattern.test(request))?.[1] ?? "changes",
  };
  return method === "GET" ? api.repeating(call) : api.once(call);
}

/** The endpoint, and the place in it at which the caller wants to start. */
export function anyEndpoint(typedPath: string, given: Query): { endpoint: Endpoint; from: PageQuery } {
  const { path, query: inPath } = splitPath(typedPath);
  const { limit, max_id, offset, min_id, ...query } = { ...inPath, ...given };
  const cursor = Object.entries({ max_id, offset }).flatMap(([name, value]) =>
    value === undefined ? [] : [[name, String(value)]],
  );
  return {
    endpoint: {
      path,
      // `min_id` would give the oldest page above it, and paging down from there would miss all the newer ones.
      query: { since_id: min_id, ...query },
      pagesById: /(^|\/)(timelines\/|notifications$)/.test(path),
      pageSize: Number(limit) || DEFAULT_PAGE_SIZE,
    },
    from: Object.fromEntries(cursor),
  };
}

function splitPath(typed: string): { path: string; query: Query } {
  const [, path = "", search] = /^([^?]*)\??(.*)$/s.exec(typed) ?? [];
  const parameters = new URLSearchParams(search);
  return {
    path,
    query: Object.fromEntries([...parameters.keys()].map((name) => [name, parameters.getAll(name)])),
  };
}

/** undici sends only its own kind of form, which is not the one that Node has built in. */
function toUploadForm(form: FormData): UploadForm {
  const copy = new UploadForm();
  for (const [name, value] of form) copy.append(name, value);
  return copy;
}
