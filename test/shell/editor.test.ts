import fs from "node:fs";
import { expect, onTestFinished, test, vi } from "vitest";
import { openEditDraft, openNewDraft } from "../../src/app/drafts/open-draft.ts";
import { keptDrafts } from "../../src/app/drafts/post-files.ts";
import { Account } from "../../src/store/account/account.ts";
import { writeInEditor } from "../../src/terminal/editor.ts";
import { describeWith, offlineUser, PNG, POST, setUpSynced, syncUntil } from "../support/index.ts";
import { outline, statusOf, unsentOf } from "../support/outbox.ts";
import { openTerminal } from "../support/terminal.ts";
import { MSYNC } from "../support/user.ts";

const RULE = "--- post body below this line ---";
const SYNC = `"${process.execPath}" "${MSYNC}" sync >/dev/null 2>&1`;
const script = (user, lines) => user.save("editor.sh", `#!/bin/sh\n${lines}\n`, 0o755);
const qpost = (user, lines, ...words) =>
  user.run(["qpost", ...words], { env: { EDITOR: script(user, lines) } });

/** As the reader does it, in this process. */
function write(user, lines, compose) {
  vi.stubEnv("VISUAL", script(user, lines));
  onTestFinished(() => vi.unstubAllEnvs());
  return writeInEditor(compose(new Account(user.path(), () => {})), { notify() {} });
}

function withParent() {
  const user = offlineUser();
  user.save(
    user.path("home.list"),
    "status id: 1001\nauthor: Bob (@bob@far.test)\ncw: tea vim: set noma:\nbody: Which tea?\nvisibility: public\n--------------\n",
  );
  return user;
}

describeWith(["tmux", "vim", "nvim", "vi"], "in a real editor", () => {
  test.each([
    ["vim", "", "Hello"],
    ["vim --cmd 'set modeline'", "-r 1001", "@bob@far.test Hello"],
    ["nvim", "-r 1001", "@bob@far.test Hello"],
    ["vi", "-r 1001", "@bob@far.test Hello"],
  ])("i, type, :wq queues the text in %s %s", async (editor, words, body) => {
    const user = withParent();
    user.env.EDITOR = editor;
    const terminal = await openTerminal(user, `qpost ${words}`);
    await terminal.shows(words ? /Which tea\?[\s\S]*post body/ : "post body");
    await terminal.type("iHello\x1b");
    await terminal.shows("Hello");
    await terminal.type(":wq\n");
    await terminal.shows("exit 0");
    expect(user.read("queuedposts/new_post").split(`${RULE}\n`)[1]).toBe(body);
    expect(user.read("queuedposts/new_post")).not.toContain("Which");
  });
});

test.each([
  ["nano", /^\+7,15 \S+$/, "@bob@far.test Hi"],
  ["emacs", /^\+7:15 \S+$/, "@bob@far.test Hi"],
  ["nvi", /^\+8 \S+$/, "@bob@far.test\n\nHi"],
  ["mine", /^\/\S+$/, "@bob@far.test Hi"],
])("%s is told where the text goes on in its own way", async (name, words, body) => {
  const user = withParent();
  const lines = '#!/bin/sh\nprintf %s "$*" >"$HOME/words"; for file; do :; done; echo Hi >>"$file"\n';
  await user.ok(["qpost", "-r", "1001", "-c", ""], { env: { EDITOR: user.save(name, lines, 0o755) } });
  expect(fs.readFileSync(`${user.home}/words`, "utf8")).toMatch(words);
  expect(user.read("queuedposts/new_post").split(`${RULE}\n`)[1]).toBe(body);
});

test("a reply that was left in the editor is queued later without its parent, and only once", async () => {
  const user = withParent();
  const { stderr } = await qpost(user, 'echo Green >>"$1"; exit 1', "-r", "1001");
  const [, file] = /(\S+)\n$/.exec(stderr);
  expect(fs.readFileSync(file, "utf8")).toContain("Which tea?");
  await user.ok(["queue", "post", file]);
  expect(user.read("queuedposts/new_post")).not.toContain("Which");
  expect(fs.readdirSync(user.path("drafts"))).toEqual([]);
});

