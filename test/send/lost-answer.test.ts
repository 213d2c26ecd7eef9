import fs from "node:fs";
import { expect, test } from "vitest";
import { DAY, FLAVOURS, interfering, MINUTE, PNG, POST, setUpSynced, syncUntil } from "../support/index.ts";

const TRICKY =
  "@zoe@far.test Fish & <chips> at https://example.com/a/rather/long/address?x=1&y=2 #tea\n\nOK?";
const OWN_POSTS = /accounts\/\d+\/statuses|timelines\/home/;

/** Syncs until the server has the post, or has not, and the answer is gone for this run. */
async function loseAnswer(context, how, { after = true } = {}) {
  const { server, user } = context;
  if (how === "kill") return (await syncUntil(context, POST, { after })).kill();
  const thenStayDown = () => server.fail(/./, "cut", { times: Infinity }) ?? how;
  server.fail(POST, thenStayDown, { after });
  expect((await user.run("sync -r 1 --timeout 1")).code).toBe(75);
  server.faults = [];
}

const cases = ["cut", "hang", 504, "kill"].flatMap((how, row) =>
  ["honour", "ignore", 500, 404].map((idempotency, column) => ({
    how,
    idempotency,
    later: (row + column) % 2 ? 7 * DAY : 1000,
    hasSource: column < 2 === row < 2,
  })),
);

test.each(cases)(
  "lost by $how, key: $idempotency, $later ms later, source: $hasSource: one post, and its reply attaches",
  async ({ how, later, ...quirks }) => {
    const context = await setUpSynced({ quirks });
    const { user, world } = context;
    await user.post("top", TRICKY, "cw=food");
    await user.post("below", "And more", "reply_to=top");
    await loseAnswer(context, how);
    expect(await user.ok("status")).toMatch(/unsettled +POST top/);
    world.advance(later);
    await user.ok("sync", { env: interfering({ clockOffset: later }) });
    const [top, ...rest] = world.postsBy("me");
    expect([top.text, user.queue]).toEqual([TRICKY, []]);
    expect(rest).toMatchObject([{ text: "And more", parent: top }]);
    expect(await user.ok("log --kind published")).toContain(`/@me/${top.id}\n`);
  },
);

test.each(Object.keys(FLAVOURS))(
  "on %s, every answer lost: text, a direct message, media alone and the same words twice",
  async (flavour) => {
    const { user, server, world } = await setUpSynced({ flavour });
    // snac dates a post to the second, and one from the second of queueing would be a doubtful twin.
    world.post("me", "Same words", { at: world.now() - MINUTE });
    user.save("a.png", PNG);
    await user.post("tricky", TRICKY);
    await user.post("direct", "@wren@far.test psst", "visibility=direct");
    await user.post("picture", "", "attach=a.png");
    for (const name of ["once", "twice"]) await user.post(name, "Same words");
    server.fail(POST, "cut", { after: true, times: Infinity });
    await user.ok("sync");
    expect(world.textsBy("me")).toEqual([
      "Same words",
      TRICKY,
      "@wren@far.test psst",
      "",
      "Same words",
      "Same words",
    ]);
  },
);

test.each([-400 * DAY, 400 * DAY])(
  "with the local clock off by %i ms, an earlier post of the same words is not mistaken for it",
  async (clockOffset) => {
    const context = await setUpSynced({ flavour: "gotosocial" });
    const { user, world } = context;
    Object.assign(user.env, interfering({ clockOffset }));
    world.post("me", "Good morning");
    for (const after of [false, true]) {
      await user.post("greeting", "Good morning");
      await loseAnswer(context, "cut", { after });
      await user.ok("sync");
    }
    expect(world.textsBy("me")).toEqual(["Good morning", "Good morning", "Good morning"]);
  },
);

