import fs from "node:fs";
import path from "node:path";
import { parse } from "csv-parse/sync";
import { expect, test } from "vitest";
import { library } from "../library/support.ts";
import { DAY, FLAVOURS, interfering, offlineUser, setUp, syncUntil } from "../support/index.ts";

const PEOPLE = /following|followers|relationships|\/lists|mutes|blocks/;
const FOLLOWERS = /\/followers/;
const EXPORT = "export out --format csv";
const later = (days) => ({ env: interfering({ clockOffset: days * DAY }) });
const pathOf = (user, name) => path.join(user.home, "out", name);
const textOf = (user, name) => fs.readFileSync(pathOf(user, `${name}.csv`), "utf8");
const kept = (user, part) => JSON.parse(user.read(`archive/people/${part}.json`)).items;

function relate(world, action, ...names) {
  for (const name of names) world.user("me").relations.add(`${action} ${world.user(name).name}`);
}

function addFollowers(world, count) {
  for (let number = 0; number < count; number++)
    world.user(`fan${number}@far.example`).relations.add("follow me");
}

async function withPeople(options) {
  const context = await setUp(options);
  const { world, user } = context;
  relate(world, "follow", "wren", "zoe@bücher.example");
  relate(world, "mute", "loud@far.example");
  relate(world, "block", "troll@far.example");
  world.user("me").relations.add("block-domain spam.example");
  world.user("me").relationDetails = {
    wren: { showing_reblogs: false, notifying: true, languages: ["en", "de"] },
    "loud@far.example": { muting_notifications: false },
  };
  world.lists.push({ id: "1", title: 'Tea, "proper"', members: ["zoe@bücher.example"] });
  addFollowers(world, 1);
  await user.ok("config archive people on");
  return context;
}

test("the files have Mastodon's names and forms, and local accounts get the server's own domain", async () => {
  const { server, world, user } = await withPeople();
  server.fail(/v2\/instance/, { json: { version: "4.5.0", domain: "handles.example" } }, { times: 9 });
  const [post] = world.backlog("saved", 1);
  world.bookmark(post);
  await user.ok("sync");
  expect(await user.ok(EXPORT)).toMatch(/^8 rows in .*7 files written/);
  expect(textOf(user, "following_accounts")).toBe(
    "Account address,Show boosts,Notify on new posts,Languages\n" +
      'zoe@xn--bcher-kva.example,true,false,\nwren@handles.example,false,true,"en, de"\n',
  );
  expect(textOf(user, "lists")).toBe('"Tea, ""proper""",zoe@xn--bcher-kva.example\n');
  expect(textOf(user, "muted_accounts")).toBe("Account address,Hide notifications\nloud@far.example,false\n");
  expect(textOf(user, "blocked_accounts")).toBe("troll@far.example\n");
  expect(textOf(user, "blocked_domains")).toBe("spam.example\n");
  expect(textOf(user, "followers")).toBe("Account address\nfan0@far.example\n");
  expect(textOf(user, "bookmarks")).toBe(`${user.field("url", "bookmarks.list")[0]}\n`);
  expect(fs.statSync(pathOf(user, "blocked_accounts.csv")).mode & 0o777).toBe(0o600);

  const account = library.openAccount(undefined, { home: user.accounts });
  const result = await account.export(pathOf(user, ""), { format: "csv" });
  expect(result).toMatchObject({ posts: 1, unchanged: 7, rows: { "following_accounts.csv": 2 } });
  await expect(account.export("x", { format: "csv", limit: 1 })).rejects.toThrow("--limit cannot be used");
});

test.each(Object.keys(FLAVOURS))("%s: several pages of follows", async (flavour) => {
  const { world, user } = await withPeople({ flavour });
  relate(world, "follow", ...Array.from({ length: 170 }, (_, number) => `pal${number}@far.example`));
  await user.ok("sync");
  expect(new Set(kept(user, "follows").map(({ handle }) => handle)).size).toBe(172);
});

test("people come last, weekly and with --refresh, and not with --only or when off", async () => {
  const { server, world, user } = await withPeople();
  const asks = async (...command) => {
    server.requests.length = 0;
    await user.ok(...command);
    return server.seen(PEOPLE).length > 0;
  };
  expect(await asks("sync --only home")).toBe(false);
  expect(await asks("sync")).toBe(true);
  const order = server.seen();
  expect(order.findLastIndex((line) => /timelines|notifications|bookmarks/.test(line))).toBeLessThan(
    order.findIndex((line) => PEOPLE.test(line)),
  );
  expect(await asks("sync", later(6))).toBe(false);
  world.user("me").relations.delete("block troll@far.example");
  expect(await asks("sync --refresh")).toBe(true);
  expect(kept(user, "blocks")).toEqual([]);
  expect(await asks("sync", later(8))).toBe(true);
  await user.ok("config archive people off");
  expect(await asks("sync --refresh")).toBe(false);
  expect((await user.run(EXPORT)).stderr).toContain("since archiving is off");
});

