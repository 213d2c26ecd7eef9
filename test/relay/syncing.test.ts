import { randomBytes } from "node:crypto";
import fs from "node:fs";
import sharp from "sharp";
import { expect, test } from "vitest";
import { setUpStreaming, startListening } from "../follow/support.ts";
import { HOME, idsOf, newServer, newUser, PNG, setUp, setUpSynced } from "../support/index.ts";
import { authorize } from "../support/server/login-routes.ts";
import { RELAY } from "../support/user.ts";
import { cutAfter, VIA_RELAY } from "./support.ts";

const counting = (user) => `echo >>${user.home}/starts; exec ${RELAY}`;
const startsOf = (user) => fs.readFileSync(`${user.home}/starts`, "utf8").length;

function postWith(world, id, bytes, json) {
  world.media.set(id, { id, bytes });
  return world.post("wren", "Look", { media: [world.media.get(id)], json });
}

test("new logs in through a relay behind a chatty profile, and accounts share one pipe", async () => {
  const [user, servers] = [newUser(), [await newServer(), await newServer()]];
  const command = `printf 'Welcome \\377\\nmsync-relay is \\033[1mhere'; echo Mail >&2; ${counting(user)}`;
  for (const { world, origin, port } of servers) {
    user.account = `me@127.0.0.1:${port}`;
    const login = ["new", "-a", `me@${origin}`, "--token-store", "file"];
    const code = authorize(world, await user.ok([...login, "--relay-command", command]), "me");
    await user.ok(["config", "auth_code", code, "-a", user.account]);
    await user.ok(login);
    world.post("wren", "Ahoy");
  }
  expect(startsOf(user)).toBe(4);
  expect([(await user.run("sync -q")).stderr, user.bodies(), startsOf(user)]).toEqual(["", ["Ahoy"], 5]);
});

