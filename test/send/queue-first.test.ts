import { describe, expect, onTestFinished, test } from "vitest";
import { pngOfSize } from "../bench/pictures.ts";
import { HOME, idsOf, newServer, POST, setUpSynced, syncUntil } from "../support/index.ts";
import { Shaper } from "../support/shaper.ts";

const UPLOAD = /^POST \/api\/v2\/media/;
const PAGES = /notifications|conversations|timelines|bookmarks/;
const textsOf = (world) => world.postsBy("me").map(({ text }) => text);

/** A user with a backlog of about 300 kB, whose link goes down after so many bytes of each sync. */
async function onABriefLink() {
  const context = await setUpSynced();
  const { server, world, user } = context;
  const shaper = await Shaper.start(server.port);
  onTestFinished(() => shaper.close());
  user.addAccount(`http://127.0.0.1:${shaper.port}`, world.issueToken("me"));
  for (let index = 0; index < 150; index++) {
    world.post("ann", pngOfSize(1500 * (index + 1)).toString("base64", 1500 * index));
  }
  const syncWith = (allowance) => {
    shaper.allowance = allowance;
    return user.run("sync");
  };
  const postPhoto = (name, bytes, headers = "") => {
    user.save(`${name}.png`, pngOfSize(bytes));
    return user.post(name, name, `attach=${name}.png\n${headers}`.trim());
  };
  return { ...context, syncWith, postPhoto };
}

/** Resolves when the server gets such a request. */
const arrivalOf = (server, match) => new Promise((resolve) => server.fail(match, () => resolve()));

/** The next sync then keeps the order strictly. Otherwise that depends on the link's speed, and so on the machine's. */
async function failASync({ server, user }) {
  server.fail(HOME, 502);
  expect((await user.run("sync --retries 1")).code).toBe(75);
  server.requests.length = 0;
}

describe("the order of a sync", () => {
  test("is the queue, then mentions and direct messages, then the rest", async () => {
    const { server, world, user, first } = await setUpSynced({ settings: { pull_dms: "oldest_first" } });
    await failASync({ server, user });
    for (const post of world.backlog("new", 100)) world.notify("mention", "ann", post);
    await user.post("one", "One");
    await user.post("two", "Two", "reply_to=one");
    await user.ok(`queue boost ${first.id}`);
    await user.ok("sync");
    const ranks = server.seen().map((line) => (/notif|conver/.test(line) ? 1 : PAGES.test(line) ? 2 : 0));
    expect([...new Set(ranks)]).toEqual([0, 1, 2]);
    expect(ranks).toEqual(ranks.toSorted());
    expect(user.bodies()).toContain("Two");
  });

  test("reads home only once if the queue was out before", async () => {
    const { server, user } = await setUpSynced();
    await user.post("one", "One");
    await user.ok("sync");
    expect(server.seen(HOME)).toHaveLength(1);
    expect(user.bodies()).toContain("One");
  });

  test("puts one account's queue before another's reading", async () => {
    const { server, user } = await setUpSynced();
    const other = await newServer();
    user.addAccount(other.origin, other.world.issueToken("me"), { name: "me@other.test" });
    await failASync({ server: other, user });
    server.requests.length = 0;
    await user.post("one", "One", "", "-a", "me@other.test");
    let readBefore;
    other.fail(POST, () => {
      readBefore = server.seen(PAGES);
    });
    await user.ok("sync");
    expect(readBefore).toEqual([]);
    expect(server.seen(HOME)).not.toEqual([]);
  });

  test("lets reading go on while an upload stands still", async () => {
    const context = await setUpSynced();
    const { server, world, user } = context;
    user.save("pier.png", pngOfSize(1000));
    await user.post("photo", "Look", "attach=pier.png");
    const reading = Promise.all([/notifications/, HOME].map((match) => arrivalOf(server, match)));
    const { sync, proceed } = await syncUntil(context, UPLOAD, { words: "sync --timeout 150" });
    await reading;
    expect(textsOf(world)).toEqual([]);
    proceed();
    expect((await sync).code).toBe(0);
    expect(user.bodies()).toContain("Look");
  });
});

describe("on a link that lasts for 100 kB", () => {
  test("a photo of 60 kB goes in the first sync", async () => {
    const { world, syncWith, postPhoto } = await onABriefLink();
    await postPhoto("pier", 60_000);
    expect((await syncWith(100_000)).code).toBe(75);
    expect(textsOf(world)).toEqual(["pier"]);
  });

  test("unrelated posts go ahead of a failed upload, and its thread waits in order", async () => {
    const { world, user, first, syncWith, postPhoto } = await onABriefLink();
    await postPhoto("pier", 300_000, `reply_to=${first.id}`);
    await user.post("reply", "reply", "reply_to=pier");
    await user.post("sibling", "sibling", `reply_to=${first.id}`);
    await user.post("text", "text");
    await postPhoto("gull", 20_000);
    await syncWith(100_000);
    expect(textsOf(world)).toEqual([]);
    await syncWith(100_000);
    expect(textsOf(world)).toEqual(["text", "gull"]);
    await user.post("later", "later");
    await syncWith(100_000);
    expect((await syncWith(Infinity)).code).toBe(0);
    expect(textsOf(world)).toEqual(["text", "gull", "later", "pier", "reply", "sibling"]);
  });

  test("a photo that has failed in three syncs goes after the reading, with its thread", async () => {
    const { server, world, user, syncWith, postPhoto } = await onABriefLink();
    await postPhoto("pier", 300_000);
    await user.post("reply", "reply", "reply_to=pier");
    const hasRead = [];
    for (let sync = 0; sync < 4; sync++) {
      await syncWith(100_000);
      hasRead.push(server.seen(HOME).length > 0);
    }
    expect(hasRead).toEqual([false, false, false, true]);
    expect((await syncWith(Infinity)).code).toBe(0);
    expect(textsOf(world)).toEqual(["pier", "reply"]);
    expect(user.bodies().slice(-2)).toEqual(["pier", "reply"]);
  });

  test("a photo that was only unlucky goes ahead of a larger one that has failed", async () => {
    const { world, syncWith, postPhoto } = await onABriefLink();
    await postPhoto("pier", 300_000);
    await postPhoto("gull", 60_000);
    for (const allowance of [100_000, 30_000, 100_000]) await syncWith(allowance);
    expect(textsOf(world)).toEqual(["gull"]);
  });
});

test("over a wide link with a long round trip, a backlog is listed whole and in order beside the queue", async () => {
  const { server, world, user, first } = await setUpSynced();
  const shaper = await Shaper.start(server.port, { roundTripMs: 120 });
  onTestFinished(() => shaper.close());
  user.addAccount(`http://127.0.0.1:${shaper.port}`, world.issueToken("me"));
  const backlog = world.backlog("new", 400);
  await user.ok(["queue", "fav", ...idsOf(backlog.slice(0, 20))]);
  await user.ok("sync");
  expect(user.queue).toEqual([]);
  expect(user.ids()).toEqual(idsOf([first, ...backlog]));
});

test("an upload counts as failed if the sync is killed during it", async () => {
  const context = await setUpSynced();
  const { world, user } = context;
  user.save("pier.png", pngOfSize(1000));
  await user.post("photo", "photo", "attach=pier.png");
  await user.post("text", "text");
  await (await syncUntil(context, UPLOAD)).kill();
  await user.ok("sync");
  expect(textsOf(world)).toEqual(["text", "photo"]);
});
