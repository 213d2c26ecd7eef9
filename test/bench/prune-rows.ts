import fs from "node:fs";
import { listOf } from "./lists.ts";
import { check, measure, withUser } from "./measure.ts";

/** The first half of the list is read, and a reply to its first post is queued. */
export async function pruneRows({ msync }, report) {
  for (const [size, bytes] of [
    ["10 MB", 1e7],
    ["1 GB", 1e9],
  ]) {
    await withUser(msync, async (user) => {
      user.addAccount("example.test", "token");
      const block = listOf(2000);
      let copy = 1000;
      const fillTo = (wanted) => {
        for (; (copy - 1000) * block.length < wanted; copy++) {
          const entries = block.replace(/^(status id|original id|reply to): /gm, `$1: ${copy}`);
          fs.appendFileSync(user.path("home.list"), entries);
        }
      };
      fillTo(bytes / 2);
      await user.ok("position home --line 1000000000");
      fillTo(bytes);
      await user.post("reply", "Yes", `reply_to=1000${/^status id: (\d+)/.exec(block)[1]}`);
      user.save(user.path("media/00000000000000000000.png"), "");
      user.save(
        user.path("fetched/1.list"),
        block.slice(0, block.indexOf("\nstatus id")).replace(": ", ": 1001"),
      );
      const unread = async () => (await user.json("status --json")).accounts[0].unread.home;
      const before = await unread();
      const { wallMs, megabytes } = await measure(user, ["prune", "--older-than", "90d"]);
      check("unread entries", await unread(), before);
      check("the list is halved", fs.statSync(user.path("home.list")).size < bytes * 0.7, true);
      report(`prune half of a ${size} list`, "msync", { s: wallMs / 1000, MB: megabytes });
    });
  }
}
