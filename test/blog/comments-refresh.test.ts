import { expect, test } from "vitest";
import { DAY, HOUR, interfering, setUpSynced } from "../support/index.ts";
import { announced, outline } from "./comments-support.ts";

const POSTS = /GET \/api\/v1\/statuses\/[^/]+$/;
const later = (clockOffset) => ({ env: interfering({ clockOffset }) });

test("a user who announces nothing pays nothing", async () => {
  const { user, world, server, first } = await setUpSynced();
  world.notify("mention", "wren", world.post("wren", "@me hello", { parent: first }));
  await user.ok("queue block wren");
  await user.ok("sync --refresh");
  expect([server.seen(/statuses\/|relationships/), user.has("blog")]).toEqual([[], false]);
});

test("an old post is refreshed seldom, unless a notification or --refresh asks for it", async () => {
  const { user, world, server, reply, write } = await announced();
  const requestsOf = async (words, offset) => {
    server.requests.length = 0;
    await user.ok(words, later(offset));
    return server.seen(/statuses\//).length;
  };
  expect(await requestsOf("sync", DAY)).toBe(1);
  expect(await requestsOf("sync --only home", DAY)).toBe(0);
  const parent = reply("wren", "Late");
  expect(await requestsOf("sync", 10 * DAY)).toBe(2);
  expect(server.seen().at(-1)).toMatch(/context$/);
  expect(await requestsOf("sync", 10 * DAY + 9 * HOUR)).toBe(0);
  expect(await requestsOf("sync", 10 * DAY + 11 * HOUR)).toBe(2);
  world.notify("mention", "finch", reply("finch", "@me later", { parent }));
  expect(await requestsOf("sync --only notifications", 10 * DAY + 12 * HOUR)).toBe(2);
  expect(outline(await write())).toEqual(["Late", ["@me later"]]);
  expect(await requestsOf("sync", 10 * DAY + 12 * HOUR)).toBe(0);
  expect(await requestsOf("sync --refresh", 10 * DAY + 12 * HOUR)).toBe(2);
});

test("a sync refreshes a bounded number, and the next takes the others", async () => {
  const { user, server } = await announced({ links: Array.from({ length: 25 }, (_, at) => `/${at}/`) });
  await user.ok("sync");
  expect(server.seen(POSTS)).toHaveLength(20);
  await user.ok("sync");
  expect(new Set(server.seen(POSTS)).size).toBe(25);
  server.requests.length = 0;
  await user.ok("sync --refresh");
  expect(server.seen(POSTS)).toHaveLength(25);

  server.requests.length = 0;
  await user.ok("sync --refresh --max-bytes 1k");
  expect(server.seen(POSTS)).toEqual([]);
  const reset = new Date(Date.now() + 240_000).toISOString();
  const headers = { "x-ratelimit-remaining": "0", "x-ratelimit-reset": reset };
  server.fail(POSTS, { status: 404, json: { error: "Record not found" }, headers });
  await user.ok("sync --max-wait 0");
  expect(server.seen(POSTS)).toHaveLength(1);
});

test("a refresh that fails or is incomplete keeps the replies", async () => {
  const { user, server, post, reply, refreshed, write } = await announced();
  const kept = reply("wren", "Kept");
  await refreshed();
  for (const [request, fault, code] of [
    [/context/, 500, 75],
    [/context/, "cut body", 75],
    [/context/, { status: 404, json: { error: "Record not found" } }, 0],
    [POSTS, { status: 404, body: "<html>No such host</html>" }, 75],
  ]) {
    server.fail(request, fault, { times: Infinity });
    expect(await user.run("sync --retries 1")).toMatchObject({ code });
    expect(outline(await write())).toEqual(["Kept"]);
    server.faults.length = 0;
  }
  kept.notYetFetched = true;
  post.refreshes = 3;
  reply("finch", "New");
  expect(outline(await refreshed())).toEqual(["Kept", "New"]);
});

test("no new reply is shown before a server that lists blocked authors has been asked about them", async () => {
  const { user, server, reply, write } = await announced({ flavour: "snac" });
  reply("crow", "Caw");
  server.fail(/relationships/, 500);
  expect(await user.run("sync --retries 1")).toMatchObject({ code: 75 });
  expect(outline(await write())).toEqual([]);
});
