import { randomBytes } from "node:crypto";
import fs from "node:fs";
import { expect, test } from "vitest";
import { isPublicAddress } from "../../src/net/dial.ts";
import { idsOf, interfering, newServer, setUpSynced } from "../support/index.ts";

const FILES = /^GET \/files/;

function attachment(world, size, details) {
  const upload = { id: `f${++world.sequence}`, bytes: randomBytes(size), ...details };
  world.media.set(upload.id, upload);
  return upload;
}

test.each([
  ["off", 0],
  ["previews", 2],
  ["images", 1],
  ["all", 2],
])("media %s downloads %i files, after the text and without the token", async (media, count) => {
  const { user, server, world } = await setUpSynced({ settings: { media } });
  const uploads = [attachment(world, 100), attachment(world, 100, { type: "video" })];
  world.post("zoe", "Look", { media: uploads });
  await user.ok("sync");
  expect(user.field("attached")).toEqual(uploads.map(({ id }) => `${server.origin}/files/${id}.png`));
  expect(user.field("saved as").map((file) => fs.readFileSync(file))).toEqual(
    uploads.slice(0, count).map(({ bytes }) => bytes),
  );
  const downloads = server.requests.slice(server.requests.length - count);
  expect(
    downloads.map(({ full, headers }) => [FILES.test(full), full.endsWith("?small"), headers.authorization]),
  ).toEqual(Array(count).fill([true, media === "previews", undefined]));
});

test("a partial file is resumed, and a dead or oversized one is given up on", async () => {
  const { user, server, world } = await setUpSynced({ settings: { media: "all", media_max_size: "300k" } });
  const upload = attachment(world, 200_000);
  world.post("zoe", "Look", { media: [upload] });
  server.fail(FILES, "cut body");
  expect((await user.run("sync -r 1")).code).toBe(75);
  const post = world.post("zoe", "More", { media: [attachment(world, 400_000), { id: "gone" }] });
  const { code, stderr } = await user.run("sync");
  expect([code, stderr.includes("over media_max_size"), stderr.includes("answered 404")]).toEqual([
    0,
    true,
    true,
  ]);
  expect(server.requests.findLast(({ line }) => line.includes(upload.id)).headers.range).toBe(
    "bytes=100000-",
  );
  expect(fs.readFileSync(user.field("saved as")[0])).toEqual(upload.bytes);
  await user.ok("sync");
  expect([server.seen(FILES).length, fs.readdirSync(user.path("media")).length]).toEqual([4, 1]);

  await user.ok(["queue", "media", post.id]);
  await user.ok("sync");
  expect(fs.statSync((await user.json(["show", post.id, "--json"])).attachments[0].saved_as).size).toBe(
    400_000,
  );
});

test("a link that keeps failing is given up on after three syncs", async () => {
  const { user, server, world } = await setUpSynced({ settings: { media: "all" } });
  world.post("zoe", "Look", { media: [attachment(world, 10)] });
  server.fail(FILES, 502, { times: Infinity });
  const codes = [];
  for (let round = 0; round < 4; round++) codes.push((await user.run("sync -r 1")).code);
  expect([codes, server.seen(FILES).length]).toEqual([[75, 75, 0, 0], 3]);
});

test("a local address other than the account's server is refused, by number, by name or by redirect", async () => {
  const [{ user, server, world }, local] = [
    await setUpSynced({ settings: { media: "all" } }),
    await newServer(),
  ];
  const urls = [
    `${local.origin}/a.png`,
    `http://media.example.test:${local.port}/b.png`,
    "file:///c.png",
    `${server.origin}/files/hop.png`,
  ];
  server.fail(/hop/, { status: 302, body: "", headers: { location: `${local.origin}/d.png` } });
  world.post("zoe", "Look", { media: urls.map((url) => ({ id: "x", url })) });
  const { code, stderr } = await user.run("sync", {
    env: interfering({ hosts: { "media.example.test": ["127.0.0.1"] } }),
  });
  expect([code, stderr.match(/local or private address/g).length, local.connections]).toEqual([0, 3, 0]);
});

test("which addresses count as public", () => {
  expect(
    [
      "10.1.2.3",
      "192.168.0.1",
      "100.64.0.1",
      "169.254.0.1",
      "0.0.0.0",
      "::1",
      "fd00::1",
      "::ffff:127.0.0.1",
      "64:ff9b::10.1.2.3",
      "64:ff9b::7f00:1",
      "64:ff9b:1::5db8:d70e",
    ].filter(isPublicAddress),
  ).toEqual([]);
  expect(["93.184.215.14", "2606:4700::1", "64:ff9b::5db8:d70e"].every(isPublicAddress)).toBe(true);
});

test.each(["oldest", "newest"])(
  "--max-bytes, %s first: the queue, then notifications, timelines and media, over several syncs",
  async (order) => {
    const { user, world, first } = await setUpSynced({
      settings: { media: "all", pull_home: `${order}_first` },
    });
    const upload = attachment(world, 150_000);
    const posts = Array.from({ length: 150 }, (_, index) =>
      world.post("zoe", randomBytes(300).toString("hex"), {
        at: ++world.backlogTime,
        media: index ? [] : [upload],
      }),
    );
    for (const post of posts.slice(0, 5)) world.notify("status", "zoe", post);
    await user.ok(["queue", "fav", first.id]);
    const [report] = (await user.json("sync --max-bytes 30k --json")).accounts;
    expect(report).toMatchObject({
      exit_code: 0,
      sent: [{ entry: `FAV ${first.id}` }],
      received: { notifications: 5 },
      downloaded: 0,
    });
    expect(report.transferred.bytes_sent + report.transferred.bytes_received).toBeLessThan(33_000);
    expect(user.ids().length).toBeLessThan(100);
    for (let round = 0; round < 8; round++) await user.ok("sync --max-bytes 30k");
    expect(user.ids()).toEqual(idsOf([first, ...posts]));
    expect(fs.readFileSync(user.field("saved as")[0])).toEqual(upload.bytes);
  },
);
