import fs from "node:fs";
import { expect } from "vitest";
import { POST, setUp } from "./index.ts";
import { PROJECT } from "./user.ts";

export const BOT = /```js\n(import .*?)```/s.exec(
  fs.readFileSync(`${PROJECT}/docs/guide/scripts.md`, "utf8"),
)[1];

/** `run` starts the bot of docs/guide/scripts.md as the given user. */
export async function checkTheBot(run) {
  const { user, server, world } = await setUp();
  const questions = [
    world.post("wren", "@me please roll"),
    world.post("wren", "@me good morning"),
    world.post("moss", "@me roll, between us", { visibility: "direct" }),
  ];
  for (const question of questions) world.notify("mention", question.author.name, question);
  world.notify("favourite", "wren", world.post("me", "Ask me to roll."));
  server.fail(POST, "cut", { after: true });

  for (const _ of [1, 2]) expect(await run(user)).toEqual({ code: 0, stdout: "", stderr: "" });
  expect(
    world
      .postsBy("me")
      .slice(1)
      .map(({ text, parent, visibility }) => [text.replace(/\d/, "N"), parent.id, visibility]),
  ).toEqual([
    ["@wren You rolled a N.", questions[0].id, "public"],
    ["@moss You rolled a N.", questions[2].id, "direct"],
  ]);
}
