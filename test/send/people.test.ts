import { describe, expect, test } from "vitest";
import { setUp } from "../support/index.ts";
import { syncReport } from "../support/outbox.ts";

/** wren asks to follow and to notify, and otter is followed. */
async function withPeople(options) {
  const context = await setUp(options);
  const { world, user } = context;
  for (const name of ["wren", "otter", "zoe@far.example"]) world.user(name);
  const me = world.user("me", {
    relations: new Set(["follow otter"]),
    relationDetails: { wren: { requested_by: true } },
    notifyRequests: new Set(["wren"]),
  });
  const queue = async (...lines) => {
    for (const line of lines) await user.ok(`queue ${line}`);
  };
  const send = () => syncReport(user, "--send-only");
  const lists = () => world.lists.map(({ title, members }) => [title, ...members].join(" "));
  return { ...context, me, queue, send, lists, own: world.post("me", "mine") };
}

const remedyOf = async (user) => (await user.json("queue print --json"))[0].remedy;

test("each verb is sent, and so is its undo", async () => {
  const { user, me, own, queue, send, lists } = await withPeople();
  const doing = [`pin ${own.id}`, `mute-thread ${own.id}`, "list Crew otter", "block https://Spam.example/"];
  const state = () => [own.pinned, own.muted, lists(), me.relations.has("block-domain spam.example")];
  await queue(...doing);
  expect([(await send()).code, state()]).toEqual([0, [true, true, ["Crew otter"], true]]);
  await queue(...doing.slice(0, 2), "list crew otter");
  expect([(await send()).code, state()]).toEqual([0, [true, true, ["Crew otter"], true]]);
  await queue(...doing.map((line) => `un${line}`));
  expect([(await send()).code, state(), user.queue]).toEqual([0, [false, false, ["Crew"], false], []]);
});

test("every answer may be lost, and each thing still happens once", async () => {
  const { server, world, own, queue, send, lists } = await withPeople();
  await queue(`pin ${own.id}`, "accept wren", "list Crew otter");
  server.fail(/^POST/, 502, { after: true, times: Infinity });
  expect(await send()).toMatchObject({ code: 0, sent: { length: 3 } });
  expect([lists(), server.seen(/^POST/).length]).toEqual([["Crew otter"], 5]);
  expect(world.actions.toSorted()).toEqual(["accept wren", "authorize wren", "list otter", `pin ${own.id}`]);
});

test("the boosted post's thread is muted, and not the boost's", async () => {
  const { world, own, queue, send } = await withPeople();
  await queue(`mute-thread ${world.boost("wren", own).id}`);
  expect([(await send()).code, own.muted]).toEqual([0, true]);
});

describe("requests", () => {
  test("the newer answer counts, for both kinds of request", async () => {
    const { user, world, queue, send } = await withPeople();
    await queue("accept wren", "reject Wren");
    expect(user.queue).toEqual(["REJECT Wren"]);
    await send();
    expect(world.actions).toEqual(["reject wren", "dismiss wren"]);
  });

  test("one that is not there is reported, and nothing is asked of the server", async () => {
    const { server, user, queue, send } = await withPeople();
    await queue("reject otter");
    expect(await send()).toMatchObject({ sent: [], said: expect.stringContaining("no request from @otter") });
    expect([user.queue, server.seen(/^POST/)]).toEqual([[], []]);
  });

  test("one that is gone after a lost answer counts as answered", async () => {
    const { server, world, queue, send } = await withPeople({ flavour: "akkoma" });
    await queue("accept wren");
    const breakDown = () => {
      server.fail(/^GET/, 503, { times: Infinity });
      return 502;
    };
    server.fail(/authorize/, breakDown, { after: true });
    expect((await send()).code).toBe(75);
    server.faults = [];
    expect([(await send()).sent, world.actions]).toEqual([["ACCEPT wren"], ["authorize wren"]]);
  });

  test("removing an answer that may have arrived says so", async () => {
    const { server, user, queue, send } = await withPeople();
    await queue("accept wren");
    server.fail(/authorize/, 502, { times: Infinity });
    await send();
    expect((await user.run("queue remove accept wren")).stderr).toContain("may have arrived");
  });
});

describe("lists", () => {
  test("a follow goes first, wherever it is in the queue", async () => {
    const { user, queue, send, lists } = await withPeople();
    await queue(`list Crew ${user.account.replace("me", "Wren")}`, "follow wren");
    expect([(await send()).code, lists()]).toEqual([0, ["Crew wren"]]);
  });

  test("without a follow the entry is held, and the remedy's commands work", async () => {
    const { user, send } = await withPeople();
    await user.ok(["queue", "list", "Bob's $crew", "wren"]);
    expect(await send()).toMatchObject({ code: 1, said: expect.stringContaining("follow @wren first") });
    const [, retry, remove] = /^Run "msync (.*)" or "msync (.*)"\.$/.exec(await remedyOf(user));
    const wordsOf = async (line) =>
      (await user.exec(["sh", "-c", `printf '%s\\n' ${line}`])).stdout.trimEnd().split("\n");
    expect(await user.ok(await wordsOf(retry))).toContain("will be tried");
    await user.ok(await wordsOf(remove));
    expect(user.queue).toEqual([]);
  });

  test("a follow that is still a request gets a few syncs", async () => {
    const { me, queue, send } = await withPeople({ flavour: "gotosocial" });
    me.relationDetails.wren.requested = true;
    await queue("list Crew wren");
    expect([(await send()).code, (await send()).code, (await send()).code]).toEqual([75, 75, 1]);
  });
});