test("10,000 followers arrive over a data budget, a rate limit and a kill, each page once", async () => {
  const context = await withPeople();
  const { server, world, user } = context;
  addFollowers(world, 10_000);
  await user.ok("sync --max-bytes 60k");
  expect(user.has("archive/people/followers.json")).toBe(false);
  expect((await user.run(EXPORT)).stderr).toContain("Your followers are not fetched to their end yet");
  server.rateLimits = [{ match: /./, limit: 30, seconds: 300 }];
  expect((await user.run("sync --max-wait 0")).code).toBe(75);
  server.rateLimits = [];
  const state = JSON.parse(user.read("state.json"));
  user.save(user.path("state.json"), JSON.stringify({ ...state, rateWindows: {} }));
  await (await syncUntil(context, FOLLOWERS)).kill();
  await user.ok("sync");
  expect(new Set(kept(user, "followers").map(({ handle }) => handle)).size).toBe(10_000);
  const cursors = server.requests.filter(({ full, status }) => FOLLOWERS.test(full) && status === 200);
  expect(new Set(cursors.map(({ query }) => query.get("max_id"))).size).toBe(cursors.length);
  expect(server.requests.filter(({ status }) => status === 429)).toEqual([]);
});

const circle = { json: [{ id: "1", acct: "a@b.example" }], headers: { link: '</x?max_id=9>; rel="next"' } };
test.each([
  ["a cut", "cut body", 1],
  ["a 500", 500, 1],
  ["a 404 midway", 404, 1],
  ["a web page", { body: "<html>" }, 0],
  ["nonsense", { json: [1, 2] }, 1],
  ["a circle", circle, 0],
  ["a hidden list", { json: [] }, 0],
])("%s leaves the whole copy, and a later refresh succeeds", async (_, how, skip) => {
  const { server, world, user } = await withPeople();
  world.user("me").json = { followers_count: 100 };
  addFollowers(world, 100);
  await user.ok("sync");
  const before = user.read("archive/people/followers.json");
  addFollowers(world, 101);
  server.fail(FOLLOWERS, how, { skip, times: 99 });
  expect((await user.run("sync --refresh")).stderr).toMatch(/followers/);
  expect(user.read("archive/people/followers.json")).toBe(before);
  server.faults = [];
  await user.ok("sync --refresh");
  expect(kept(user, "followers")).toHaveLength(101);
});

