import { expect, test } from "vitest";
import { DAY, POST, setUpSynced } from "../support/index.ts";
import { copyOf, passTime, statesOf, syncReport } from "../support/outbox.ts";

/** Queues "gm" once for each fate, and syncs. Every answer is lost, and the server has only the `stored` ones. */
async function withLostGreetings(fates, { headers = "", ...options } = {}) {
  const context = await setUpSynced(options);
  const { user, server } = context;
  for (const index of fates.keys()) await user.post(`p${index}`, "gm", headers);
  for (const fate of fates) {
    const thenHide = () =>
      server.fail(/accounts\/\d+\/statuses|GET .*scheduled_statuses/, 502, { times: Infinity }) ?? 502;
    server.fail(POST, fate === "stored" ? thenHide : 502, { after: fate === "stored" });
  }
  await user.run("sync --send-only -r 1");
  server.faults = [];
  expect(Object.values(await statesOf(user))).toEqual(fates.map(() => "unsettled"));
  return context;
}

async function publishedIds(user) {
  const lines = (await user.ok("log --kind published --json")).trim().split("\n");
  return lines.map((line) => JSON.parse(line).id).sort();
}

const idsOnServer = (world) => world.postsBy("me").map(({ id }) => id);

test.each([
  [["dropped", "stored"], "honour"],
  [["dropped", "stored"], "ignore"],
  [["dropped", "dropped", "stored"], "honour"],
])(
  "of posts with the same words that were %j, each is published once (key: %s)",
  async (fates, idempotency) => {
    const { user, world } = await withLostGreetings(fates, { quirks: { idempotency } });
    expect(await syncReport(user)).toMatchObject({ code: 0, held: [] });
    expect(world.textsBy("me")).toEqual(fates.map(() => "gm"));
    expect([user.queue, await publishedIds(user)]).toEqual([[], idsOnServer(world)]);
  },
);

test("a scheduled post settles one entry too", async () => {
  const headers = `at=${new Date(Date.now() + DAY).toISOString().slice(0, 16)}Z`;
  const context = await withLostGreetings(["dropped", "stored"], { headers });
  const { user, world } = context;
  await user.ok("sync");
  expect(world.scheduled).toHaveLength(2);
  passTime(context, 2 * DAY);
  await user.ok("sync");
  expect(await publishedIds(user)).toEqual(idsOnServer(world));
  expect(world.textsBy("me")).toEqual(["gm", "gm"]);
});

test.each(["p0", "p1"])("if %s is removed meanwhile, the one post counts for the other", async (name) => {
  const { user, world } = await withLostGreetings(["dropped", "stored"]);
  await user.ok(`queue remove post ${name}`);
  const { code, sent } = await syncReport(user);
  expect([code, sent, world.textsBy("me")]).toEqual([0, [name === "p0" ? "POST p1" : "POST p0"], ["gm"]]);
});

test("what a copy of the folder has sent counts for one entry, though the key is the other's", async () => {
  const { user, world } = await setUpSynced();
  for (const name of ["p0", "p1"]) await user.post(name, "gm");
  const copy = copyOf(user);
  await copy.ok("queue remove post p0");
  await copy.ok("sync");
  await user.ok("sync");
  expect(world.textsBy("me")).toEqual(["gm", "gm"]);
  expect(await publishedIds(user)).toEqual(idsOnServer(world));
});

test("a server that answers every new key with the old post gets the second held", async () => {
  const { user, server } = await setUpSynced();
  for (const name of ["p0", "p1"]) await user.post(name, "gm");
  let first;
  server.fail(
    POST,
    (_, answer) => {
      first = answer;
    },
    { after: true },
  );
  server.fail(POST, () => first, { times: Infinity });
  expect(await syncReport(user)).toMatchObject({ code: 1, sent: ["POST p0"], held: ["POST p1"] });
  expect(server.seen(POST)).toHaveLength(3);
});
