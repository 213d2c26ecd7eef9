import fs from "node:fs";
import { expect, test } from "vitest";
import { entries, entry, rss, setUpBlog, textOf } from "../support/feeds.ts";
import { interfering } from "../support/index.ts";

/** One entry is edited, one deleted, one reworded in the queue, and two are new. Another is postponed. */
const AFTER = [entry(1, { summary: "Edited." }), entry(3, { summary: "Reworded." }), ...entries(4, 5)];
const POSTPONING = [...AFTER, entry(6, { date: "Fri, 01 Jan 2100 00:00:00 GMT" })];
const FINALLY = [...AFTER, entry(6)];

async function prepare() {
  const blog = await setUpBlog();
  await blog.announce(entries(1, 2));
  await blog.user.ok("sync");
  await blog.announce(entries(1, 2, 3, 6));
  blog.user.save("feed.xml", rss(POSTPONING));
  return blog;
}

test("announce, killed after every write, makes each post, edit and deletion once", async () => {
  const { home } = (await setUpBlog()).user;
  const sweep = { trace: `${home}/trace`, claims: `${home}/claims` };
  fs.mkdirSync(sweep.claims);
  let kills = 0;
  for (; ; kills++) {
    const { user, world, announce } = await prepare();
    const { code } = await user.run("announce feed.xml --delete", {
      env: interfering({ sweep }),
      executable: true,
    });
    // A sync before the second run takes away the queue's evidence of the first.
    await user.ok("sync");
    await announce(FINALLY, "--delete");
    await user.ok("sync");
    expect(world.textsBy("me").sort(), `kill ${kills}`).toEqual(FINALLY.map(textOf));
    expect(await user.ok("status"), `kill ${kills}`).not.toContain("unsent");
    expect(world.postsBy("me")[0].versions).toHaveLength(1);
    expect((await announce(FINALLY, "--delete")).stdout).toBe("Nothing new.\n");
    if (code !== "SIGKILL") break;
  }
  expect(kills).toBeGreaterThan(8);
  console.log(`Killed announce after ${kills} writes.`);
});
