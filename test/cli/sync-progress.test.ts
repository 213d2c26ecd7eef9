import { expect, test } from "vitest";
import { PNG, setUpSynced } from "../support/index.ts";

test("sync --progress prints each step on a safe line of stderr, once, beside --json", async () => {
  const { user, world } = await setUpSynced();
  const name = "pier\u202e\x1b[2J.png";
  user.save(name, PNG);
  await user.post("view", "Look", `attach=${name}\nattach=${name}`);
  world.backlog("news", 2);
  const { code, stdout, stderr } = await user.run("sync --progress --json");
  const lines = stderr.trimEnd().split("\n");
  expect([code, JSON.parse(stdout).accounts[0].sent.length]).toEqual([0, 1]);
  expect(lines[0]).toBe("me@example.test: connecting");
  expect(lines).toContain("me@example.test: home: 3 new");
  expect(lines.some((line) => line.startsWith("me@example.test: uploading "))).toBe(true);
  expect(lines.filter((line, index) => line === lines[index - 1])).toEqual([]);
  expect(["\u202e", "\x1b"].filter((character) => stderr.includes(character))).toEqual([]);
  expect((await user.run("sync")).stderr).toBe("");
});
