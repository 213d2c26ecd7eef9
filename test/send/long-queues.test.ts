import fs from "node:fs";
import path from "node:path";
import { describe, expect, test } from "vitest";
import { interfering, POST, setUpSynced, syncUntil } from "../support/index.ts";
import { statusOf } from "../support/outbox.ts";
import { PROJECT } from "../support/user.ts";

/** Has the user's commands counted from now on. The result gives the counts of the last one. */
function countWork(user) {
  const file = path.join(user.home, "work.json");
  user.env.NODE_OPTIONS = `--require ${JSON.stringify(path.join(PROJECT, "test/support/count-work.cjs"))}`;
  user.env.COUNT_WORK_TO = file;
  return () => JSON.parse(fs.readFileSync(file, "utf8"));
}

/** Each paragraph is too long to share a post with the next. */
const paragraphs = (count) =>
  Array.from({ length: count }, (_, index) => `Part ${index}${" word".repeat(60)}`);
const numbered = (count, line) =>
  Array.from({ length: count }, (_, index) => `${line(index + 1)}\n`).join("");

const FILL = {
  favs: (user, count) =>
    user.save(
      user.path("sync.queue"),
      numbered(count, (id) => `FAV ${id}`),
    ),
  "boosts and follows": (user, count) =>
    user.save(
      user.path("sync.queue"),
      numbered(count, (id) => (id % 2 ? `BOOST ${id}` : `FOLLOW user${id}@far.test`)),
    ),
  "parts of a thread": (user, count) => user.post("essay", paragraphs(count).join("\n\n"), "", "--split"),
  "separate posts": (user, count) =>
    user.ok(["queue", "post", ...paragraphs(count).map((text, index) => user.save(`note${index}`, text))]),
};

const BREAK = {
  "is down": (server) => server.close(),
  "cuts every request": (server) => server.fail(/./, "cut", { times: Infinity }),
  "answers 503": (server) => server.fail(/./, 503, { times: Infinity }),
  "has revoked the token": (server) => server.world.tokens.clear(),
  "is rate limited": (server) =>
    server.fail(
      /./,
      { status: 429, json: { error: "Slow down" }, headers: { "retry-after": "3600" } },
      { times: Infinity },
    ),
};

describe("a server that cannot be used is found once, and the queue stays", () => {
  test.each([
    [5000, "favs", "is down", 75],
    [327, "parts of a thread", "is down", 75],
    [1000, "boosts and follows", "cuts every request", 75],
    [200, "separate posts", "answers 503", 75],
    [1000, "favs", "answers 503", 75],
    [1000, "favs", "has revoked the token", 1],
    [200, "separate posts", "is rate limited", 75],
  ])("%i %s, and it %s", async (count, kind, fault, code) => {
    const { user, server } = await setUpSynced();
    await FILL[kind](user, count);
    const queue = user.queue;
    BREAK[fault](server);
    const work = countWork(user);
    const sync = await user.run("sync -r 1");
    const { dials, writes, fileCalls } = work().total;
    expect([sync.code, user.queue, queue.length]).toEqual([code, queue, count]);
    expect(dials + server.requests.length).toBeLessThan(60);
    expect(writes).toBeLessThan(100);
    expect(fileCalls).toBeLessThan(1000 + 10 * count);
    expect(sync.stderr.split("\n").length).toBeLessThan(20);
    expect((await statusOf(user)).queue.filter(({ state }) => state === "held")).toEqual([]);
  });
});

describe("four times the queue is at most five times the work", () => {
  async function expectLinear(count, measure) {
    const [small, large] = [await measure(count), await measure(4 * count)];
    expect(large.fileCalls).toBeLessThan(5 * small.fileCalls);
    expect(large.writes).toBeLessThan(5 * small.writes);
    expect(large.bytes).toBeLessThan(5 * small.bytes);
  }

  test.each(["parts of a thread", "separate posts"])("queueing %s", (kind) =>
    expectLinear(60, async (count) => {
      const { user } = await setUpSynced();
      const work = countWork(user);
      await FILL[kind](user, count);
      expect(user.queue).toHaveLength(count);
      return work().total;
    }),
  );

  test("sending a thread", () =>
    expectLinear(40, async (count) => {
      const { user, world } = await setUpSynced();
      await FILL["parts of a thread"](user, count);
      const work = countWork(user);
      await user.ok("sync --send-only");
      expect(world.textsBy("me")).toEqual(paragraphs(count));
      expect(JSON.parse(user.read("state.json")).format_version).toBe(2);
      return work().total;
    }));

  test("sending favs", () =>
    expectLinear(250, async (count) => {
      const { user, world } = await setUpSynced();
      const lines = world.backlog("post", count).map(({ id }) => `FAV ${id}\n`);
      user.save(user.path("sync.queue"), `# mine\n${lines.join("")}`);
      const work = countWork(user);
      await user.ok("sync --send-only");
      expect(user.read("sync.queue")).toBe("# mine\n");
      return work().total;
    }));
});