test.each([
  ["echo 'ssh: connect to host shell port 22: No route to host' >&2; exit 255", 75, /No route to host/],
  ["echo 'Authentication is logged' >&2; echo 'Connection reset by peer' >&2; exit 255", 75, /reset by peer/],
  ["sleep 600", 75, /has not answered for 1 s/],
  ["printf '\\nmsync-relay 2\\n'; sleep 600", 1, /Upgrade msync on this machine/],
  ["printf '\\nmsync-relay 0\\n'; sleep 600", 1, /Upgrade msync on the relay's machine/],
  [`${RELAY}-of-tomorrow`, 1, /There is no command/],
  ["no-such-program", 1, /not found[\s\S]*Install msync/],
  ["yes", 1, /no relay's greeting/],
])(
  "when relay_command is %j, nothing goes directly until that is asked for",
  async (command, code, reason) => {
    const { user, server, world, first } = await setUpSynced();
    await user.ok(["config", "relay_command", command]);
    await user.ok(`queue fav ${first.id}`);
    const failed = await user.run(`sync -r 1 --timeout ${command === "sleep 600" ? 1 : 100}`);
    expect([failed.code, failed.stderr, server.requests]).toEqual([code, expect.stringMatching(reason), []]);
    await user.ok("sync --no-relay");
    expect(world.user("me").favs.size).toBe(1);
  },
);

test.each([
  ["relay_command ssh -o Port=22 shell msync relay", /write relay_command=COMMAND/],
  ["relay-command=ssh shell msync relay", /write relay_command=COMMAND/],
  [`relay_command=${RELAY}\nproxy=socks5://127.0.0.1:1`, /cannot go through the account's proxy/],
])("%j in user.config stops the sync", async (lines, reason) => {
  const { user, server } = await setUpSynced();
  fs.appendFileSync(user.path("user.config"), `${lines}\n`);
  expect([await user.run("sync"), server.requests]).toMatchObject([
    { code: 1, stderr: expect.stringMatching(reason) },
    [],
  ]);
});

test("a silent pipe is given up and opened again, and a silent server is told from it", async () => {
  const { user, server, world } = await setUpSynced();
  const posts = world.backlog("news", 3);
  const wasCut = cutAfter(user, "down", 60, "silence");
  await user.ok("sync --timeout 3");
  expect([wasCut(), user.ids().slice(1)]).toEqual([true, idsOf(posts)]);
  server.fail(HOME, "hang");
  expect((await user.run("sync -r 1 --timeout 3")).stderr).toMatch(
    /Nothing came from 127.*between the relay and the server/,
  );
});

test("what has come before a cut is kept, and --keep-trying fetches the rest", async () => {
  const { user, world } = await setUpSynced();
  const posts = Array.from({ length: 200 }, () => world.post("wren", randomBytes(100).toString("hex")));
  cutAfter(user, "down", 16_000);
  expect((await user.run("sync -r 1 --only home")).code).toBeOneOf([0, 75]);
  const first = user.ids().length;
  expect(first).toBeGreaterThan(40);
  const wasCut = cutAfter(user, "down", 300);
  posts.push(...Array.from({ length: 50 }, () => world.post("wren", "More")));
  await user.ok("sync -r 1 --keep-trying 2m");
  expect([wasCut(), user.ids().slice(1)]).toEqual([true, idsOf(posts)]);
});

test("an upload arrives whole, and a download stops at the budget and goes on from there", async () => {
  const { user, world } = await setUpSynced({ settings: { ...VIA_RELAY, media: "all" } });
  const bytes = Buffer.concat([PNG, randomBytes(700_000)]);
  user.save("pier.png", bytes);
  await user.post("photo", "Look", "attach=pier.png\ndescription=Pier 港");
  await user.ok("sync -s");
  const [upload] = world.postsBy("me")[0].media;
  expect([upload.bytes.equals(bytes), upload.description]).toEqual([true, "Pier 港"]);

  const { transferred } = (await user.json("sync --json --max-bytes 200k")).accounts[0];
  expect(transferred.bytes_received).toSatisfy((count) => count > 150_000 && count < 215_000);
  const rest = (await user.json("sync --json")).accounts[0].transferred;
  expect([fs.readFileSync(user.field("saved as")[0]).equals(bytes), rest.bytes_received < 560_000]).toEqual([
    true,
    true,
  ]);
});

test("previews come small, and the original when it is asked for, also where both have one address", async () => {
  const { user, world, server } = await setUpSynced({ settings: { ...VIA_RELAY, media: "previews" } });
  const raw = { width: 900, height: 600, channels: 3 };
  const photo = await sharp(randomBytes(900 * 600 * 3), { raw })
    .png()
    .toBuffer();
  const url = `${server.origin}/files/a.png`;
  const post = postWith(world, "a", photo, {
    media_attachments: [{ id: "a", type: "image", url, preview_url: url }],
  });
  const drawing = Buffer.from(
    `<svg xmlns="http://www.w3.org/2000/svg" width="9" height="9"/>${" ".repeat(999)}`,
  );
  postWith(world, "b", drawing);
  await user.ok("sync");
  const [small, other] = user.field("saved as");
  expect(await sharp(fs.readFileSync(small)).metadata()).toMatchObject({ format: "webp", width: 320 });
  expect(fs.readFileSync(other).equals(drawing)).toBe(true);
  await user.ok(`queue media ${post.id}`);
  await user.ok("sync");
  expect([fs.readFileSync(small).equals(photo), fs.readdirSync(user.path("media")).length]).toEqual([
    true,
    2,
  ]);
});

test("the relay fetches nothing from a private address, and sends no token with a download", async () => {
  const [{ user, world, server }, local] = [
    await setUp({ settings: { ...VIA_RELAY, media: "all" } }),
    await newServer(),
  ];
  for (const url of [`${local.origin}/a.png`, `${server.origin}/hop.png`]) {
    world.post("wren", "Look", { media: [{ id: url, url }] });
  }
  server.fail(/hop/, { status: 302, body: "", headers: { location: `${local.origin}/b.png` } });
  const { stderr } = await user.run("sync");
  expect([stderr.match(/local or private/g).length, local.connections]).toEqual([2, 0]);
  expect(server.requests.find(({ line }) => line.includes("hop")).headers.authorization).toBeUndefined();
});

test("--follow listens and sends through one pipe", async () => {
  const context = await setUpStreaming();
  const { user, world, streaming, first } = context;
  await user.ok(["config", "relay_command", counting(user)]);
  const run = await startListening(context);
  const starts = startsOf(user);
  streaming.emit("user", "update", { id: world.post("wren", "News").id, content: "x".repeat(5000) });
  expect(await run.round("event")).toMatchObject({ streaming: true, received: { home: 1 } });
  streaming.emit("user", "delete", first.id);
  await run.sees(() => user.read("deleted.jsonl").includes(first.id));
  expect([startsOf(user), (await run.stop()).code]).toEqual([starts, 0]);
});
