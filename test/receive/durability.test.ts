import fs from "node:fs";
import { expect, test } from "vitest";
import { idsOf, interfering, setUpSynced } from "../support/index.ts";

const MOMENTS = {
  "before the append": "before home.list",
  "in the middle of it": "amid home.list",
  "straight after it": "wrote .*home.list",
  "once it is noted": "\\.written$",
};
const MEDDLING = {
  "left alone": () => {},
  moved: (file) => fs.renameSync(file, `${file}.old`),
  deleted: (file) => fs.rmSync(file),
  truncated: (file) => fs.truncateSync(file),
};
const wholeEntries = (text) =>
  [...text.matchAll(/^status id: (\d+)\n(?:.+\n){6}-{14}$/gm)].map(([, id]) => id);

const cases = Object.keys(MOMENTS).flatMap((moment) =>
  Object.keys(MEDDLING).map((meddling) => [moment, meddling]),
);
// A truncation wipes out the only evidence of a write that was cut off before it could be noted.
const isKnowable = ([moment, meddling]) =>
  meddling !== "truncated" || ["before the append", "once it is noted"].includes(moment);

test.each(cases)("killed %s, with the list then %s, the user gets each entry", async (moment, meddling) => {
  const { user, world, first } = await setUpSynced();
  const posts = world.backlog("post", 5);
  expect((await user.run("sync", { env: interfering({ killAt: MOMENTS[moment] }) })).code).toBe("SIGKILL");
  const seenBefore = meddling === "left alone" ? [] : wholeEntries(user.read("home.list"));
  MEDDLING[meddling](user.path("home.list"));
  await user.ok("sync");
  const seen = [...seenBefore, ...user.ids()];
  expect(isKnowable([moment, meddling]) ? seen : [...new Set(seen)]).toEqual(idsOf([first, ...posts]));
  expect(wholeEntries(user.read("home.list"))).toEqual(user.ids());
  expect(fs.readdirSync(user.path("spool"))).toEqual([]);
});

test.each([
  ["home.list", 0],
  ["home.list", 1],
  ["state.json", 0],
  ["state.json", 1],
  ["state.json", 2],
  ["user.config", 0],
  ["log.jsonl", 1],
  ["sync.queue", 0],
])("a disk that fills at %s after %i writes loses and repeats nothing", async (file, after) => {
  const { user, world, first } = await setUpSynced({ quirks: { idempotency: "ignore" } });
  const posts = world.backlog("post", 12);
  await user.post("note", "Mine");
  // Read from both ends, the backlog may go into the list in a single write. With a limit, each page is one.
  const words = `sync -p 5 ${file === "home.list" && after > 0 ? "--max-requests 9" : ""}`;
  const { code, stderr } = await user.run(words, { env: interfering({ fullDisk: { file, after } }) });
  expect([code, stderr]).toEqual([1, expect.stringContaining("the disk is full")]);
  expect(wholeEntries(user.read("home.list"))).toEqual(user.ids());
  await user.ok("sync");
  expect(world.textsBy("me")).toEqual(["Mine"]);
  expect(user.ids()).toEqual(idsOf([first, ...posts, ...world.postsBy("me")]));
});

test("a list whose last line the user left open gets its entry on a new line", async () => {
  const { user, world } = await setUpSynced();
  fs.appendFileSync(user.path("home.list"), "my note");
  const [post] = world.backlog("post", 1);
  await user.ok("sync");
  expect(user.read("home.list")).toContain(`my note\nstatus id: ${post.id}\n`);
});
