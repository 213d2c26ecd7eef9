import { once } from "node:events";
import fs from "node:fs";
import http from "node:http";
import path from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { interfering, newServer, PNG, setUpSynced } from "../support/index.ts";

const ORIGIN = "http://origin.example.test";
const GIF = Buffer.from("GIF89a and the rest");

/** The author's server. A download may not go to a second loopback address, so it poses as a proxy. */
async function startOrigin(user) {
  const requests = [];
  const origin = http.createServer(({ url, headers }, answer) => {
    requests.push({ url, token: headers.authorization, range: headers.range });
    answer.writeHead(url.includes("lost") ? 404 : 200).end(url.includes("gif") ? GIF : PNG);
  });
  origin.on("connect", (_, socket) => {
    socket.write("HTTP/1.1 200 OK\r\n\r\n");
    origin.emit("connection", socket);
  });
  await once(origin.listen(0, "127.0.0.1"), "listening");
  onTestFinished(() => origin.close());
  Object.assign(user.env, interfering({ hosts: {} }), {
    HTTP_PROXY: `http://127.0.0.1:${origin.address().port}`,
    NO_PROXY: "127.0.0.1",
  });
  return requests;
}

/** A post with a picture that is purged in each of the ways in which servers show it. */
async function purged(settings, author = "zoe") {
  const context = await setUpSynced({ settings });
  const { user, server, world } = context;
  const requests = await startOrigin(user);
  const proxied = (id) => ({
    url: `${server.origin}/media_proxy/${id}/original`,
    preview_url: `${server.origin}/media_proxy/${id}/small`,
  });
  const media_attachments = [
    { type: "image", ...proxied(1), remote_url: `${ORIGIN}/1.png` },
    { type: "image", ...proxied(2), remote_url: `${ORIGIN}/2.png` },
    { type: "unknown", url: null, preview_url: null, remote_url: `${ORIGIN}/3.png` },
    { type: "image", ...proxied(4), remote_url: `${ORIGIN}/4.png` },
  ];
  const always = { times: Infinity };
  server.fail(/media_proxy\/1/, 404, always);
  server.fail(/media_proxy\/2/, 500, always);
  server.fail(/media_proxy\/4/, { status: 302, body: "", headers: { location: `${ORIGIN}/4.png` } }, always);
  return { ...context, requests, post: world.post(author, "Look", { json: { media_attachments } }) };
}

const ARCHIVING = { pull_posts: "oldest_first", archive_posts: "true" };
const FETCHED = ["/1.png", "/2.png", "/3.png", "/4.png"].map((url) => ({ url }));
const sorted = (requests) => requests.toSorted((one, other) => one.url.localeCompare(other.url));

test.each(["images", "previews"])("media %s: purged pictures come from their origin", async (media) => {
  const { user, requests } = await purged({ media, media_from_origin: "true" });
  await user.ok("sync -r 1");
  expect(sorted(requests)).toEqual(FETCHED);
  expect(user.field("saved as").map((file) => [path.extname(file), fs.readFileSync(file)])).toEqual(
    Array(4).fill([".png", PNG]),
  );
  expect(fs.readdirSync(user.path("media"))).toHaveLength(4);
});

test.each([
  ["the archive", ARCHIVING, "me"],
  ["queue media", {}, "zoe"],
])("so they do for %s, once", async (way, settings, author) => {
  const { user, requests, post } = await purged({ ...settings, media_from_origin: "true" }, author);
  if (way === "queue media") await user.ok(["queue", "media", post.id]);
  await user.ok("sync -r 1");
  await user.ok("sync -r 1 --refresh");
  expect(sorted(requests)).toEqual(FETCHED);
  const { attachments } = await user.json(["show", post.id, "--json"]);
  expect(attachments.map(({ saved_as }) => fs.readFileSync(saved_as))).toEqual(Array(4).fill(PNG));
});

