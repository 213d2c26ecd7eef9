// Folders that release 91e28c2 wrote. test/fixtures/format-1/make.ts shows what happened in each.
import { expect, test } from "vitest";
import { readFixture, unpackFolder, unpackWorld } from "../support/format-1.ts";
import { DAY, HOUR, interfering, PNG, POST, setUp } from "../support/index.ts";
import {
  editQueued,
  holdKindsOf,
  outline,
  passTime,
  statesOf,
  syncReport,
  unsentOf,
} from "../support/outbox.ts";

const UPLOAD = /^POST \/api\/v2\/media/;
const TOO_LONG = "x".repeat(501);
const THREAD = ["Ashore at last (public)", "And the kettle is on (unlisted) < Ashore at last"];

async function open(name, later = 2 * HOUR) {
  const fixture = readFixture(name);
  expect(JSON.parse(fixture.files["state.json"]).format_version).toBe(1);
  const context = await setUp({ flavour: fixture.flavour });
  unpackFolder(fixture, context.user);
  unpackWorld(fixture, context.world);
  passTime(context, later);
  return { ...context, state: JSON.parse(fixture.files["state.json"]) };
}

/** Nothing is left to do, no list has an entry twice, and the folder is of format 2. */
async function expectFinished({ user, server }) {
  const posts = server.seen(POST).length;
  expect(await user.run("sync --quiet")).toMatchObject({ code: 0, stderr: "" });
  expect([await statesOf(user), server.seen(POST).length]).toEqual([{}, posts]);
  expect(user.ids()).toEqual([...new Set(user.ids())]);
  expect(JSON.parse(user.read("state.json")).format_version).toBe(2);
}

test.each([
  ["unsettled-arrived", { "POST top": "unsettled", "POST below": "queued" }],
  ["held", { "POST long": "held", "POST reply": "queued" }],
  ["doubtful", { "POST note": "held" }],
  ["scheduled", { "POST later": "scheduled", "POST regret": "cancelling", "POST reply": "queued" }],
  ["removed-arrived", { "POST note": "unsettled" }],
])("status shows the folder %s as it was left, and leaves the user's files alone", async (name, states) => {
  const { user } = await open(name);
  const own = () => ["sync.queue", "user.config", "home.list"].map((file) => user.read(file));
  const before = own();
  expect([await statesOf(user), own()]).toEqual([states, before]);
});

test("queued: a thread with a picture, a post for later, a fav, a bookmark and an edit", async () => {
  const context = await open("queued");
  const { user, world } = context;
  await user.ok("sync");
  expect(outline(world)).toEqual(["Hello (public)", ...THREAD]);
  expect(world.postsBy("me")[1].media).toMatchObject([{ bytes: PNG, description: "A stone pier" }]);
  expect(world.actions.map((action) => action.split(" ")[0]).sort()).toEqual(["bookmark", "edit", "fav"]);
  passTime(context, 2 * DAY);
  await user.ok("sync");
  expect(world.textsBy("me").slice(3)).toEqual(["On time"]);
  await expectFinished(context);
});

test.each(["unsettled-arrived", "published-not-dequeued"])(
  "%s: the post is not sent again, and its reply attaches",
  async (name) => {
    const context = await open(name);
    const { user, server, world } = context;
    await user.ok("sync");
    expect([outline(world), server.seen(POST).length, server.seen(UPLOAD)]).toEqual([THREAD, 1, []]);
    await user.post("late", "Tea is served", "reply_to=trip");
    await user.ok("sync");
    expect(outline(world)[2]).toBe("Tea is served (public) < Ashore at last");
    await expectFinished(context);
  },
);

test.each([
  ["its upload", 2 * HOUR, 0],
  ["a new upload, once the old one has expired", 2 * DAY, 1],
])(
  "unsettled-lost: the post is sent with %s, though an older one has its words",
  async (_, later, uploads) => {
    const context = await open("unsettled-lost", later);
    const { user, server, world, state } = context;
    await user.ok("sync");
    expect([outline(world), server.seen(UPLOAD).length]).toEqual([
      ["Ashore at last (public)", ...THREAD],
      uploads,
    ]);
    const post = world.postsBy("me")[1];
    expect(post.media).toMatchObject([{ bytes: PNG }]);
    if (uploads === 0) expect(post.idempotencyKey).toBe(state.attempts["POST top"].key);
    await expectFinished(context);
  },
);

test("held: it stays held with its reason, and goes with its reply when mended", async () => {
  const context = await open("held");
  const { user, server, world } = context;
  expect(await syncReport(user)).toMatchObject({ code: 1, said: expect.stringContaining("limit of 500") });
  expect([server.seen(POST), holdKindsOf(user)]).toEqual([[], { "POST long": "unsendable" }]);
  editQueued(user, "long", TOO_LONG, "Short");
  await user.ok("sync");
  expect(outline(world)).toEqual(["Short (private)", "More (private) < Short"]);
  await expectFinished(context);
});

