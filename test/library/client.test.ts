import { expect, test, vi } from "vitest";
import { FLAVOURS, HOME, HOUR, idsOf, PNG, POST, setUp, setUpSynced } from "../support/index.ts";
import { PATIENCE_MS } from "../support/patience.ts";
import { all, library, open } from "./support.ts";

const { LinkError, RateLimitedError, RefusedError, TokenError, TryLaterError, UsageError } = library;

test.each(Object.keys(FLAVOURS))(
  "on %s it pages to the end, raw and typed, and knows the server",
  async (flavour) => {
    const { user, world } = await setUp({ flavour });
    const newestFirst = idsOf(world.backlog("post", 45)).reverse();
    const client = open(user).me.client();
    const raw = await all(client.paginate("timelines/home", { limit: 20 }));
    expect([idsOf(raw), raw[0].account.acct]).toEqual([newestFirst, expect.stringContaining("wren")]);
    const typed = await all(client.timeline("home"));
    expect([idsOf(typed), typed[0].html]).toEqual([newestFirst, expect.stringContaining("post 45")]);
    expect((await client.server()).software).toBe(flavour);
    expect(user.has("home.list")).toBe(false);
  },
);

test("paging starts and ends where the query says, and fetches only the pages that are reached", async () => {
  const { user, server, world } = await setUpSynced();
  const ids = idsOf(world.backlog("post", 9));
  const client = open(user).me.client();
  const between = ids.slice(2, 7).reverse();
  expect(
    idsOf(await all(client.paginate("timelines/home", { limit: 2, max_id: ids[7], min_id: ids[1] }))),
  ).toEqual(between);
  expect(
    idsOf(await all(client.paginate(`/api/v1/timelines/home?limit=2&max_id=${ids[7]}&since_id=${ids[1]}`))),
  ).toEqual(between);
  await vi.waitUntil(() => server.sockets.size === 0, PATIENCE_MS);
  server.requests.length = server.connections = 0;
  for await (const { id } of client.paginate("timelines/home", { limit: 2 })) {
    await new Promise((resolve) => setImmediate(() => setImmediate(resolve)));
    if (id === ids[6]) break;
  }
  expect([server.seen().length, server.connections]).toEqual([2, 1]);
});

test("the typed lookups", async () => {
  const { user, world, first } = await setUpSynced();
  const reply = world.post("moss", "@me Ahoy", { parent: first });
  world.notify("mention", "moss", reply);
  const client = open(user).me.client();
  expect((await client.me()).username).toBe("me");
  expect([
    (await client.status(first.id)).author.acct,
    await client.status("404"),
    await client.poll("404"),
  ]).toEqual(["wren", undefined, undefined]);
  expect(idsOf(await client.thread(reply.id))).toEqual([first.id, reply.id]);
  expect([(await client.account("@moss")).id, await client.lists()]).toEqual([world.user("moss").id, []]);
  expect(await all(client.notifications())).toMatchObject([{ type: "mention", status: { id: reply.id } }]);
  expect(await client.server()).toMatchObject({
    limits: { characters: 500 },
    supports: { polls: true, localOnly: false },
  });
  await expect(all(client.timeline("notifications"))).rejects.toBeInstanceOf(UsageError);
});

test("request sends JSON and forms, and repeats a GET after a lost answer but never a POST", async () => {
  const { user, server, world, first } = await setUpSynced();
  const client = open(user).me.client();
  const form = new FormData();
  form.append("file", new Blob([PNG], { type: "image/png" }), "pier.png");
  const upload = await client.request("/api/v2/media", { method: "POST", body: form });
  expect(world.media.get(upload.id).bytes).toEqual(PNG);

  server.fail(/^GET .*statuses/, "cut");
  expect((await client.request(`statuses/${first.id}`)).id).toBe(first.id);
  server.fail(POST, "cut", { after: true });
  const lost = await client
    .request("statuses", { method: "POST", body: { status: "Once." } })
    .catch((error) => error);
  expect([lost instanceof LinkError, lost instanceof TryLaterError, lost.sent, world.textsBy("me")]).toEqual([
    true,
    true,
    true,
    ["Once."],
  ]);
});

test("failures are typed, and none outlasts its call", async () => {
  const { user, server, first } = await setUpSynced();
  const client = open(user).me.client({ tries: 1 });
  const failureOf = (path) => client.request(path).catch((error) => error);
  expect(await failureOf("statuses/404")).toSatisfy(
    (error) => error instanceof RefusedError && error.status === 404,
  );
  server.fail(HOME, 401);
  expect(await failureOf("timelines/home")).toBeInstanceOf(TokenError);
  expect((await client.status(first.id)).id).toBe(first.id);
  server.requests.length = 0;
  for (const url of [`${server.origin}/api/v1/lists`, `//127.0.0.1:${server.port}/api/v1/lists`]) {
    expect(await failureOf(url)).toBeInstanceOf(UsageError);
  }
  await expect(open(user).me.client({ signal: AbortSignal.abort() }).lists()).rejects.toBeInstanceOf(
    TryLaterError,
  );
  expect(server.seen()).toEqual([]);
});

test("a rate limit that the client has met is kept by the next call and by the command line", async () => {
  const { user, server } = await setUpSynced();
  const { me } = open(user);
  server.fail(HOME, {
    status: 429,
    json: { error: "Too many requests" },
    headers: { "retry-after": HOUR / 1000 },
  });
  await expect(me.client().request("timelines/home")).rejects.toBeInstanceOf(RateLimitedError);
  await expect(me.client().lists()).rejects.toBeInstanceOf(RateLimitedError);
  expect([(await user.run("sync")).code, server.seen().length]).toEqual([75, 1]);
});