test("a post that the server stores only after the connection has broken is waited for", async () => {
  const { user, server, world } = await setUpSynced({ quirks: { idempotency: "ignore" } });
  await user.post("slow", "Slow to arrive");
  server.fail(POST, () => {
    server.fail(OWN_POSTS, () => void world.post("me", "Slow to arrive"), { after: true });
    return 504;
  });
  // The clock stands still, so that the time that the server is given is not over before the first look.
  await user.ok("sync -s", { env: interfering({ clockAt: Date.now() }) });
  expect([world.textsBy("me"), server.seen(POST).length]).toEqual([["Slow to arrive"], 1]);
});

test("a resend keeps its key, and the post is found under many later ones", async () => {
  const context = await setUpSynced();
  const { user, server, world } = context;
  await user.post("note", "Needle");
  await loseAnswer(context, "cut", { after: false });
  await loseAnswer(context, "cut");
  expect(
    new Set(
      server.requests.filter(({ line }) => POST.test(line)).map(({ headers }) => headers["idempotency-key"]),
    ).size,
  ).toBe(1);
  for (let count = 0; count < 60; count++) world.post("me", `from the phone ${count}`);
  world.advance(DAY);
  await user.ok("sync");
  expect(world.textsBy("me").filter((text) => text === "Needle")).toHaveLength(1);
});

test.each([true, false])("a post edited while its outcome is unknown (arrived: %s)", async (after) => {
  const context = await setUpSynced();
  const { user, world } = context;
  await user.post("note", "First wording");
  await loseAnswer(context, "kill", { after });
  user.save(user.path("queuedposts/note"), "Second thoughts");
  const { stderr } = await user.run("sync");
  expect([world.textsBy("me"), user.queue]).toEqual([[after ? "First wording" : "Second thoughts"], []]);
  expect([stderr.includes("was published before you edited it"), user.read("unsent/note")]).toEqual([
    after,
    after ? "Second thoughts" : "",
  ]);
});

test.each([true, false])(
  "a post removed while its outcome is unknown (arrived: %s), and a new one of the same name",
  async (after) => {
    const context = await setUpSynced();
    const { user, world } = context;
    await user.post("note", "Regret");
    await loseAnswer(context, "kill", { after });
    expect((await user.run("queue remove post note")).stderr).toContain("may have arrived");
    await user.post("note", "Something else");
    expect((await user.run("sync")).stderr).toContain(
      after ? "was published before you removed it" : "nothing was published",
    );
    expect(world.textsBy("me")).toEqual([...(after ? ["Regret"] : []), "Something else"]);
    expect((await user.run("sync")).stderr).toBe("");
  },
);

test("what cannot be settled is held until the user names it", async () => {
  const context = await setUpSynced({ quirks: { idempotency: "ignore", hasSource: false } });
  const { user, world } = context;
  await user.post("note", "The harbour is lovely this morning");
  await loseAnswer(context, "kill");
  Object.assign(world.postsBy("me")[0], { text: "The harbor is lovely this morning", editedAt: world.now() });
  expect(await user.run("sync")).toMatchObject({
    code: 1,
    stderr: expect.stringContaining("may be published already"),
  });
  fs.appendFileSync(user.path("queuedposts/note"), "!");
  await user.ok("queue retry");
  await user.run("sync");
  expect(world.postsBy("me")).toHaveLength(1);
  await user.ok("queue retry note");
  await user.ok("sync");
  expect(world.postsBy("me")).toHaveLength(2);
});

test.each(["damaged", "deleted"])("a %s state never causes a blind resend", async (how) => {
  const context = await setUpSynced({ quirks: { idempotency: "ignore" } });
  const { user, world } = context;
  await user.post("doubtful", "Out already");
  await user.post("fresh", "Never tried");
  await loseAnswer(context, "kill");
  if (how === "damaged") {
    fs.truncateSync(user.path("state.json"), 50);
  } else {
    fs.rmSync(user.path("state.json"));
  }
  const { code, stderr } = await user.run("sync");
  expect([code, stderr.includes("set aside"), user.queue]).toEqual([1, how === "damaged", ["POST doubtful"]]);
  expect(world.textsBy("me")).toEqual(["Out already", "Never tried"]);
  expect(user.bodies()).toEqual(["first 1", "Out already", "Never tried"]);
});
