import { expect, test } from "vitest";
import { blogOf, entry } from "../support/feeds.ts";
import { describeWith, newUser } from "../support/index.ts";
import { syncUntilSeen } from "../support/main-job.ts";
import { startSnac } from "../support/snac.ts";

describeWith(["snac"], "announce on a real snac2 server", () => {
  test("a name in the blog mentions nobody, and each change is one edit of the same post", async () => {
    const snac = await startSnac(["alice", "bob"]);
    const { user, announce } = blogOf(newUser());
    await snac.logIn(user, "alice");
    await user.ok("sync");
    for (const word of ["First", "Second", "Third"]) {
      await announce([entry(1, { summary: `${word} for @bob, x@bob and https://m.example/@bob too.` })]);
      expect(user.queue).toEqual([expect.stringMatching(word === "First" ? /^POST/ : /^EDIT/)]);
      await user.ok("sync");
    }
    await user.ok("config archive posts on");
    await user.ok("sync");
    expect(await user.ok("export all --format json --filename post")).toMatch(/^1 post /);
    const { content } = JSON.parse(user.read("../../all/post.json"));
    expect(content.replaceAll("\u200b", "")).toContain("Third for @bob, x@bob");
    expect(await user.ok("export none --exclude-announcements")).toMatch(/^0 posts/);

    const bob = newUser();
    await snac.logIn(bob, "bob");
    await user.post("meant", "@bob this one is meant");
    await user.ok("sync");
    await syncUntilSeen(bob, () => expect(bob.read("notifications.list")).toContain("this one is meant"));
    expect(bob.read("notifications.list")).not.toContain("Day 1");
  });
});
