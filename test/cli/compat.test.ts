import fs from "node:fs";
import path from "node:path";
import { expect, test } from "vitest";
import { describeWith, newServer, newUser, offlineUser } from "../support/index.ts";

const sample = (name) => fs.readFileSync(path.join(process.env.MSYNC_SAMPLES, name), "utf8");

function userOfTheOriginal() {
  const user = newUser();
  fs.cpSync(path.join(process.env.MSYNC_SAMPLES, "msync_accounts"), user.accounts, { recursive: true });
  for (const name of ["", ...fs.readdirSync(user.accounts, { recursive: true })]) {
    fs.chmodSync(path.join(user.accounts, name), 0o700);
  }
  return user;
}

describeWith(["$MSYNC_SAMPLES"], "the original's samples", () => {
  test("queue print, config showall and gen match to the byte", async () => {
    const user = userOfTheOriginal();
    expect(await user.ok("queue print")).toBe(sample("queue-print.txt"));
    expect(await user.ok("config showall")).toBe(sample("config-showall.txt"));
    const files = fs.readdirSync(user.path());
    for (const words of ["status", "sync --dry-run", "queue print --long"]) await user.ok(words);
    expect(fs.readdirSync(user.path())).toEqual(files);
    await user.ok([
      ..."gen -c food -r 123 -i mine -f a.png -f b.png -p dm -b Body -d".split(" "),
      "first picture",
    ]);
    expect(fs.readFileSync(path.join(user.home, "new_post"), "utf8")).toBe(sample("gen.txt"));
  });

  test("list entries and queued posts match to the byte", async () => {
    const [server, user] = [await newServer(), newUser()];
    user.addAccount(server.origin, server.world.issueToken("me"));
    server.fail(/timelines\/home/, { json: JSON.parse(sample("home.json")) });
    server.fail(/notifications/, { json: JSON.parse(sample("notifications.json")) });
    await user.ok("sync");
    await user.ok(["queue", "post", user.save("plain note.txt", "Just text.\n")]);
    for (const file of ["home.list", "notifications.list", "queuedposts/plain note.txt"]) {
      expect(user.read(file)).toBe(sample(`msync_accounts/me@example.test/${file}`));
    }
  });

  test("its folder opens as it is: the queue is sent, and receiving goes on from its cursors", async () => {
    const [server, user] = [await newServer(), userOfTheOriginal()];
    const { world } = server;
    const old = JSON.parse(sample("home.json")).flatMap((status) => [status, status.reblog ?? []].flat());
    for (const { id } of old) world.post("wren", "old", { id, at: 1 });
    world.post("me", "regret", { id: "117000000000000001", at: 1 });
    world.post("wren", "news", { id: "117812949052515912", at: 2 });
    world.lastKey = 117812949052515912n;
    for (let count = 0; count < 6; count++) world.notify("follow", "wren");
    // The original's token may not read accounts.
    world.tokens.set("sample-token", {
      user: world.user("me"),
      scopes: ["write", "read:statuses", "read:notifications", "read:bookmarks"],
    });
    await user.ok(["config", "instance_url", server.origin]);
    const before = user.read("home.list");

    await user.ok("sync");
    expect(user.queue).toEqual([]);
    expect(world.actions.toSorted()).toEqual([
      "bookmark 117812948729011152",
      "delete 117000000000000001",
      "fav 117812948729011152",
      "fav 117812948748302753",
    ]);
    const [first, second, third] = world.postsBy("me");
    expect([first.text, first.warning, second.parent, second.visibility, third.text]).toEqual([
      "First of two.",
      "thread",
      first,
      "private",
      "Just text.",
    ]);
    expect(user.read("home.list").startsWith(before)).toBe(true);
    expect(user.bodies().slice(5)).toEqual(["news", "First of two.", "Second of two.", "Just text."]);
    expect(user.field("notification id", "notifications.list")).toEqual(["1", "2", "3", "4", "5", "6"]);
    expect(user.read("user.config")).toContain(`last_home_id=${third.id}\n`);
    expect(user.has("fetched/117812948729011152.list")).toBe(true);
  });
});

test("the small commands", async () => {
  const user = newUser();
  expect(await user.ok("location")).toBe(`${user.accounts}\n`);
  expect(await user.ok("location", { env: { MSYNC_HOME: "", XDG_CONFIG_HOME: "/x" } })).toMatch(
    /msync\/msync_accounts\n$/,
  );
  expect(await user.ok("yeehaw")).toBe("🤠\n");
  for (const word of ["version", "--version"]) expect(await user.ok(word)).toMatch(/^msync \d+\.\d+\.\d+\n$/);
  for (const word of ["license", "--license"]) expect(await user.ok(word)).toContain("MIT License");
  expect(await user.ok("")).toBe(await user.ok("help"));
});

test("queueing skips duplicates, and remove takes out or else undoes, in every spelling", async () => {
  const user = offlineUser();
  expect(await user.run("q fav 1 2 1 3 4 5")).toEqual({ code: 0, stdout: "", stderr: "" });
  for (const words of [
    "queue remove fav 1",
    "q r fav 2",
    "queue -r fav 3",
    "queue fav --remove 4",
    "queue -r boost 7",
    "queue remove post 8",
    "queue bookmark 9",
  ]) {
    await user.ok(words);
  }
  expect(await user.ok("queue print")).toBe("FAV 5\nUNBOOST 7\nUNPOST 8\nBOOKMARK 9\n");
  for (const words of ["queue clear fav", "queue c boost", "queue -c post", "queue bookmark --clear"]) {
    await user.ok(words);
  }
  expect(await user.ok("queue print")).toBe("");
});