describe("a sync that is killed in a long queue", () => {
  async function killed() {
    const context = await setUpSynced({ quirks: { idempotency: "ignore" } });
    await FILL["separate posts"](context.user, 40);
    context.server.fail(POST, () => undefined, { times: 3 });
    await (await syncUntil(context, POST, { after: true })).kill();
    const lines = context.user.read("state.json").split("\n");
    expect(lines.length).toBeGreaterThan(3);
    return { ...context, lines };
  }

  test("is finished by the next, also if its last write was cut off", async () => {
    const { user, world, lines } = await killed();
    user.save(user.path("state.json"), `${lines.join("\n")}{"deliveries":{"`);
    await user.ok("sync");
    expect(world.textsBy("me")).toEqual(paragraphs(40));
  });

  test("sends nothing twice if one of the state's changes is damaged", async () => {
    const { user, world, lines } = await killed();
    user.save(user.path("state.json"), lines.with(-2, "{").join("\n"));
    expect((await user.run("sync")).stderr).toContain("was damaged");
    expect(new Set(world.textsBy("me")).size).toBe(world.textsBy("me").length);
  });

  test("leaves only the unsent lines, and the next sync closes the gaps", async () => {
    const context = await setUpSynced();
    const { user, server, world } = context;
    const lines = world.backlog("post", 400).map(({ id }) => `BOOST ${id}`);
    user.save(user.path("sync.queue"), `${lines.join("\n")}\n`);
    server.fail(/reblog/, () => undefined, { times: 5 });
    await (await syncUntil(context, /reblog/)).kill();
    expect((await statusOf(user)).queue.map(({ line }) => line)).toEqual(lines.slice(5));
    await user.ok("sync --get-only");
    expect(user.read("sync.queue")).toBe(`${lines.slice(5).join("\n")}\n`);
  });
});

describe("after Ctrl-C nothing more is sent or worked through, and the next sync goes on from there", () => {
  test.each([
    [250, "parts of a thread"],
    [120, "separate posts"],
  ])("%i %s", async (count, kind) => {
    const context = await setUpSynced({ quirks: { idempotency: "ignore" } });
    const { user, server, world } = context;
    await FILL[kind](user, count);
    const work = countWork(user);
    server.fail(POST, () => undefined, { times: 5 });
    const { sync } = await syncUntil(context, POST, { after: true, words: "sync -s --timeout 3600" });
    const requests = server.requests.length;
    sync.child.kill("SIGINT");
    expect(await sync).toMatchObject({ code: 75, stderr: expect.stringContaining("Interrupted") });
    const { dials, writes, fileCalls } = work().afterSignal;
    expect([dials, server.requests.length - requests, user.queue.length]).toEqual([0, 0, count - 5]);
    expect(writes).toBeLessThan(30);
    expect(fileCalls).toBeLessThan(200 + 4 * count);
    server.fail(POST, () => undefined, { times: 3 });
    await (await syncUntil(context, POST)).kill();
    expect(world.textsBy("me")).toEqual(paragraphs(9));
  });

  test("2000 favs", async () => {
    const context = await setUpSynced();
    const { user, world } = context;
    const posts = world.backlog("post", 2000);
    user.save(user.path("sync.queue"), posts.map(({ id }) => `FAV ${id}\n`).join(""));
    const work = countWork(user);
    const { sync } = await syncUntil(context, /favourite/, { words: "sync -s --timeout 3600" });
    sync.child.kill("SIGINT");
    expect((await sync).code).toBe(75);
    const { writes, fileCalls } = work().afterSignal;
    expect(writes).toBeLessThan(100);
    expect(fileCalls).toBeLessThan(200 + 4 * posts.length);
    const waiting = new Set(user.queue);
    expect(
      posts.filter((post) => !waiting.has(`FAV ${post.id}`) && !world.user("me").favs.has(post)),
    ).toEqual([]);
  });
});

test("a data budget that one entry uses up leaves the rest queued, and says so", async () => {
  const { user, world } = await setUpSynced();
  await user.ok(["queue", "bookmark", ...world.backlog("post", 3).map(({ id }) => id)]);
  expect(await user.run("sync --send-only --max-bytes 100")).toMatchObject({
    code: 75,
    stderr: expect.stringContaining("does not cover the whole queue"),
  });
  expect(user.queue).toHaveLength(2);
});

test("status shows the queue on a full disk", async () => {
  const { user } = await setUpSynced();
  await user.post("note", "Hello");
  const env = interfering({ fullDisk: { file: "\\.lock", after: 0 } });
  expect(await user.ok("status", { env })).toContain("queue: 1 queued");
});
