import * as v from "valibot";
import type { Account } from "../app/accounts.ts";
import type { ServerClient } from "../app/online/client.ts";
import { linkSettings } from "../app/sync-options.ts";
import { parseTimelineName } from "../formats/list/timeline-name.ts";
import { parseAccountReference } from "../formats/values/address.ts";
import type { Client, LinkOptions } from "./client-types.ts";
import { checked, fields, guarded, guardedItems, postOf, text } from "./guards.ts";

const pathSchema = v.pipe(
  text,
  v.check(
    (path) => !/^(\w+:|\/\/)/.test(path),
    "give a path on the account's server, such as timelines/home, not a URL",
  ),
);
const asText = v.pipe(v.union([text, v.number(), v.boolean()]), v.transform(String));
const querySchema = v.optional(v.record(text, v.optional(v.union([v.array(asText), asText]))), {});
const requestSchema = fields({
  method: v.optional(v.pipe(text, v.toUpperCase(), v.picklist(["GET", "POST", "PUT", "PATCH", "DELETE"]))),
  query: querySchema,
  body: v.optional(
    v.custom<object>((body) => typeof body === "object" && body !== null, "expected an object or a form"),
  ),
  headers: v.optional(v.record(text, text)),
});

export function clientOf(
  account: Account,
  { signal = new AbortController().signal, ...chosen }: LinkOptions,
): Client {
  // The network code is loaded at the first call, so that a script that only queues starts quickly.
  let loading: Promise<ServerClient> | undefined;
  const load = (): Promise<ServerClient> => {
    loading ??= import("../app/online/client.ts").then(
      ({ ServerClient }) => new ServerClient(account, linkSettings(chosen), signal),
    );
    return loading;
  };
  const ask = <Result>(call: (client: ServerClient) => Promise<Result>): Promise<Result> =>
    guarded(async () => call(await load()));
  const list = <Item>(call: (client: ServerClient) => AsyncIterable<Item>): AsyncIterable<Item> =>
    guardedItems(async function* () {
      yield* call(await load());
    });
  return {
    server: () => ask((client) => client.server()),
    me: () => ask((client) => client.me()),
    status: (post) => ask((client) => client.status(postOf(post))),
    thread: (post) => ask((client) => client.thread(postOf(post))),
    account: (handle) =>
      ask((client) => client.account(parseAccountReference(checked("handle", text, handle), false))),
    poll: (id) => ask((client) => client.poll(checked("id", text, id))),
    lists: () => ask((client) => client.lists()),
    timeline: (name) => list((client) => client.timeline(parseTimelineName(checked("name", text, name)))),
    notifications: () => list((client) => client.notifications()),
    request: <Answer>(path: string, options: unknown = {}) =>
      ask((client) =>
        client.request(checked("path", pathSchema, path), checked("options", requestSchema, options)),
      ) as Promise<Answer>,
    paginate: <Item>(path: string, query?: unknown) =>
      list((client) =>
        client.paginate(checked("path", pathSchema, path), checked("query", querySchema, query)),
      ) as AsyncIterable<Item>,
  };
}
