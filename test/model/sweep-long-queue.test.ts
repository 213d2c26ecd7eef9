// A long queue is saved in its own way: sent lines are blanked in sync.queue, and changes are appended to state.json.
// To keep the sweep short, only the head of this queue is due. The rest makes it long, and has to stay as it is.
import fs from "node:fs";
import { afterAll, beforeAll, expect, test } from "vitest";
import { interfering } from "../support/index.ts";
import { Scenario } from "./sweep/scenario.ts";
import { runUndisturbed, sweepWrites } from "./sweep/sweeps.ts";

/** Over 32 posts, whose lines fill over 4 kB. */
const WAITING = Array.from({ length: 34 }, (_, index) => `later-${index}-${"x".repeat(115)}`);
const COMMENT = "# Grüße, which take more bytes than letters";

const LONG_QUEUE = {
  async prepare(user, { a, b }) {
    // The first line to go makes the sync rewrite the file, and only the others are blanked.
    user.save(user.path("sync.queue"), `BOOST ${a}\n${COMMENT}\nFAV ${a}\nFAV ${b}\n`);
    await user.post("top", "Top of the thread");
    await user.post("below", "Below it", "reply_to=top");
    // A reply is never scheduled on the server.
    const files = WAITING.map((name) => user.save(name, `reply_to=${b}\nat=+1d\n---\n${name}`));
    await user.ok(["queue", "post", ...files]);
  },
  words: "sync --send-only",
  resume: (user) => user.run("sync --send-only"),
  async outcome(user, world, { code }) {
    const [{ queue, unsent }] = (await user.json("status --json")).accounts;
    return {
      code,
      posts: world.postsBy("me").map(({ text, parent }) => [text, parent?.text]),
      actions: world.actions.toSorted(),
      queueFile: user.read("sync.queue"),
      states: queue.map(({ state }) => state),
      unsent,
      postFiles: fs.readdirSync(user.path("queuedposts")).filter((name) => !name.startsWith(".")).length,
      stateLines: user.read("state.json").trim().split("\n").length,
      published: user.read("log.jsonl").match(/"kind":"published"/g)?.length,
    };
  },
};

let scenario;
let undisturbed;
beforeAll(async () => {
  scenario = await Scenario.prepare(LONG_QUEUE);
  undisturbed = await runUndisturbed(scenario);
});
afterAll(() => scenario.remove());

test("undisturbed, it sends the head of the queue, blanking lines and appending to the state", () => {
  expect(undisturbed.outcome).toMatchObject({
    code: 0,
    queueFile: [COMMENT, ...WAITING.map((name) => `POST ${name}`), ""].join("\n"),
    postFiles: WAITING.length,
    stateLines: 1,
    published: 2,
  });
  expect(undisturbed.outcome.posts.at(-1)).toEqual(["Below it", "Top of the thread"]);
  expect(undisturbed.outcome.actions.map((action) => action.split(" ")[0])).toEqual(["boost", "fav", "fav"]);
  const count = (kind) => undisturbed.writes.filter((point) => kind.test(point)).length;
  expect(count(/^patched .*sync\.queue/)).toBeGreaterThanOrEqual(12);
  expect(count(/^wrote .*state\.json/)).toBeGreaterThanOrEqual(6);
});

test("killed after every write, it ends the same", async () => {
  console.log(`Killed after ${await sweepWrites(scenario, undisturbed)} writes.`);
});

test("if the next sync ignores the appended changes, the comparison shows it", async () => {
  const forgetful = interfering({
    rewrite: [
      { from: "function replayChanges\\((\\w+)\\)\\s*\\{", to: '$&$1 = $1.split("\\n")[0] + "\\n";' },
    ],
  });
  const { outcome } = await scenario.run(() => interfering({ killAt: "removed .*queuedposts/top" }), {
    resumeEnv: forgetful,
  });
  expect(outcome.posts).not.toContainEqual(["Below it", "Top of the thread"]);
  expect(outcome.queueFile).toContain("POST below");
});
