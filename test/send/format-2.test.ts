// A folder that release 9fd7fe3 wrote, which has no intents. test/fixtures/format-2/make.ts shows what is in it.
import { expect, test } from "vitest";
import { readFixture, unpackFolder, unpackWorld } from "../support/format-1.ts";
import { HOUR, setUp } from "../support/index.ts";
import { outline, passTime, syncReport } from "../support/outbox.ts";

async function open() {
  const [fixture, context] = [readFixture("audiences", 2), await setUp()];
  expect(fixture.files["state.json"]).not.toContain("intent");
  unpackFolder(fixture, context.user);
  unpackWorld(fixture, context.world);
  passTime(context, HOUR);
  return context;
}

test("its posts go as they were queued, and so does its kept text", async () => {
  const { user, world } = await open();
  await user.ok(["queue", "post", user.path("unsent/kept")]);
  await user.ok("sync");
  expect(outline(world)).toEqual([
    "Ashore (public)",
    "@wren the code is 4711 (direct)",
    "@wren Ahoy yourself (unlisted) < Ahoy",
    "@wren second thoughts (direct)",
  ]);
});

test("once this release has seen its posts, they keep their audience", async () => {
  const { user, world } = await open();
  await user.ok("status");
  for (const name of ["direct", "reply"]) user.save(user.path("queuedposts", name), `@wren new ${name}`);
  await user.ok("sync");
  expect(outline(world).slice(1)).toEqual(["@wren new direct (direct)", "@wren new reply (unlisted) < Ahoy"]);
});

test("a text that lost its header before that waits until the user names an audience", async () => {
  const { user, world } = await open();
  for (const file of ["queuedposts/direct", "unsent/kept"]) user.save(user.path(file), "@wren new wording");
  const advice = expect.stringContaining("write visibility=");
  expect(await user.run(["queue", "post", user.path("unsent/kept")])).toMatchObject({
    code: 1,
    stderr: advice,
  });
  expect(await syncReport(user)).toMatchObject({ code: 1, held: ["POST direct"], said: advice });
  user.save(user.path("queuedposts/direct"), "visibility=private\n---\n@wren new wording");
  await user.ok("sync");
  expect(outline(world).at(-1)).toBe("@wren new wording (private)");
});
