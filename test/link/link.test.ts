import { randomBytes } from "node:crypto";
import zlib from "node:zlib";
import { expect, onTestFinished, test } from "vitest";
import { certificates } from "../support/certificates.ts";
import { HOME, idsOf, interfering, PNG, POST, setUp, setUpSynced } from "../support/index.ts";
import { Shaper } from "../support/shaper.ts";
import { freePort } from "../support/snac.ts";

async function throughSlowLink({ server, user }, bitsPerSecond) {
  const shaper = await Shaper.start(server.port, { bitsPerSecond });
  onTestFinished(() => shaper.close());
  await user.ok(["config", "instance_url", `http://127.0.0.1:${shaper.port}`]);
}

test("a download that takes several timeouts, but keeps moving, finishes", async () => {
  const context = await setUpSynced();
  const { user, world } = context;
  await throughSlowLink(context, 100_000);
  world.post("wren", randomBytes(60_000).toString("hex"));
  await user.ok("sync --timeout 1.5 -r 1");
  expect(user.ids()).toHaveLength(2);
});

test("so does an upload", async () => {
  const context = await setUpSynced();
  const { user, world } = context;
  await throughSlowLink(context, 3_000_000);
  user.save("big.png", Buffer.concat([PNG, randomBytes(2_500_000)]));
  await user.post("photo", "Look", "attach=big.png");
  await user.ok("sync --timeout 2 -r 1");
  expect(world.postsBy("me")[0].media[0].bytes).toHaveLength(2_500_000 + PNG.length);
});

test.each([false, true])(
  "a silent server and a stalled body fail, and are tried again (HTTP/2: %s)",
  async (offersHttp2) => {
    const { user, server, world } = await setUpSynced({ tls: true, offersHttp2 });
    world.backlog("news", 1);
    server.fail(HOME, "stall body");
    expect(await user.run("sync --timeout 1 -r 1")).toMatchObject({
      code: 75,
      stderr: expect.stringContaining("Nothing came from"),
    });
    server.fail(HOME, "hang");
    await user.ok("sync --timeout 1");
    expect(user.bodies()).toEqual(["first 1", "news 1"]);
  },
);

test("a connect that takes longer than Node's 250 ms for an address succeeds", async () => {
  const { user, server } = await setUp({ tls: true });
  await user.ok(["config", "instance_url", `example.test:${server.port}`]);
  // Only the first address answers, and it is slow.
  await user.ok("sync -r 1", {
    env: interfering({
      hosts: { "example.test": ["127.0.0.1", "127.0.0.2", "127.0.0.3"] },
      slowConnectMs: 900,
    }),
  });
  expect(server.seen(HOME)).toHaveLength(1);
});

test("a request gets as many tries as -r says, and a 404 only one", async () => {
  const { user, server } = await setUpSynced();
  server.fail(HOME, 503, { times: Infinity });
  server.fail(/notifications/, 404, { times: Infinity });
  await user.run("sync -r 4");
  expect([server.seen(HOME).length, server.seen(/notifications/).length]).toEqual([4, 1]);
});

test("pages shrink until they fit between the cuts", async () => {
  const { user, server, world, first } = await setUpSynced();
  const posts = world.backlog("post", 50);
  server.fail(HOME, ({ query }) => (query.get("limit") > 10 ? "cut body" : undefined), { times: Infinity });
  await user.ok("sync");
  expect(user.ids()).toEqual(idsOf([first, ...posts]));
});

test("a server that closes kept-alive connections causes no error, even with one try", async () => {
  const { user, server, world } = await setUp({ quirks: { idempotency: "ignore" } });
  const posts = world.backlog("post", 6);
  await user.ok(["queue", "boost", ...idsOf(posts)]);
  await user.post("note", "Hello");
  // Each connection is closed just as its second request arrives.
  const used = new WeakSet();
  server.fail(/./, ({ outgoing: { socket } }) => (used.has(socket) ? "cut" : void used.add(socket)), {
    times: Infinity,
  });
  expect(await user.run("sync -r 1")).toMatchObject({ code: 0, stderr: "" });
  expect([world.actions.length, world.textsBy("me")]).toEqual([6, ["Hello"]]);
});

test("offline, sync says so in one line and exits 75, and the queue stays as it is", async () => {
  const { user } = await setUpSynced();
  await user.ok("queue fav 1 2 3 4 5 6 7 8 9");
  await user.post("note", "Hello");
  for (const address of [`http://127.0.0.1:${await freePort()}`, "gone.example.test"]) {
    await user.ok(["config", "instance_url", address]);
    expect(await user.run("sync", { env: interfering({ hosts: {} }) })).toEqual({
      code: 75,
      stdout: "",
      stderr: expect.stringMatching(/^me@example.test: Offline: .*\n$/),
    });
  }
  expect((await user.json("queue print --json")).map(({ state }) => state)).toEqual(Array(10).fill("queued"));
});