test("a refused draft goes back with the reason and the right line, until it is mended or left", async () => {
  const user = offlineUser();
  const compose = (account) => openNewDraft(account, { body: "" });
  const spoil = 'sed -i s/=default/=drect/ "$1"; echo Hi >>"$1"';
  const mend =
    'n=$(sed -n "s/.*Not queued: line \\([0-9]*\\).*/\\1/p" "$1"); sed -i "$n s/drect/direct/" "$1"';
  expect((await write(user, `if grep -q drect "$1"; then ${mend}; else ${spoil}; fi`, compose)).is).toBe(
    "queued",
  );
  expect(user.read("queuedposts/new_post")).toBe(`reply_id=new_post\nvisibility=direct\n${RULE}\nHi`);
  for (const lines of [
    `grep -q drect "$1" || { ${spoil}; }`,
    `grep -q drect "$1" && exit 1; ${spoil}`,
    spoil,
  ]) {
    expect(await write(user, lines, compose)).toMatchObject({
      is: "kept",
      reason: expect.stringContaining("drect"),
    });
  }
  expect(await write(user, "true", (account) => openNewDraft(account, { body: "", quote: "1001" }))).toEqual({
    is: "empty",
  });
  const kept = keptDrafts(new Account(user.path(), () => {}));
  expect(kept.map(({ reason }) => reason)).toEqual(
    Array(3).fill(expect.stringMatching(/^line \d: visibility.drect/)),
  );
  expect(
    await write(user, 'sed -i s/=drect/=dm/ "$1"', (account) => openEditDraft(account, kept[0].file)),
  ).toMatchObject({ is: "queued" });
});

test("words typed into a note are not thrown away as an empty draft", async () => {
  const user = withParent();
  const { code, stderr } = await qpost(user, 'sed -i "1s/$/ Precious/" "$1"', "-r", "1001");
  expect([code, stderr, user.queue]).toEqual([1, expect.stringContaining("Your draft is kept"), []]);
});

test("an edited post keeps its place, name, replies and attachment, also by way of unsent/", async () => {
  const { user, world } = await setUpSynced();
  const picture = user.save("pier.png", PNG);
  await user.post("first", "One", "attach=pier.png\ndescription=A pier");
  await user.post("second", "Two", "reply_to=first");
  fs.rmSync(picture);
  const edit = (lines) => write(user, lines, (account) => openEditDraft(account, "first"));
  expect(await edit("true")).toEqual({ is: "unchanged" });
  expect((await qpost(user, 'sed -i s/One/Uno/ "$1"', "--edit", "first")).stdout).toBe(
    "Changed first (reply_id=first)\n",
  );
  expect(user.queue).toEqual(["POST first", "POST second"]);
  await user.ok("queue remove post first");
  expect(await edit("true")).toEqual({ is: "unchanged" });
  expect((await edit('sed -i s/Uno/Eins/ "$1"')).is).toBe("queued");
  await user.ok("sync");
  expect(outline(world)).toEqual(["Eins (public)", "Two (public) < Eins"]);
  expect(world.postsBy("me")[0].media).toHaveLength(1);
  expect([await unsentOf(user), fs.readdirSync(user.path("drafts"))]).toEqual([{}, []]);
});

test("a post that is sent while the editor is open gets an edit, and never a twin", async () => {
  const { user, world } = await setUpSynced();
  await user.post("note", "Helo", "cw=greeting");
  const narrowed = await qpost(
    user,
    `${SYNC}; sed -i "s/Helo/Hello/; s/=default/=direct/" "$1"`,
    "--edit",
    "note",
  );
  expect(narrowed.stderr).toContain("an edit cannot change visibility=");
  const [, file] = /--edit (\S+)\n$/.exec(narrowed.stderr);
  expect((await user.run(["queue", "post", file])).stderr).toContain("would become a second one");
  expect((await qpost(user, 'sed -i s/=direct/=default/ "$1"', "--edit", file)).stdout).toContain(
    "Queued an edit of",
  );
  await user.ok("sync");
  expect(outline(world)).toEqual(["Hello (public)"]);
});

test("a wording that is saved while the request is under way is kept, and then opens as an edit", async () => {
  const context = await setUpSynced();
  const { user, world } = context;
  await user.post("note", "Helo");
  const { sync, proceed } = await syncUntil(context, POST);
  expect((await qpost(user, 'sed -i s/Helo/Hello/ "$1"', "--edit", "note")).stderr).toContain(
    "may have arrived",
  );
  proceed();
  await sync;
  await write(user, 'touch "$1"', (account) => openEditDraft(account, "note"));
  await user.ok("sync");
  expect([outline(world), (await statusOf(user)).unsent]).toEqual([["Hello (public)"], []]);
});

