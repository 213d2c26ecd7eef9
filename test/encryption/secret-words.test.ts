// Of an encrypted text, only the recipients leave the machine or reach the log and the hooks.
import fs from "node:fs";
import { expect, test } from "vitest";
import { editQueued, statusOf, syncReport } from "../support/outbox.ts";
import { addFriend, setUpKeyed } from "./support.ts";

async function pair() {
  const context = await setUpKeyed();
  const { user, server } = context;
  for (const hook of ["on-held", "on-published", "post-sync"]) {
    user.save(user.path("hooks", hook), `#!/bin/sh\ncat >>"${user.home}/hooked"\n`, 0o755);
  }
  const leaked = () =>
    JSON.stringify(server.requests.map(({ full, body }) => [full, body])) +
    user.read("log.jsonl") +
    fs.readFileSync(`${user.home}/hooked`, "utf8");
  return { ...context, friend: await addFriend(context), leaked };
}

test.each([
  "@wren the wifi password is k7#@Otter9zQ4",
  "@wren, ask @Otter9zQ4@far.test",
  "@wren\n@Otter9zQ4 is the password",
  "@wren @Otter9zQ4#k7 is the password",
])("in %j only the first name is a recipient", async (text) => {
  const { user, friend, leaked } = await pair();
  user.save("p", `encrypt=true\n---\n${text}`);
  expect((await user.run("queue post p")).stderr).toMatch(
    /Later names are just text.\np: direct to @wren, encrypted\n$/,
  );
  await user.ok("sync");
  await friend.ok("sync");
  expect(leaked()).not.toMatch(/Otter9zQ4/i);
  expect(friend.read("dm.list")).toContain("Otter9zQ4");
});

test.each([
  [/^/, "Otter9zQ4 is the password\n"],
  [/^[\s\S]*---\n/, "Otter9zQ4 is it\ncw=x\n---\n"],
  [/$/, "\nvisibility=direct Otter9zQ4reply_to=1"],
])("a hold does not quote what an edit at %s has broken, and status does", async (place, text) => {
  const { user, leaked } = await pair();
  await user.post("p", "@wren hush", "encrypt=true");
  editQueued(user, "p", place, text);
  expect(await syncReport(user)).toMatchObject({
    held: ["ENCRYPT p"],
    said: expect.stringMatching(/p:\d+: .*msync status/),
  });
  expect(leaked()).toContain("ENCRYPT p");
  expect(leaked()).not.toMatch(/Otter9zQ4|reply_to=1/);
  expect((await statusOf(user)).queue[0].reason).toMatch(/Otter9zQ4|reply_to=1/);
});