test("without the setting, nothing asks the origin", async () => {
  const { user, requests, post } = await purged({ ...ARCHIVING, media: "all" }, "me");
  await user.ok(["queue", "media", post.id]);
  const { stderr } = await user.run("sync -r 1");
  expect(requests).toEqual([]);
  expect(stderr).toMatch(/redirects to the author's server, and media_from_origin is off/);
  expect(stderr).toMatch(/Only the author's server has some attachments/);
  expect([user.field("attached")[2], user.field("saved as").length]).toEqual([`${ORIGIN}/3.png`, 3]);
});

test("turning the setting off also stops a download that was planned before", async () => {
  const { user, server, world } = await setUpSynced({
    settings: { media: "all", media_from_origin: "true" },
  });
  const remote_url = `${ORIGIN}/1.png`;
  world.post("zoe", "Look", { json: { media_attachments: [{ type: "image", url: null, remote_url }] } });
  expect((await user.run("sync -r 1", { env: interfering({ hosts: {} }) })).code).toBe(75);
  const requests = await startOrigin(user);
  await user.ok("config media_from_origin false");
  const { code, stderr } = await user.run("sync");
  expect([code, requests, server.seen(/1\.png/)]).toEqual([0, [], []]);
  expect(stderr).toContain(`${remote_url}: media_from_origin is off`);
});

test("an address that snac or Akkoma gives as the file's own is fetched without the setting", async () => {
  const { user, world } = await setUpSynced({ settings: { media: "all" } });
  await startOrigin(user);
  const url = `${ORIGIN}/1.png`;
  const media_attachments = [{ type: "image", url, preview_url: url, remote_url: url }];
  world.post("zoe", "Look", { json: { media_attachments } });
  await user.ok("sync");
  expect(fs.readFileSync(user.field("saved as")[0])).toEqual(PNG);
});

test("an origin is not asked for what the server has, and a bad one is given up on", async () => {
  const { user, server, world } = await setUpSynced({
    settings: { media: "all", media_from_origin: "true" },
  });
  const [requests, local] = [await startOrigin(user), await newServer()];
  world.media.set("here", { id: "here", bytes: PNG });
  const media_attachments = [
    ["here", `${ORIGIN}/1.png`],
    ["a", `${local.origin}/2.png`],
    ["b", "file:///3.png"],
    ["c", `${ORIGIN}/lost.png`],
  ].map(([id, remote_url]) => ({ type: "image", url: `${server.origin}/files/${id}.png`, remote_url }));
  world.post("zoe", "Look", { json: { media_attachments } });
  const { code, stderr } = await user.run("sync");
  expect([code, requests, local.connections]).toEqual([0, [{ url: "/lost.png" }], 0]);
  for (const reason of [/local or private/, /not a web address/, /lost.png: the server answered 404/]) {
    expect(stderr).toMatch(reason);
  }
});

test("a file on an onion host does not stop the other downloads", async () => {
  const { user, world } = await setUpSynced({ settings: { media: "all" } });
  world.post("zoe", "Look", { media: [{ id: "x", url: "http://example.onion/1.png" }] });
  const { code, stderr } = await user.run("sync", { env: interfering({ hosts: {} }) });
  expect([code, /Not downloading .* needs Tor/.test(stderr)]).toEqual([0, true]);
});

test("a file whose address has no ending is named by its content, and keeps the name that its entry gives", async () => {
  const { user, world } = await setUpSynced({ settings: { media: "all" } });
  await startOrigin(user);
  const post = world.post("zoe", "Look", { media: [{ id: "x", url: `${ORIGIN}/gif/original` }] });
  await user.ok("sync");
  const [promised] = user.field("saved as");
  const shown = (await user.json(["show", post.id, "--json"])).attachments[0].saved_as;
  expect([shown, fs.readFileSync(shown), fs.readFileSync(promised)]).toEqual([
    promised.replace(".bin", ".gif"),
    GIF,
    GIF,
  ]);
});