test("what the token or the server denies is told once, and the other parts are kept", async () => {
  const scopes = "read:accounts read:statuses read:notifications read:bookmarks read:lists read:follows";
  const { server, world, user } = await withPeople({
    scopes,
    quirks: { missingEndpoints: ["domain_blocks"] },
  });
  const first = await user.run("sync");
  expect(first.code).toBe(1);
  expect(first.stderr).toMatch(/Your mutes and blocks cannot be archived: the token .* Run "msync new/);
  expect(first.stderr).toContain("Your blocked domains cannot be archived: the server");
  expect(kept(user, "followers")).toHaveLength(1);
  expect(await user.run("sync --refresh")).toMatchObject({
    code: 0,
    stderr: expect.not.stringContaining("cannot"),
  });
  expect((await user.run(EXPORT)).stderr).toContain("Your mutes and blocks are not archived: the token");
  expect(fs.existsSync(pathOf(user, "muted_accounts.csv"))).toBe(false);

  user.addAccount(server.origin, world.issueToken("me"), {
    settings: { archive_people: true, scopes: "read" },
  });
  await user.ok("sync");
  expect(kept(user, "mutes")).toHaveLength(1);
});

test("settings that cannot be read again stay, and a list deleted meanwhile is passed over", async () => {
  const { server, world, user } = await withPeople();
  await user.ok("sync");
  server.fail(/relationships/, 404, { times: 9 });
  server.fail(/lists\/1\/accounts/, () => void world.lists.pop());
  expect((await user.run("sync --refresh")).stderr).toContain("The settings of your follows and mutes");
  expect(kept(user, "follows").at(-1)).toMatchObject({ notifying: true, languages: ["en", "de"] });
  expect(kept(user, "lists")).toEqual([]);
});

test("no cell is a formula, and no guarded value imports as something else", async () => {
  const { world, user } = await withPeople();
  const odd = [
    "=1+1@far.example",
    "-a@far.example",
    "+a@far.example",
    "a;=1@far.example",
    "a\n=1@far.example",
  ];
  relate(world, "follow", ...odd);
  world.user("me").relations.add("block-domain =x.example");
  world.user("me").relationDetails.wren.languages = ["=1", "en"];
  const titles = ["+1 friends", "List name"];
  world.lists = titles.map((title, id) => ({ id: String(id), title, members: ["wren", odd[0]] }));
  await user.ok("sync");
  const { stderr, code } = await user.run(EXPORT);
  expect(code).toBe(0);
  expect(stderr).toContain('following_accounts.csv: "=1+1@far.example" is left out');
  for (const name of ["following_accounts", "lists", "blocked_domains"]) {
    expect(
      parse(textOf(user, name))
        .flat()
        .filter((cell) => /^[=+\-@\t\r']|[;\n]=/.test(cell)),
    ).toEqual([]);
  }
  expect(parse(textOf(user, "following_accounts"))).toHaveLength(3);
  expect(parse(textOf(user, "lists")).map(([title]) => title)).toEqual(titles.map((title) => ` ${title}`));
});

test("bookmarks come from the archive too, and only unexpired mutes are written", async () => {
  const { world, user } = await withPeople();
  for (const post of world.backlog("saved", 3)) world.bookmark(post);
  world.user("me").relationDetails["loud@far.example"].mute_expires_at = new Date(
    Date.now() + DAY,
  ).toISOString();
  await user.ok("config archive bookmarks on");
  await user.ok("sync");
  const addresses = user.field("url", "bookmarks.list");
  expect((await user.run(EXPORT)).stderr).toContain("1 timed mute permanent");
  expect(parse(textOf(user, "bookmarks")).flat()).toEqual(addresses);
  fs.rmSync(user.path("bookmarks.list"));
  await user.ok(EXPORT, later(2));
  expect(parse(textOf(user, "bookmarks")).flat().sort()).toEqual(addresses.sort());
  expect(textOf(user, "muted_accounts")).not.toContain("loud");

  const { bookmarks } = world.user("me");
  bookmarks.delete([...bookmarks.keys()][1]);
  await user.ok("sync --refresh");
  await user.ok(EXPORT);
  expect(parse(textOf(user, "bookmarks"))).toHaveLength(2);
});

test("offline: missing data, senseless options, the row limit, and files that are not export's", async () => {
  const user = offlineUser();
  const nothing = await user.run(EXPORT);
  expect(nothing).toMatchObject({ code: 1, stderr: expect.stringContaining("config archive people on") });
  expect(fs.existsSync(pathOf(user, ""))).toBe(false);
  const senseless = await user.run(`${EXPORT} --threaded --media-url x`);
  expect(senseless).toMatchObject({
    code: 2,
    stderr: expect.stringContaining("--media-url, --threaded cannot"),
  });
  expect((await user.run("config archive followers on")).stderr).toContain("did you mean people?");

  const store = (count, format_version = 1) => {
    const items = Array.from({ length: count }, (_, number) => `d${number}.example`);
    const copy = { format_version, fetched_at: "2026-01-01T00:00:00Z", items };
    user.save(user.path("archive/people/blocked_domains.json"), JSON.stringify(copy));
  };
  store(20_001);
  await user.ok(EXPORT);
  expect(textOf(user, "blocked_domains_2")).toBe("d20000.example\n");
  store(1);
  expect(await user.ok(EXPORT)).toContain("1 removed");
  fs.writeFileSync(pathOf(user, "blocked_domains.csv"), "mine\n");
  store(2);
  expect((await user.run(EXPORT)).stderr).toContain("has been edited");
  fs.rmSync(pathOf(user, ".msync-export.json"));
  expect(await user.run(EXPORT)).toMatchObject({
    code: 1,
    stderr: expect.stringContaining("not from export"),
  });
  expect(textOf(user, "blocked_domains")).toBe("mine\n");
  store(2, 2);
  expect((await user.run(EXPORT)).stderr).toContain("Upgrade msync");
});

test("another account's table is not overwritten", async () => {
  const { user } = await withPeople();
  await user.ok("sync");
  await user.ok(EXPORT);
  fs.cpSync(user.path(""), path.join(user.accounts, "other@example.test"), { recursive: true });
  expect(await user.run(`${EXPORT} -a other@example.test`)).toMatchObject({
    code: 1,
    stderr: expect.stringContaining("Give each account a folder of its own."),
  });
});
