import { afterAll, beforeAll, expect, test } from "vitest";
import { deliver, LISTS, newCorrespondent, seal, signedLetter } from "../encryption/support.ts";
import { Scenario } from "./sweep/scenario.ts";
import { runUndisturbed, testEveryKill } from "./sweep/sweeps.ts";

let scenario;
let undisturbed;
beforeAll(async () => {
  const zoe = await newCorrespondent(undefined, "zoe@far.test");
  let incoming = [];
  scenario = await Scenario.prepare({
    flavour: "mastodon",
    quirks: { idempotency: "ignore" },
    settings: { pull_dms: "oldest_first", pull_bookmarks: "dont_sync" },
    arrive(world) {
      world.user(zoe.name, { fields: [["msync key", zoe.key]] });
      for (const texts of incoming) deliver(world, zoe.name, texts);
    },
    async prepare(user) {
      await user.ok("key new");
      const key = (await user.ok("key show")).trim();
      const [inOrder, reversed] = ["One", "Two"].map((body) => seal(signedLetter(zoe, { body }), key));
      incoming = [await inOrder, (await reversed).reverse()];
      await user.post("secret", "@zoe@far.test Three", "encrypt=true");
    },
    words: "sync",
    resume: (user) => user.ok("sync"),
    outcome: (user, world) => ({
      queue: user.queue,
      parts: world
        .postsBy("me")
        .map(({ text, parent }) => [/ (\d\/\d)\n/.exec(text)?.[1], parent !== undefined]),
      bodies: LISTS.map((file) =>
        user
          .bodies(file)
          .filter((body) => /(One|Two|Three)$/.test(body))
          .sort(),
      ),
      marks: LISTS.map((file) => user.field("encrypted", file).sort()),
    }),
  });
  undisturbed = await runUndisturbed(scenario);
});
afterAll(() => scenario.remove());

test("undisturbed, it sends one message and lists three", () => {
  const all = ["@zoe@far.test Three", "One", "Two"];
  expect(undisturbed).toMatchObject({ code: 0, outcome: { queue: [], bodies: [all, ["One", "Two"], all] } });
  expect(undisturbed.outcome.parts.slice(2)).toEqual([
    ["1/2", false],
    ["2/2", true],
  ]);
});

testEveryKill(() => [scenario, undisturbed]);
