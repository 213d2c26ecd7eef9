import fs from "node:fs";
import { expect, test } from "vitest";
import { describeWith, HOME, HOUR, newUser, offlineUser, POST } from "../support/index.ts";
import { PROJECT } from "../support/user.ts";
import { asked, setUpStreaming, start, startFollowing, startListening, until } from "./support.ts";

// The clock stands still in these tests, so whatever happens without `pass` has waited for no pause or poll.

test("what is queued, released, corrected or falls due is sent, and nothing is read for it", async () => {
  const context = await setUpStreaming({ flavour: "akkoma" });
  const { server, user, world, first, pass } = context;
  const run = await startListening(context);
  fs.appendFileSync(user.path("sync.queue"), `FAV ${first.id}\n`);
  expect([(await run.round("queue")).sent.length, asked(server)]).toEqual([1, ["favourite"]]);

  server.fail(POST, 422, { times: 2 });
  await user.post("note", "Frist");
  expect((await run.round("queue")).held).toMatchObject([{ new: true }]);
  await user.ok("queue retry");
  expect((await run.round("queue")).held).toMatchObject([{ new: true }]);
  user.save(user.path("queuedposts/note"), user.read("queuedposts/note").replace("Frist", "First"));
  await run.round("queue");

  await user.post("later", "Later", `at=+20s\nreply_to=${first.id}`);
  await run.round("queue");
  expect(world.textsBy("me")).toEqual(["First"]);
  pass(25_000);
  await run.round("queue");
  expect([world.textsBy("me"), run.rounds().length]).toEqual([["First", "Later"], 8]);
});

test("a round that is stuck reading gives way to the queue, and its timeline is read afterwards", async () => {
  const context = await setUpStreaming();
  const { server, user, world, streaming } = context;
  const run = await startListening(context, "--timeout 600");
  server.fail(HOME, "hang");
  world.post("wren", "Slow");
  streaming.emit("user");
  await until(() => server.seen(HOME).length > 0);
  await user.post("note", "Urgent");
  expect((await run.round("event")).errors).toEqual([]);
  expect((await run.round("queue")).sent.length).toBe(1);
  expect(user.bodies()).toContain("Slow");
});

test("a hook that queues an answer runs to its end, and the answer goes", async () => {
  const context = await setUpStreaming();
  const { user, world, streaming, first } = context;
  const hook = `#!/bin/sh\n${user.command.join(" ")} queue fav ${first.id}\nsleep 1.5\ntouch finished\n`;
  user.save(user.path("hooks/on-notification"), hook, 0o755);
  await user.ok("config hook_timeout 170");
  const run = await startListening(context);
  world.notify("mention", "wren", first);
  streaming.emit("user", "notification");
  expect([(await run.round("queue")).sent.length, user.has("finished")]).toEqual([1, true]);
});

test("quick rounds do not use up the offers of a failing hook's event", async () => {
  const context = await setUpStreaming();
  const { user, first, pass } = context;
  user.save(user.path("hooks/on-published"), "#!/bin/sh\necho >>offers\ntest -e online\n", 0o755);
  const run = await startListening(context);
  await user.post("note", "Hello");
  await run.round("queue");
  await user.ok(["queue", "fav", first.id]);
  await run.round("queue");
  expect(user.read("offers")).toBe("\n");
  user.save(user.path("online"), "");
  pass(HOUR);
  await run.round("wake");
  expect([user.read("offers"), JSON.parse(user.read("state.json")).events]).toEqual(["\n\n", []]);
});

test("a manual sync runs between rounds and after one that it meets, and rounds wait for it", async () => {
  const context = await setUpStreaming();
  const { server, user, world, streaming, first } = context;
  const run = await startListening(context, "--timeout 600");
  await user.ok("sync");
  const gates = [];
  server.fail(HOME, () => new Promise((open) => gates.push(open)), { times: 2 });
  world.post("wren", "Once");
  streaming.emit("user");
  await until(() => gates.length === 1);
  const manual = start(user, "sync --get-only --progress --timeout 600");
  await manual.says(/waiting for a round/);
  gates[0]();
  await until(() => gates.length === 2);
  await user.ok(["queue", "fav", first.id]);
  gates[1]();
  expect([(await manual.ended).code, (await run.round("queue")).sent.length]).toEqual([0, 1]);
  expect([user.bodies(), run.rounds().flatMap(({ errors }) => errors)]).toEqual([["first 1", "Once"], []]);
});

