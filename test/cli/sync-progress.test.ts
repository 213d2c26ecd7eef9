import { expect, test } from "vitest";
import { PNG, setUpSynced } from "../support/index.ts";

test("sync --progress prints each step on a safe line of stderr, once, beside --json", async () => {
  const { user, world } = await setUpSynced();
  const name = "pier\tend.png";
  user.save(name, PNG);
  await user.post("view", "Look", `attach=${name}\nattach=${name}`);
  const { code, stdout, stderr } = await user.run("sync --progress --json --send-only");
  const lines = stderr.trimEnd().split("\n");
  expect([code, JSON.parse(stdout).accounts[0].sent.length]).toEqual([0, 1]);
  expect(lines[0]).toBe("me@example.test: connecting");
  expect(lines.filter((line) => /uploading [^:]*$/.test(line))).toEqual([
    "me@example.test: uploading pier end.png",
  ]);
  world.backlog("news", 2);
  expect((await user.run("sync --progress")).stderr).toMatch(/^me@example.test: home: 3 new$/m);
  expect((await user.run("sync")).stderr).toBe("");
});
