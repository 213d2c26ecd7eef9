import { expect, test } from "vitest";
import { offlineUser, setUp } from "../support/index.ts";
import { entry, idsIn, notificationEntry, userWithLists } from "../support/lists.ts";

const setting = async (user, key) => (await user.ok(["config", key])).trimEnd();
const addLines = (user, text) => user.save(user.path("user.config"), user.read("user.config") + text);

test.each([
  ["account_name", "me  # my main one", "me"],
  ["account_name", '"me"\t#main', "me"],
  ["overlap", "5# minutes", "5"],
  ["media", "all ; on wifi", "all"],
  ["media", " # all", "[not set]"],
  ["client_secret", "#a#b;c # old", "#a#b;c"],
  ["proxy", "socks5://me:a#b@localhost:9 # tor", "socks5://me:a#b@localhost:9"],
  ["mute_words", "#crypto, #nft, f #", "#crypto, #nft, f #"],
  ["token_command", "pass show 'masto #2'", "pass show 'masto #2'"],
])("%s=%s is read as %s", async (key, typed, value) => {
  expect(await setting(offlineUser({ [key]: typed }), key)).toBe(value);
});

test("comments survive when their lines are changed or removed", async () => {
  const { user, world } = await setUp();
  world.backlog("old", 1);
  await user.ok("sync");
  user.save(user.path("user.config"), user.read("user.config").replace(/^.*=.*$/gm, "$&  # note"));
  addLines(user, "overlap=5 # first\noverlap=6 # second\nmedia=off # thin link\n");
  const [post] = world.backlog("new", 1);
  await user.ok("sync");
  await user.ok("config overlap 7");
  await user.ok(["config", "media", ""]);
  expect(user.read("user.config")).toContain(`last_home_id=${post.id}  # note\n`);
  expect(user.read("user.config")).toContain("overlap=7 # first\n# second\n# thin link\n");
});

test.each([
  ["user.config", "config showall"],
  ["sync.queue", "queue fav 1234"],
])("%s in another code page gets advice that fits it, and stays as it is", async (file, command) => {
  const user = offlineUser();
  for (const [bytes, said] of [
    [Buffer.from("# a\n# \xef\xf0\xe8\xe2\xe5\xf2\n", "latin1"), "line 2"],
    [Buffer.from("\xff\xfe#\0 ", "latin1"), "utf-16le"],
  ] as const) {
    user.save(user.path(file), bytes);
    const { code, stderr } = await user.run(command);
    expect([code, user.read(file)]).toEqual([1, bytes.toString()]);
    expect(stderr).toMatch(new RegExp(`${file} .*${said}.* save it as UTF-8\\.\\n$`));
  }
});

test("a timeline is turned on and off in the usual words, and keeps its order", async () => {
  const user = offlineUser();
  for (const [words, order] of [
    ["dms on", "oldest_first"],
    ["DM no", "dont_sync"],
    ["dms enable", "oldest_first"],
    ["dms newest_first", "newest_first"],
    ["dms TRUE", "newest_first"],
    ["dms disabled", "dont_sync"],
  ]) {
    await user.ok(`config sync ${words}`);
    expect(await setting(user, "pull_dms")).toBe(order);
  }
  addLines(user, "pull_dms=on\npull_home=false\nexclude_favs=enabled\n");
  const [{ receive }] = (await user.json("sync --dry-run --json")).accounts;
  expect(receive.map(({ timeline }) => timeline)).toEqual(["notifications", "dms", "bookmarks"]);
  expect(await user.ok("config showall")).toContain("exclude_favs: true");
  expect((await user.run("config sync mentions off")).stderr).toContain("exclude_mentions");
  expect(await user.ok("sync --dry-run --only mentions")).toContain("notifications: the newest");
});

test("mentions are read apart from the other notifications, which stay unread", async () => {
  const deeds = [" favorited your post", " mentioned you", " boosted your post", " mentioned you"];
  const user = userWithLists({
    "notifications.list": deeds.map((deed, at) =>
      notificationEntry(at + 1, "Tern", deed, entry(11 + at, "tea")),
    ),
  });
  expect(idsIn(await user.ok("search tea --in mentions"))).toEqual([12, 14]);
  expect(await user.json("position mentions --json")).toMatchObject({ entry: "2", unread: 2 });
  await user.ok("position Mentions --past 2");
  expect(idsIn(await user.ok("read mentions"))).toEqual([14]);
  expect(idsIn(await user.ok("read --again"))).toEqual([14]);
  expect(await user.ok("read mentions")).toBe("");
  expect(idsIn(await user.ok("read"))).toEqual([11, 12, 13, 14]);
});

test("a no-break space in a search that is written into sync.queue parts its words", async () => {
  const user = offlineUser();
  user.save(user.path("sync.queue"), "SEARCH leek\u00a0soup\n");
  expect(await user.json("queue print --json")).toMatchObject([{ line: "SEARCH leek soup" }]);
});