test("ids are checked for shape, stay strings, and may be pasted lines", async () => {
  const user = offlineUser();
  await user.ok([
    "queue",
    "fav",
    "status id: 117812948729011153",
    "status",
    "id:",
    "0123",
    "1e5",
    "status id: 7\nstatus id: 8\n",
  ]);
  expect(user.queue).toEqual(["FAV 117812948729011153", "FAV 0123", "FAV 1e5", "FAV 7", "FAV 8"]);
  for (const bad of ["hello", "../1", "1 2", "1?x", ""]) {
    expect((await user.run(["queue", "boost", "9", bad])).code, bad).toBe(2);
  }
  expect(user.queue).toHaveLength(5);
});

test("post names: a taken one gets a number, .bak is dropped, and any name works", async () => {
  const user = offlineUser();
  for (const name of ["note", "note.bak", "help", "print", "-dash", "it's here"]) user.save(name, "words");
  expect(await user.ok("queue post note note.bak")).toBe(
    "Queued note (reply_id=note)\nQueued note.1 (reply_id=note.1)\n",
  );
  await user.ok(["queue", "post", "help", "print", "it's here", "--", "-dash"]);
  await user.ok("queue remove post note");
  expect(user.queue).toEqual(["POST note.1", "POST help", "POST print", "POST it's here", "POST -dash"]);
  expect(user.has("queuedposts/note")).toBe(false);
  expect((await user.run("queue remove post part1")).code).toBe(1);
});

test("gen keeps what it replaces, and takes values as they are typed", async () => {
  const user = newUser();
  const read = (name) => fs.readFileSync(path.join(user.home, name), "utf8");
  expect(await user.ok("generate --content one")).toBe("Wrote post template to new_post\n");
  const { stderr } = await user.run([
    "gen",
    "-b",
    "- a list",
    '--cw="quoted"',
    "-d",
    "spare",
    "--visibility=FollowersOnly",
  ]);
  expect(stderr).toContain("more descriptions than attachments");
  expect(read("new_post")).toBe(
    'cw="quoted"\nvisibility=private\n--- post body below this line ---\n- a list',
  );
  expect(read("new_post.bak")).toMatch(/\none$/);
  for (const body of ["--help", "-", "--", "007", "true", "'x'", ""]) {
    expect(await user.ok(["gen", "-o", "-", "-b", body])).toBe(
      `visibility=default\n--- post body below this line ---\n${body}`,
    );
  }
  expect((await user.run("gen -p drect")).stderr).toContain("did you mean direct?");
});

test("an account is chosen by prefix, default or being the only one, with -a anywhere", async () => {
  const user = offlineUser();
  user.addAccount("other.test", "token", { name: "mel@other.test" });
  expect((await user.run("queue fav 1")).code).toBe(2);
  expect((await user.run("-a me queue fav 1")).stderr).toContain("fits several accounts");
  for (const words of [
    "-a @ME@ queue fav 1",
    "queue -ame@ex fav 2",
    "queue fav --account=me@example.test 3",
    "config default -a me@",
    "queue fav 4",
    "queue fav 5 -a MEL",
  ]) {
    await user.ok(words);
  }
  expect(user.queue).toEqual(["FAV 1", "FAV 2", "FAV 3", "FAV 4"]);
  await user.ok("config default");
  expect((await user.run("queue print")).code).toBe(2);
});

test("config shows and sets, and keeps comments, unknown keys and unknown verbs", async () => {
  const user = offlineUser();
  user.save(
    user.path("user.config"),
    "\ufeff# mine\r\n\r\nInstance_URL = example.test\r\nfuture=1\r\nexclude_favs=Yeehaw\r\n",
  );
  user.save(user.path("sync.queue"), Buffer.from("\ufeff# later\r\nfav  1\r\nWAVE 2\r\n", "utf16le"));
  expect(await user.ok("config client_id")).toBe("[not set]\n");
  expect(await user.ok("config showall")).toMatch(/instance_url: example.test\n[\s\S]*exclude_favs: true/);
  for (const words of [
    "config sync home newest",
    "config sync bookmarks off",
    "config auth_code -vx9",
    "queue fav 1 3",
  ]) {
    await user.ok(words);
  }
  expect(user.read("user.config")).toBe(
    "# mine\n\nInstance_URL = example.test\nfuture=1\nexclude_favs=Yeehaw\npull_home=newest_first\npull_bookmarks=dont_sync\nauth_code=-vx9\n",
  );
  expect(user.read("sync.queue")).toBe("# later\nfav  1\nWAVE 2\nFAV 3\n");
});

test.each([
  ["snyc", 'no command "snyc"; did you mean sync?'],
  ["queue fva 1", "did you mean fav?"],
  ["sync --queit", "did you mean --quiet?"],
  ["sync -p many", "--posts takes a whole number"],
  ["sync -p", "-p needs a value"],
  ["sync --only", "needs a value"],
  ["sync -s -g", "nothing to do"],
  ["config exclude_fav true", "did you mean exclude_favs?"],
  ["config sync hmoe off", "did you mean home?"],
  ["config instance_url http://example.test", "plain http is only for loopback and .onion"],
  ["queue", "Say what to do"],
  ["queue fav", "ID is missing"],
  ["location here", "one word too many"],
])("msync %s is wrong usage", async (words, message) => {
  const { code, stdout, stderr } = await offlineUser().run(words);
  expect([code, stdout]).toEqual([2, ""]);
  expect(stderr).toContain(message);
  expect(stderr).not.toContain("    at ");
});

test("a folder or state from a newer version is refused by name", async () => {
  const user = offlineUser();
  user.save(user.path("state.json"), '{"format_version":3}');
  expect((await user.run("status")).stderr).toContain("format version 3");
  expect(user.read("state.json")).toBe('{"format_version":3}');
  expect((await offlineUser({ file_version: 2 }).run("config showall")).stderr).toContain("file_version=2");
});
