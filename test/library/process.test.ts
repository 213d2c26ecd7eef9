import { expect, test } from "vitest";
import { BOT, checkTheBot } from "../support/bot.ts";
import { offlineUser, setUp } from "../support/index.ts";
import { library, runProgram } from "./support.ts";

test("the bot in the manual answers each question once, as privately as it was asked", () =>
  checkTheBot((user) => runProgram(user, BOT)));

test("the package exports only what is promised", () => {
  expect(Object.keys(library).sort().join(" ")).toBe(
    "LinkError MsyncError RateLimitedError RefusedError TokenError TryLaterError UsageError listAccounts openAccount",
  );
});

test.each([{}, { tls: true, offersHttp2: true }])(
  "it leaves the process as it found it, with %j",
  async (options) => {
    const { user, world } = await setUp({
      ...options,
      settings: { archive_posts: true, pull_posts: "oldest_first" },
    });
    world.backlog("post", 3);
    const outcome = await runProgram(
      user,
      `import { getEventListeners } from "node:events";
    import fs from "node:fs";
    const { signal } = new AbortController();
    const look = () => ({
      signals: process.eventNames().filter((name) => /^SIG/.test(String(name))),
      patched: [process.emit, process.reallyExit, fs.close].map(String),
      dispatcher: Symbol.for("undici.globalDispatcher.1") in globalThis,
      listeners: getEventListeners(signal, "abort").length,
    });
    const before = look();
    const me = (await import("msync-ts")).openAccount();
    await me.queue.post({ text: "Ashore.", replyTo: "nobody" });
    await me.queue.post({ text: "Ashore." });
    for (let round = 0; round < 12; round++) await me.sync({ signal });
    await me.export("out");
    for await (const _ of me.client({ signal }).paginate("timelines/home", { limit: 2 })) break;
    for (let turn = 0; turn < 5; turn++) await new Promise(setImmediate);
    const open = process.getActiveResourcesInfo().filter((kind) => /TCP|TLS|Timeout/.test(kind));
    fs.writeFileSync("seen.json", JSON.stringify({ before, after: look(), open }));`,
    );
    expect(outcome).toEqual({ code: 0, stdout: "", stderr: "" });
    const { before, after, open } = JSON.parse(user.read("../../seen.json"));
    expect([after, open, world.textsBy("me")]).toEqual([before, [], ["Ashore."]]);
  },
);

test("threads and the command line queue side by side, and no entry is lost", async () => {
  const user = offlineUser();
  const program = runProgram(
    user,
    `import { isMainThread, threadId, Worker } from "node:worker_threads";
    import { openAccount } from "msync-ts";
    if (isMainThread) for (const _ of [1, 2]) new Worker(new URL(import.meta.url));
    for (let id = 100; id < 160; id++) await openAccount().queue.fav(\`\${threadId + 1}\${id}\`);`,
  );
  for (const id of ["1", "2", "3"]) await user.ok(["queue", "fav", id]);
  expect([await program, new Set(user.queue).size]).toEqual([{ code: 0, stdout: "", stderr: "" }, 183]);
});
