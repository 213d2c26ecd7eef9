import { expect, test } from "vitest";
import { DAY, HOUR, interfering, offlineUser, POST, setUpSynced, syncUntil } from "../support/index.ts";

function passTime({ world, user }, ms) {
  world.advance(ms);
  Object.assign(user.env, interfering({ clockOffset: world.clockOffset }));
}

const dueIn = (output) => /due (\S+)\)/.exec(output)[1];

test("a time is fixed when queued and echoed back; an ambiguous or past one is refused", async () => {
  const user = offlineUser();
  user.env.TZ = "America/New_York";
  const due = async (at) => dueIn(await user.post("post", "Hi", `at=${at}`));
  expect(await due("2099-01-05 9:00")).toBe("2099-01-05T09:00:00-05:00");
  expect(await due("2099-07-05T09:00:30Z")).toBe("2099-07-05T09:00:30Z");
  expect(await due("2099-07-05 09:00 Asia/Tokyo")).toBe("2099-07-05T09:00:00+09:00");
  Object.assign(user.env, interfering({ clockAt: Date.parse("2031-01-05T12:00:00Z") }));
  expect(await due("+1h30m")).toBe("2031-01-05T08:30:00-05:00");
  const refused = {
    "01/05/2099 09:00": "ambiguous",
    "2099-01-05": "ambiguous",
    "2099-11-01 01:30": "clocks go back",
    "2099-03-08 02:30": "does not exist",
    "2099-01-05 09:00 CST": "not a clear time zone",
    "2099-02-30 09:00": "no date",
    "2020-01-01 09:00": "in the past",
    slot: "needs slots",
  };
  for (const [at, reason] of Object.entries(refused)) await expect(due(at), at).rejects.toThrow(reason);
  expect(user.queue).toHaveLength(4);
});

test("slots are taken first in, first out, across daylight saving", async () => {
  const user = offlineUser();
  Object.assign(user.env, interfering({ clockOffset: Date.parse("2031-03-24T12:00:00Z") - Date.now() }));
  await user.ok(["config", "slots", "mon 09:00, thu 17:30 Europe/Copenhagen"]);
  const files = ["a", "b"].map((name) => user.save(name, "at=slot\n---\nHi"));
  const dues = [
    ...(await user.ok(["queue", "post", ...files])).trim().split("\n"),
    await user.post("c", "Hi", "at=slot"),
  ].map(dueIn);
  expect(dues).toEqual([
    "2031-03-27T17:30:00+01:00",
    "2031-03-31T09:00:00+02:00",
    "2031-04-03T17:30:00+02:00",
  ]);
  expect((await user.run(["config", "slots", "someday 25:00"])).code).toBe(2);
});

test("a post is handed over once, appears while the user is offline, and a later reply attaches", async () => {
  const context = await setUpSynced({ quirks: { idempotency: 404 } });
  const { user, server, world } = context;
  await user.post("later", "On time", "at=+2h");
  server.fail(POST, "cut", { after: true });
  await user.ok("sync");
  expect([world.scheduled.length, user.queue]).toEqual([1, []]);
  expect(await user.ok("queue print --long")).toMatch(/^scheduled +POST later/);
  await user.post("reply", "Afterwards", "reply_to=later");
  await user.ok("sync");
  passTime(context, 3 * HOUR);
  expect(world.textsBy("me")).toEqual(["On time"]);
  await user.ok("sync");
  expect(world.postsBy("me")[1].parent.text).toBe("On time");
  expect(await user.ok("queue print --long")).toBe("");
});

test("a post that was handed over can be edited or cancelled, until it is too late", async () => {
  const context = await setUpSynced();
  const { user, world } = context;
  for (const name of ["edited", "cancelled", "late", "lost"]) await user.post(name, name, "at=+2h");
  await user.ok("sync");
  user.save(user.path("queuedposts/edited"), `${user.read("queuedposts/edited")} twice`);
  await user.ok("queue remove post cancelled");
  await user.ok("sync");
  expect(world.scheduled.map(({ text }) => text)).toEqual(["late", "lost", "edited twice"]);
  world.scheduled.splice(1, 1);
  passTime(context, 3 * HOUR);
  await user.ok("queue remove post late");
  const { stderr } = await user.run("sync");
  expect(stderr).toContain("POST late was published before you removed it");
  expect(stderr).toContain("POST lost is neither scheduled nor published");
  expect(user.read("unsent/lost")).toMatch(/lost$/);
});

test("a post removed while its scheduling was unanswered is cancelled, and not counted as sent", async () => {
  const context = await setUpSynced();
  const { user, world } = context;
  await user.post("later", "Regret", "at=+2h");
  await (await syncUntil(context, POST, { after: true })).kill();
  await user.ok("queue remove post later");
  const [report] = (await user.json("sync --json")).accounts;
  expect([report.sent, report.warnings, world.scheduled]).toEqual([[], ["POST later is cancelled."], []]);
});

test.each([
  ["a server that would post it at once", { flavour: "gotosocial" }, "+2h", false],
  ["a server that refuses to schedule more", { quirks: { scheduledCap: 0 } }, "+2h", false],
  ["a time too near", {}, "+3m", false],
  ["a time that a rate limit could bring too near", { flavour: "akkoma" }, "+10m", false],
  ["a thread", {}, "+2h", true],
])(
  "for %s it waits in the queue, and a fast local clock does not send it early",
  async (_, options, at, hasReply) => {
    const context = await setUpSynced(options);
    const { user, world } = context;
    await user.post("later", "On time", `at=${at}`);
    if (hasReply) await user.post("reply", "Afterwards", "reply_to=later");
    await user.ok("sync");
    await user.ok("sync", { env: interfering({ clockOffset: DAY }) });
    expect([world.postsBy("me"), world.scheduled]).toEqual([[], []]);
    passTime(context, 3 * HOUR);
    await user.ok("sync");
    expect([world.textsBy("me")[0], user.queue]).toEqual(["On time", []]);
  },
);
