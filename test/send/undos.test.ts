import { expect, test } from "vitest";
import { open } from "../library/support.ts";
import { setUp } from "../support/index.ts";
import { loseFirstAnswer } from "../support/outbox.ts";

/** Queues something, and syncs so that the server may have it. */
async function withLostAnswer(command) {
  const { user, server, world } = await setUp();
  for (const name of ["wren", "jo.march"]) world.user(name);
  world.post("me", "Mine", { id: "1234" });
  await user.ok(`queue ${command}`);
  await loseFirstAnswer({ user, server });
  expect(await user.json("queue print --json")).toMatchObject([{ state: "unsettled" }]);
  return user;
}

test.each([
  ["unblock far.test", "block far.test", "BLOCK-DOMAIN far.test"],
  ["unblock wren", "block wren", "BLOCK wren"],
  ["unblock @jo.march", "block @jo.march", "BLOCK jo.march"],
])(
  "removing an %s that may have arrived blocks nobody, and gives the command",
  async (queued, command, line) => {
    const user = await withLostAnswer(queued);
    const { code, stdout, stderr } = await user.run(`queue remove ${queued}`);
    expect([code, stdout, user.queue]).toEqual([0, "", []]);
    const [, advice] = /To undo it: msync (.*)/.exec(stderr);
    expect(advice).toBe(`queue ${command} -a me@example.test`);
    await user.ok(advice);
    expect(user.queue).toEqual([line]);
  },
);

test.each([
  ["unfav 1234", "FAV 1234"],
  ["unmute wren", "MUTE wren"],
  ["unfollow wren", "FOLLOW wren"],
  ["boost 1234", "UNBOOST 1234"],
  ["block far.test", "UNBLOCK-DOMAIN far.test"],
])("removing a(n) %s that may have arrived names the undo, also off a terminal", async (queued, undo) => {
  const user = await withLostAnswer(queued);
  const { stdout, stderr } = await user.run(`queue remove ${queued}`);
  expect([stdout, user.queue]).toEqual(["", [undo]]);
  expect(stderr).toContain(`Queued ${undo} to undo it.`);
});

test("the library names an undo too, and clearing adds none", async () => {
  const user = await withLostAnswer("bookmark 1234");
  const { me, notices } = open(user);
  await me.queue.remove("bookmark", "1234");
  expect(notices).toEqual([expect.stringContaining("Queued UNBOOKMARK 1234")]);

  const other = await withLostAnswer("block wren");
  expect((await other.run("queue clear block")).stderr).toContain("To undo it: msync queue unblock wren");
  expect(other.queue).toEqual([]);
});