test("doubtful: only a retry by name sends it", async () => {
  const context = await open("doubtful");
  const { user, world } = context;
  editQueued(user, "note", "morning", "morning!");
  await user.ok("queue retry");
  expect(await syncReport(user)).toMatchObject({ code: 1, held: ["POST note"] });
  expect(world.postsBy("me")).toHaveLength(1);
  await user.ok("queue retry note");
  await user.ok("sync");
  expect(world.textsBy("me").slice(1)).toEqual(["The harbour is lovely this morning!"]);
  await expectFinished(context);
});

test("scheduled: one is cancelled, and the other appears and gets its reply", async () => {
  const context = await open("scheduled");
  const { user, server, world } = context;
  await user.ok("sync");
  expect([world.scheduled.map(({ text }) => text), server.seen(POST)]).toEqual([["On time"], []]);
  expect(await unsentOf(user)).toEqual({ regret: expect.stringContaining("Better not") });
  passTime(context, 2 * DAY);
  await user.ok("sync");
  expect(outline(world)).toEqual(["On time (private)", "Afterwards (private) < On time"]);
  await expectFinished(context);
});

test("scheduled: opened too late to cancel, the user is told", async () => {
  const context = await open("scheduled", 2 * DAY);
  const { user, world } = context;
  expect((await user.run("sync")).stderr).toContain("POST regret was published before you removed it");
  expect(world.textsBy("me")).toEqual(["On time", "Better not", "Afterwards"]);
  await expectFinished(context);
});

test.each([2 * HOUR, 2 * DAY])("scheduled-unsettled, opened %i ms later: it appears once", async (later) => {
  const context = await open("scheduled-unsettled", later);
  const { user, server, world } = context;
  await user.ok("sync");
  passTime(context, 2 * DAY);
  await user.ok("sync");
  expect([world.textsBy("me"), server.seen(POST)]).toEqual([["On time"], []]);
  await expectFinished(context);
});

test.each([
  ["removed-arrived", "was published before you removed it", ["Regret"]],
  ["removed-lost", "nothing was published", []],
])("%s: the user learns what became of it, and its name is free", async (name, news, published) => {
  const context = await open(name);
  const { user, world } = context;
  await user.post("note", "Something else");
  expect((await user.run("sync")).stderr).toContain(news);
  expect(world.textsBy("me")).toEqual([...published, "Something else"]);
  await expectFinished(context);
});

test("labels: a reply keeps the parent that it was bound to, and a new one gets the latest", async () => {
  const context = await open("labels");
  const { user, world } = context;
  editQueued(user, "bound", TOO_LONG, "@wren more");
  await user.post("fresh", "Indeed", "reply_to=talk");
  await user.ok("sync");
  expect(outline(world).slice(3)).toEqual([
    "@wren more (direct) < @wren secret",
    "Indeed (public) < Hello again",
  ]);
  await expectFinished(context);
});

test("tried-boost: a server that would boost twice is not asked again", async () => {
  const context = await open("tried-boost");
  const { user, server, world } = context;
  await user.ok("sync");
  expect([server.seen(/reblog/), world.statuses[0].boosts.length]).toEqual([[], 1]);
  await expectFinished(context);
});

test("half-appended: the torn entry is made whole, and the list goes on from there", async () => {
  const context = await open("half-appended");
  const { user, world } = context;
  expect(user.read("home.list")).not.toMatch(/-{14}\n$/);
  world.post("wren", "post 6");
  await user.ok("sync");
  expect(user.bodies()).toEqual(["first 1", ...[1, 2, 3, 4, 5, 6].map((number) => `post ${number}`)]);
  expect(user.read("home.list")).toMatch(/^(status id: \d+\n(?:.+\n){6}-{14}\n){7}$/);
  await expectFinished(context);
});

test.each([
  ["before the new state is written", "before .state.json.tmp"],
  ["straight after it", "renamed .*state.json"],
])("a kill %s loses nothing", async (_, killAt) => {
  const context = await open("unsettled-arrived");
  const { user, world } = context;
  const env = interfering({ killAt, clockOffset: world.clockOffset });
  expect((await user.run("sync", { env })).code).toBe("SIGKILL");
  await user.ok("sync");
  expect(outline(world)).toEqual(THREAD);
  await expectFinished(context);
});

test("what that release got wrong about a server does not outlast the upgrade", async () => {
  const { user, state, world } = await open("queued");
  const rateWindows = { general: world.now() + 20 * HOUR };
  const server = { ...state.server, software: "other", fetchedAt: world.now() };
  user.save(user.path("state.json"), JSON.stringify({ ...state, rateWindows, server }));
  await user.ok("sync");
  await user.ok("sync");
  expect([user.queue, world.scheduled.length]).toEqual([[], 1]);
});