test.each([
  [["follow wren", "list Crew wren", "mute wren"], /follow$/, ["FOLLOW wren", 'LIST "Crew" wren']],
  [
    ["unblock wren", "follow Wren", "accept wren"],
    /unblock$/,
    ["UNBLOCK wren", "FOLLOW Wren", "ACCEPT wren"],
  ],
  [["follow wren", "block wren"], /follow$/, ["FOLLOW wren"]],
  [["follow wren", "unblock wren"], /follow$/, ["FOLLOW wren"]],
  [
    ["unblock far.example", "follow zoe@far.example"],
    /domain_blocks/,
    ["UNBLOCK-DOMAIN far.example", "FOLLOW zoe@far.example"],
  ],
])("of %j, a failure of the first holds back only what depends on it", async (lines, failing, left) => {
  const { server, user, queue, send } = await withPeople();
  await queue(...lines);
  server.fail(failing, 500, { times: Infinity });
  expect([(await send()).held, user.queue]).toEqual([[], left]);
});

describe("a timed mute", () => {
  test.each([
    ["mastodon", "7d", [{ duration: 604_800 }]],
    ["akkoma", "7d", [{ expires_in: 604_800 }]],
    ["hollo", "2h", [{ duration: 7200 }]],
    ["hollo", "1d", []],
    ["other", "2h", []],
  ])("on %s for %s sends %j, or is held", async (flavour, length, bodies) => {
    const { server, queue, send } = await withPeople({ flavour });
    await queue("mute wren", "mute wren --for 3h", `mute wren --for ${length}`);
    expect((await send()).held).toEqual(bodies.length > 0 ? [] : [`MUTE wren ${length}`]);
    expect(server.requests.filter(({ line }) => /mute$/.test(line)).map(({ body }) => body)).toEqual(bodies);
  });

  test.each(["3.2.1", "2.7.2 (compatible; Pleroma 2.2.0)"])("is held on version %s", async (version) => {
    const { server, queue, send } = await withPeople({ quirks: { version } });
    await queue("mute wren --for 2h");
    expect([(await send()).held, server.seen(/^POST/)]).toEqual([["MUTE wren 2h"], []]);
  });

  test("is undone if the one that it replaced may have arrived", async () => {
    const { server, user, queue, send } = await withPeople();
    await queue("mute wren --for 7d");
    server.fail(/mute$/, 502, { after: true, times: Infinity });
    await send();
    await queue("mute wren --for 1d", "unmute wren");
    expect(user.queue).toEqual(["UNMUTE wren"]);
  });
});

test.each([
  ["404", 404],
  ["a 404 that is not JSON", { status: 404, body: "404 Not Found" }],
  ["501", 501],
  ["an empty 200", { status: 200, body: "" }],
])("a server that answers %s to what it lacks gives a hold", async (_, answer) => {
  const { server, own, queue, send } = await withPeople();
  await queue("block spam.example", `mute-thread ${own.id}`, "list Crew otter");
  server.fail(/^POST/, answer, { times: Infinity });
  const { sent, held, said } = await send();
  expect([sent, held.length]).toEqual([[], 3]);
  expect(said).toContain("this server cannot block domains");
});

test("a proxy's 404 for everything holds nothing", async () => {
  const { server, user, queue, send } = await withPeople();
  await user.ok("sync");
  await queue("block spam.example");
  server.fail(/./, { status: 404, body: "<h1>Not here</h1>" }, { times: Infinity });
  expect(await send()).toMatchObject({ code: 75, held: [] });
});

test("a pin that the answer does not show is held", async () => {
  const { server, own, queue, send } = await withPeople();
  await queue(`pin ${own.id}`);
  server.fail(/pin$/, (_, real) => ({ json: { ...real.json, pinned: false } }), { after: true });
  expect(await send()).toMatchObject({ sent: [], held: [`PIN ${own.id}`] });
});

test("with an older token only the entries that need more are held, until the token changes", async () => {
  const scopes = "read write:statuses write:favourites write:follows";
  const { server, user, world, own, queue, send, lists } = await withPeople({ scopes });
  await queue(`pin ${own.id}`, "list Crew otter", "accept wren", `fav ${own.id}`);
  expect(await send()).toMatchObject({ code: 1, sent: [`FAV ${own.id}`], held: { length: 3 } });
  expect(await remedyOf(user)).toContain("msync new --reauthorize");
  server.requests.length = 0;
  expect([(await send()).held.length, server.seen(/^POST/)]).toEqual([3, []]);
  await user.ok(["config", "access_token", world.issueToken("me")]);
  expect([(await send()).code, own.pinned, lists(), user.queue]).toEqual([0, true, ["Crew otter"], []]);
});

test.each([
  ["profile --bio Ashore", "write:accounts"],
  ["search leeks", "read:search"],
  ["whois wren", "read:statuses"],
])("%s waits for a token with %s", async (line, scope) => {
  const scopes = ["read:accounts", "read:follows", "read:search", "read:statuses", "write:accounts"];
  const { user, world, queue, send } = await withPeople({
    scopes: scopes.filter((one) => one !== scope).join(" "),
  });
  await queue(line);
  expect(await send()).toMatchObject({ held: user.queue, said: expect.stringContaining("--reauthorize") });
  await user.ok(["config", "access_token", world.issueToken("me")]);
  expect(await send()).toMatchObject({ code: 0, sent: { length: 1 } });
});

test("clear block takes domains too", async () => {
  const { user, queue } = await withPeople();
  await queue("block wren spam.example", "mute wren", "clear block");
  expect(user.queue).toEqual(["MUTE wren"]);
});