test("a failure and a held entry are told once, and a revoked token rests until it is replaced", async () => {
  const context = await setUpStreaming();
  const { server, user, world, streaming, first, pass } = context;
  const run = await startListening(context, "--poll 5s");
  await user.post("long", "x".repeat(600), "", "--force");
  await run.round("queue");
  server.fail(/favourite$/, 503, { times: 2 });
  await user.ok(["queue", "fav", first.id]);
  await run.round("queue");
  for (const [ms, sent] of [
    [2000, 0],
    [4000, 1],
  ]) {
    pass(ms);
    expect((await run.round("retry")).sent.length).toBe(sent);
  }

  world.tokens.clear();
  streaming.emit("user");
  expect((await run.round("event")).errors.join()).toContain("--reauthorize");
  const count = run.rounds().length;
  pass(25_000);
  await user.ok(["queue", "fav", first.id]);
  expect([(await run.round("queue")).reasons, run.rounds().length]).toEqual([["queue"], count + 1]);
  await user.ok(["config", "access_token", world.issueToken("me")]);
  expect((await run.round("settings")).sent.length).toBe(1);
  await run.round("stream");
  const told = (await run.stop("SIGINT")).stderr.split("\n").filter((line) => line.startsWith(user.account));
  expect(
    [/is held/, /FAV .*503/, /--reauthorize/].map((words) => told.filter((line) => words.test(line)).length),
  ).toEqual([1, 1, 1]);
});

test("it takes up new timelines and accounts, outlives a broken setting, and lets removed accounts go", async () => {
  const context = await setUpStreaming();
  const { server, user, world, streaming } = context;
  const run = await startListening(context);
  const config = user.read("user.config");
  user.save(user.path("user.config"), `${config}proxy socks5://127.0.0.1:1\n`);
  await run.says(/write proxy=VALUE/);
  await until(() => streaming.clients.size === 0);
  user.save(user.path("user.config"), `${config}pull_local=oldest_first\n`);
  await until(() => streaming.streams.includes("public:local"));

  user.addAccount(server.origin, world.issueToken("zoe"), { name: "zoe@example.test" });
  await until(() => streaming.clients.size === 2);
  fs.renameSync(user.path(), `${user.home}/gone`);
  await until(() => streaming.streams.join() === "user");
  fs.renameSync(`${user.accounts}/zoe@example.test`, `${user.home}/gone too`);
  expect(await run.ended).toMatchObject({ code: 1, stderr: expect.stringContaining("No account is left") });
});

test("it waits out a rate limit without holding the lock", async () => {
  const context = await setUpStreaming();
  const { server, user, world, streaming, pass } = context;
  const run = await startListening(context);
  server.fail(HOME, { status: 429, json: {}, headers: { "retry-after": "20" } });
  world.post("wren", "Limited");
  streaming.emit("user");
  expect([(await run.round("event")).exit_code, user.has(".sync.lock")]).toEqual([75, false]);
  pass(22_000);
  expect([(await run.round("retry")).received.home, server.seen(HOME).length]).toEqual([1, 2]);
});

test("without --json it prints the first round and those that brought something", async () => {
  const { user, first, streaming } = await setUpStreaming();
  const run = start(user, "sync --follow");
  await until(() => streaming.clients.size === 1);
  await user.ok(["queue", "fav", first.id]);
  await run.sees(() => run.output.stdout.includes("sent 1"));
  expect(await run.stop("SIGHUP")).toEqual({
    code: 0,
    stdout: "me@example.test: sent 0, received 0\nme@example.test: sent 1, received 0\n",
    stderr: "",
  });
});

test("with --send-only it opens no stream, and it ends when its reader has gone", async () => {
  const { server, user, first, streaming } = await setUpStreaming();
  const run = startFollowing(user, "--send-only");
  await run.round("start");
  run.ended.child.stdout.destroy();
  await user.ok(["queue", "fav", first.id]);
  expect([(await run.ended).code, asked(server), streaming.handshakes]).toEqual([0, ["favourite"], []]);
});

test.each([
  "--follow --keep-trying 1h",
  "--follow --dry-run",
  "--follow --max-bytes 1M",
  "--follow -m 2",
  "--follow --poll often",
  "--follow --poll 1m --send-only",
  "--follow --send-only --get-only",
  "--poll 1m",
])("sync %s is wrong usage", async (flags) => {
  expect((await offlineUser().run(`sync ${flags}`)).code).toBe(2);
});

describeWith(["systemd-analyze"], "the systemd unit", () => {
  test("is valid", async () => {
    const [user, name] = [newUser(), "msync-follow.service"];
    const unit = user.save(name, fs.readFileSync(`${PROJECT}/scripts/${name}`), 0o644);
    const env = { XDG_RUNTIME_DIR: user.home };
    const { code, stderr } = await user.exec(["systemd-analyze", "--user", "verify", unit], { env });
    expect([code, stderr.match(/.*msync-follow.*/g)]).toEqual([0, null]);
  });
});