test("a queued file that changed meanwhile is replaced only when the draft is saved again", async () => {
  const user = offlineUser();
  await user.post("note", "One");
  const both = `grep -q Mine "$1" && exit; sed -i s/One/Theirs/ "${user.path("queuedposts/note")}"; sed -i s/One/Mine/ "$1"`;
  const { file, reason } = await write(user, both, (account) => openEditDraft(account, "note"));
  expect([reason, user.read("queuedposts/note")]).toEqual([
    expect.stringContaining("changed by something else"),
    expect.stringMatching(/Theirs$/),
  ]);
  await write(user, 'touch "$1"', (account) => openEditDraft(account, file));
  expect([user.queue, user.read("queuedposts/note")]).toEqual([
    ["POST note"],
    expect.stringMatching(/Mine$/),
  ]);
});

test("an edit of a published post names only what changed, and someone else's is refused", async () => {
  const { user, world, first } = await setUpSynced();
  const text = "See https://example.org/a/very/long/path/that/gets/shortened?cw=1 @alice";
  await user.post("note", text, "cw=links");
  await user.ok("config sync posts oldest");
  await user.ok("sync");
  const [{ id }] = world.postsBy("me");
  const { stderr } = await qpost(user, 'sed -i s/^cw=links/cw=link/ "$1"', "--edit", "note");
  expect(stderr).toContain("rebuilt from the list entry");
  expect(user.read("queuedposts/edit")).toBe(`cw=link\nvisibility=default\n${RULE}\n`);
  await user.ok("queue clear edit");
  await qpost(user, 'sed -i s/^See/Read/ "$1"', "--edit", id);
  await qpost(user, 'sed -i s/^Read/Try/ "$1"', "--edit", id);
  expect(user.queue).toHaveLength(1);
  await user.ok("sync");
  expect(world.postsBy("me")).toMatchObject([{ text: text.replace("See", "Try"), warning: "links" }]);
  expect((await qpost(user, 'cat "$1"', "--edit", id)).stdout).toContain("You have edited this post since");
  expect(await qpost(user, "true", "--edit", first.id)).toMatchObject({
    code: 1,
    stderr: expect.stringContaining("only your own"),
  });
});

test("the text as it was typed is taken from the archive", async () => {
  const user = offlineUser();
  user.save(
    user.path("posts.list"),
    "status id: 1001\nauthor: Me (@me)\nbody: bold\nposted on: 2026-01-02T00:00:00Z\n--------------\n",
  );
  user.save(
    user.path("archive/posts/2026-01/1001.json"),
    JSON.stringify({ id: "1001", status: { text: "**bold**" } }),
  );
  const { stderr } = await qpost(user, 'echo " move" >>"$1"', "--edit", "1001");
  expect([stderr, user.read("queuedposts/edit")]).toEqual([
    "edit: to the audience of the published post\n",
    expect.stringMatching(/\n\*\*bold\*\* move$/),
  ]);
});

test("a rebuilt text gives a local account its host where the server needs one", async () => {
  const user = offlineUser();
  user.save(
    user.path("home.list"),
    "status id: 1001\nauthor: Me (@me)\nbody: @al, @al@far.test and https://far.test/@al\n--------------\n",
  );
  await qpost(user, 'echo " too" >>"$1"', "--edit", "1001");
  expect(user.read("queuedposts/edit")).toContain(
    "\n@al@example.test, @al@far.test and https://far.test/@al too",
  );
});

test("a queued parent and a quoted post are shown too", async () => {
  const user = withParent();
  await user.post("first", "We left at dawn.");
  expect((await qpost(user, 'cat "$1"', "-r", "first")).stdout).toContain("msync|> We left at dawn.");
  expect((await qpost(user, 'cat "$1"', "--quote", "1001")).stdout).toMatch(/Quoting Bob[\s\S]*Which tea/);
});

test("the cursor gets a line below the separator of a post without text", async () => {
  const user = offlineUser();
  user.save("pier.png", PNG);
  await user.post("pier", "", "attach=pier.png");
  const editor = user.save("nano", '#!/bin/sh\necho "$1"; wc -l <"$2"\n', 0o755);
  expect(await user.ok("qpost --edit pier", { env: { EDITOR: editor } })).toBe("+5,1\n5\n");
});
