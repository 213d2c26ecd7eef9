import fs from "node:fs";
import path from "node:path";
import { expect, test } from "vitest";
import { open } from "../library/support.ts";
import { describeWith, HOME, newServer, newUser, setUp } from "../support/index.ts";
import { enliven } from "../support/lively.ts";
import { VIA_RELAY } from "./support.ts";

/** Two folders of one account, of which the second syncs through a relay. */
function twins(server, settings) {
  const token = server.world.issueToken("me");
  return [{}, VIA_RELAY].map((route) => {
    const user = newUser();
    user.addAccount(server.origin, token, { settings: { ...settings, ...route } });
    return user;
  });
}

const filesOf = (user, pattern) =>
  fs
    .readdirSync(user.path(), { recursive: true })
    .filter((name) => pattern.test(name))
    .sort()
    .map((name) => [name, user.read(name).replaceAll(user.home, "")]);

test.each(["mastodon", "akkoma"])(
  "on %s, lists and JSON are the same, and the archive gets whole posts",
  async (flavour) => {
    const server = await newServer({ flavour });
    const { world } = server;
    await enliven(world);
    world.user("wren", { json: { note: "<p>Keeps bees</p>" } });
    world.user("ines@cais.test", { json: { of_a_fork: "unread" } });
    const [ashore] = world.postsBy("me");
    const users = twins(server, {
      pull_dms: "oldest_first",
      archive_bookmarks: "true",
      media: "images",
      auto_context: "true",
    });
    const reports = [];
    for (const user of users) {
      await user.ok(`queue context ${ashore.id}`);
      await user.ok("queue whois wren");
      reports.push((await user.json("sync --json")).accounts[0]);
    }
    const [direct, relayed] = users.map((user) => filesOf(user, /\.list$|^media\/|mentions\.jsonl/));
    expect(relayed).toEqual(direct);
    expect(direct.map(([name]) => name)).toEqual(
      expect.arrayContaining(["dm.list", "fetched/whois/wren@example.test.list"]),
    );
    expect(await users[1].ok("search e --json").then((text) => text.replaceAll(users[1].home, ""))).toBe(
      (await users[0].ok("search e --json")).replaceAll(users[0].home, ""),
    );
    const [kept, keptViaRelay] = users.map((user) =>
      filesOf(user, /^archive\/bookmarks.*json$/).map(([, text]) => JSON.parse(text).status),
    );
    expect([keptViaRelay, kept[0].account.of_a_fork]).toEqual([kept, "unread"]);
    expect(reports[1]).toMatchObject({ exit_code: 0, received: reports[0].received });
    expect(reports[1].transferred.bytes_received).toBeLessThan(reports[0].transferred.bytes_received / 2);
  },
);

test("only what msync reads crosses the pipe, but the library's client gets all", async () => {
  const { user, world } = await setUp();
  world.user("wren", { json: { note: "<p>Keeps bees</p>" } });
  const { id } = world.post("wren", "Ahoy", { json: { of_a_fork: "unread" } });
  await user.ok(["config", "relay_command", `${VIA_RELAY.relay_command} | tee ${user.home}/wire`]);
  await user.ok("sync");
  const { brotliDecompressSync, constants } = await import("node:zlib");
  const stream = fs.readFileSync(`${user.home}/wire`).subarray("\nmsync-relay 1\n".length);
  const text = brotliDecompressSync(stream, { finishFlush: constants.BROTLI_OPERATION_FLUSH }).toString();
  expect(["Ahoy", "Keeps bees", "of_a_fork", "avatar"].map((word) => text.includes(word))).toEqual([
    true,
    false,
    false,
    false,
  ]);

  const client = open(user).me.client();
  expect(await client.request(`statuses/${id}`)).toMatchObject({ of_a_fork: "unread" });
  expect((await client.status(id)).author.bioHtml).toBe("<p>Keeps bees</p>");
});

describeWith(["$MSYNC_RECORDINGS"], "the recordings of real servers", () => {
  const objectsIn = (value) =>
    typeof value === "object" && value ? [value, ...Object.values(value).flatMap(objectsIn)] : [];

  test.each(["mastodon-4.6", "gotosocial-0.13", "snac2-2.94"])(
    "give the same lists through a relay: %s",
    async (name) => {
      const folder = path.join(process.env.MSYNC_RECORDINGS, name);
      const objects = fs
        .readdirSync(folder)
        .filter((file) => file.endsWith(".json"))
        .flatMap((file) => objectsIn(JSON.parse(fs.readFileSync(path.join(folder, file), "utf8"))));
      const renumber = (items) => items.map((item, index) => ({ ...item, id: String(items.length - index) }));
      const statuses = renumber(objects.filter((item) => item.account && "visibility" in item));
      const quoting = {
        ...statuses[0],
        id: "9000",
        quote: { state: "accepted", quoted_status: statuses[1] },
      };
      const odd = [{ unknown: 1 }, { unknown: 2 }, { id: "9001", account: { id: "1" }, reblog: {} }];
      const server = await newServer();
      server.fail(HOME, { json: [...odd, quoting, ...statuses] }, { times: 2 });
      server.fail(
        /notifications/,
        { json: renumber(objects.filter((item) => item.account && item.type)) },
        { times: 2 },
      );
      const users = twins(server, { media: "off" });
      for (const user of users) await user.ok("sync -m 1");
      expect(users[0].ids().length).toBeGreaterThan(statuses.length);
      expect(filesOf(users[1], /\.list$|mentions/)).toEqual(filesOf(users[0], /\.list$|mentions/));
    },
  );
});