test("a certificate error is explained, and nothing is sent", async () => {
  const { user, server } = await setUp({ tls: true });
  const { code, stderr } = await user.run("sync", { env: { NODE_EXTRA_CA_CERTS: "" } });
  expect([code, server.requests]).toEqual([75, []]);
  expect(stderr).toMatch(/certificate .* is not trusted .* captive portal/);
});

test("an answer of over 32 MB is refused, compressed or not", async () => {
  const { user, server } = await setUpSynced();
  const huge = Buffer.alloc(33 * 1024 * 1024, " ");
  server.fail(HOME, { body: zlib.gzipSync(huge), headers: { "content-encoding": "gzip" } });
  server.fail(/bookmarks/, { body: huge });
  server.fail(/notifications/, {
    body: zlib.brotliCompressSync("[]"),
    headers: { "content-encoding": "br" },
  });
  const { code, stderr } = await user.run("sync");
  expect([code, stderr.match(/is over 32 MB/g).length, stderr.includes("notifications")]).toEqual([
    1,
    2,
    false,
  ]);
});

test("a broken account does not stop the others", async () => {
  const { user, server, world } = await setUp();
  world.backlog("post", 1);
  user.addAccount(server.origin, "revoked", { name: "a@revoked.test" });
  user.addAccount(`http://127.0.0.1:${await freePort()}`, "token", { name: "b@offline.test" });
  user.save(`${user.accounts}/c@garbled.test/user.config`, Buffer.from([0, 1, 0xff]));
  const { code, stdout, stderr } = await user.run("sync");
  expect([code, stdout, stderr.trim().split("\n").length]).toEqual([
    1,
    "me@example.test: sent 0, received 1 (home 1)\n",
    3,
  ]);
});

test.each([
  [true, 1, "2.0"],
  [false, 3, "1.1"],
])(
  "an idle sync makes three requests on resumed sessions (HTTP/2: %s)",
  async (offersHttp2, connections, version) => {
    const { user, server } = await setUpSynced({ tls: true, offersHttp2 });
    server.connections = 0;
    const [{ transferred }] = (await user.json("sync --json")).accounts;
    expect([server.connections, transferred]).toMatchObject([connections, { requests: 3, connections }]);
    expect(server.requests.map(({ httpVersion, resumed }) => [httpVersion, resumed])).toEqual(
      Array(3).fill([version, true]),
    );
    user.save(user.path("tls-session.json"), JSON.stringify({ [server.origin]: { session: "AAAA" } }));
    await user.ok("sync", { env: { NODE_EXTRA_CA_CERTS: certificates().authority } });
  },
);

test("a day away takes one HTTP/2 connection, and few requests beyond the work", async () => {
  const { user, server, world } = await setUpSynced({ tls: true, offersHttp2: true });
  const posts = world.backlog("post", 400);
  for (const post of posts.slice(0, 60)) world.notify("status", "wren", post);
  await user.ok(["queue", "fav", ...idsOf(posts.slice(0, 20))]);
  await user.ok(["queue", "boost", ...idsOf(posts.slice(0, 5))]);
  for (const part of [1, 2, 3]) {
    await user.post(`part${part}`, `Part ${part}`, part > 1 ? `reply_to=part${part - 1}` : "");
  }
  server.connections = 0;
  await user.ok("sync");
  expect([user.ids().length, new Set(user.ids()).size, server.connections]).toEqual([409, 409, 1]);
  // 28 to send, and 13 pages.
  expect(server.requests.length).toBeLessThanOrEqual(41 + 10);
});

test("HTTP/2 connections that the server ends with GOAWAY repeat no post", async () => {
  const { user, server, world, first } = await setUpSynced({
    tls: true,
    offersHttp2: true,
    quirks: { idempotency: "ignore" },
  });
  const posts = world.backlog("post", 30);
  await user.ok(["queue", "fav", ...idsOf(posts.slice(0, 8))]);
  for (const name of ["one", "two", "three"]) await user.post(name, name);
  server.fail(POST, "goaway", { after: true, times: 3 });
  // Each GOAWAY may cut the requests that are under way beside the post.
  await user.ok("sync -p 5 -r 5");
  expect([world.textsBy("me"), world.user("me").favs.size]).toEqual([["one", "two", "three"], 8]);
  expect(user.ids()).toEqual(idsOf([first, ...posts, ...world.postsBy("me")]));
});
