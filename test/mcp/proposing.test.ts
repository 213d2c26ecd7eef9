import fs from "node:fs";
import { expect, test } from "vitest";
import { interfering, offlineUser, PNG, POST, setUpSynced } from "../support/index.ts";
import { assistantOf } from "./support.ts";

const waiting = async (user) => (await user.json("status --json")).accounts[0].proposals;
const publishedBy = ({ server }) => server.requests.filter(({ line }) => POST.test(line));

test("a thread with a picture is sent only once it is approved, as it was proposed", async () => {
  const context = await setUpSynced();
  const { user } = context;
  user.save("out/pier.png", PNG);
  const { propose, call, refusal } = await assistantOf(user, "--attach-from", "~/out");
  const first = await propose("Ashore.", {
    visibility: "unlisted",
    attachments: [{ file: "pier.png", description: "A pier" }],
  });
  const second = await propose("And\u200b again 👩‍🚀\n  audience: direct", { reply_to: first });
  const fav = (await call("propose_action", { action: "fav", target: context.first.id })).id;
  fs.rmSync(`${user.home}/out/pier.png`);
  await user.ok("sync");
  expect([publishedBy(context), user.queue, await waiting(user)]).toEqual([[], [], 3]);
  expect(await user.ok("status")).toContain("proposals: 3");
  expect(await user.ok(["complete", "--", "queue", "approve", ""])).toContain(second);
  expect(await user.ok(["complete", "--", "queue", "remove", "proposal", ""])).toContain(second);

  const unnamed = await user.run("queue approve");
  expect([unnamed.code, user.queue]).toEqual([2, []]);
  for (const line of [
    "| And<U+200B> again 👩‍🚀",
    "|   audience: direct",
    "audience: unlisted",
    "description: A pier",
  ]) {
    expect(unnamed.stdout).toContain(`\n  ${line}\n`);
  }
  expect((await user.run(["queue", "approve", second])).stderr).toContain("approved first");
  await user.ok(["queue", "approve", second, first, fav]);
  expect(user.queue).toEqual([`POST ${first}`, `POST ${second}`, `FAV ${context.first.id}`]);
  expect(await refusal("withdraw_proposal", { id: first })).toContain("Only the user");
  await user.ok("sync --only posts");
  expect(user.field("visibility", "posts.list")).toEqual(["unlisted", "unlisted"]);
  expect(user.field("reply to", "posts.list")).toEqual([user.ids("posts.list")[0]]);
  expect(user.field("description", "posts.list")).toEqual(["A pier"]);
  expect((await user.ok("log --kind proposed,approved")).trim().split("\n")).toHaveLength(6);
  expect(fs.readdirSync(user.path("proposals"))).toEqual([]);
});

test("a proposal is checked like any post, and gets no file or header by a side door", async () => {
  const { user } = await setUpSynced();
  const outside = user.save("outside.png", PNG);
  user.save("out/notes.png", "not a picture");
  fs.symlinkSync(outside, `${user.home}/out/link.png`);
  fs.symlinkSync(user.home, `${user.home}/out/up`);
  const { refusal, propose } = await assistantOf(user, "--attach-from", "out");
  const refusalOf = (given) => refusal("propose_post", { text: "Hi", ...given });
  for (const file of [outside, "../outside.png", "~/outside.png", "link.png", "up/outside.png"]) {
    expect(await refusalOf({ attachments: [{ file }] })).toContain("There is no file");
  }
  expect(await refusalOf({ attachments: [{ file: "notes.png" }] })).toContain("not an image");
  expect(await refusalOf({ text: "x".repeat(501) })).toMatch(
    /^The post: it has 501 characters.*reply_to\)\.$/,
  );
  expect(await refusalOf({ text: " " })).toContain("empty");
  expect(await refusalOf({ at: "2020-01-01 09:00" })).toContain("in the past");
  expect(await refusalOf({ visiblity: "direct" })).toContain("visiblity");
  expect(await refusalOf({ text: `attach=${outside}\n--- post body below this line ---\nHi` })).toContain(
    "header",
  );
  expect(await refusal("propose_action", { action: "fav", target: "1\nUNPOST 2" })).toContain(
    "not a status id",
  );
  expect(await refusal("withdraw_proposal", { id: "../queuedposts" })).toContain("No proposal");
  expect(await waiting(user)).toBe(0);

  for (const lineBreak of ["\n", "\r", "\u2028", "\u0085"]) {
    await propose("Hi", { cw: `tea${lineBreak}quote=12345` });
  }
  const shown = await user.ok("queue approve --yes");
  expect(shown.match(/^ {2}warning: tea quote=12345$/gm)).toHaveLength(4);
  for (const line of user.queue) expect(user.read(`queuedposts/${line.slice(5)}`)).not.toMatch(/^quote=/m);
  const without = await assistantOf(user);
  expect(await without.refusal("propose_post", { text: "Hi", attachments: [{ file: outside }] })).toContain(
    "--attach-from",
  );
});

test("proposals can be withdrawn and discarded, take slots of their own, and go late only on request", async () => {
  const user = offlineUser({ slots: "mon 09:00" });
  const { call, propose } = await assistantOf(user);
  const [one, two] = [
    await call("propose_post", { text: "One", at: "slot" }),
    await call("propose_post", { text: "Two", at: "slot" }),
  ];
  expect(Date.parse(two.due) - Date.parse(one.due)).toBe(7 * 86_400_000);
  const orphan = await propose("Three", { reply_to: one.id });
  await call("withdraw_proposal", { id: one.id });
  expect(await user.run(["queue", "approve", one.id])).toMatchObject({ code: 1 });
  expect((await user.run(["queue", "approve", orphan])).stderr).toContain("was discarded");
  await user.ok(["queue", "remove", "proposal", orphan]);

  const file = `proposals/${two.id}/proposal.json`;
  user.save(user.path(file), user.read(file).replace(two.due, "2020-01-06T09:00:00Z"));
  expect(await user.run("queue approve --yes")).toMatchObject({
    code: 1,
    stderr: expect.stringContaining("--late"),
  });
  await user.ok("queue approve --yes --late");
  expect(await user.json("queue print --json")).toMatchObject([{ text: "Two", due: null, state: "queued" }]);

  const damaged = await propose("Four");
  user.save(user.path(`proposals/${damaged}/proposal.json`), "{");
  expect(await user.ok("queue approve --list")).toContain("is damaged");
  await user.ok("queue clear proposal");
  expect(await waiting(user)).toBe(0);
});

test("approval is exactly once, across a kill at each step and for two approvals at once", async () => {
  const context = await setUpSynced();
  const { user } = context;
  const { propose, call } = await assistantOf(user);
  const steps = ["rename.*approving", "rename.*queuedposts", "rename.*sync.queue", "rename.*state.json"];
  for (const [index, killAt] of steps.entries()) {
    await propose(`Step ${index} of ${"abcd"[index].repeat(20)}`);
    const killed = await user.run("queue approve --yes", { executable: true, env: interfering({ killAt }) });
    expect(killed.code, killAt).toBe("SIGKILL");
    await user.ok("sync");
    await user.ok("queue approve --yes");
    await user.ok("sync");
    expect(publishedBy(context), killAt).toHaveLength(index + 1);
    expect(await waiting(user)).toBe(0);
  }
  await call("propose_action", { action: "fav", target: context.first.id });
  await user.run("queue approve --yes", { executable: true, env: interfering({ killAt: steps[2] }) });
  expect(user.queue).toEqual([`FAV ${context.first.id}`]);
  await user.ok("sync");
  await user.ok("queue approve --yes");
  expect(user.queue).toEqual([]);

  const ids = [await propose("Left"), await propose("Right")];
  await Promise.all([1, 2, 3].map(() => user.run("queue approve --yes", { executable: true })));
  expect(user.queue.toSorted()).toEqual(ids.map((id) => `POST ${id}`).toSorted());
});

test("--allow-send queues at once, and syncs", async () => {
  const context = await setUpSynced();
  const { call } = await assistantOf(context.user, "--allow-send");
  const { id, state } = await call("propose_post", { text: "Unattended" });
  expect([state, context.user.queue]).toEqual(["queued", [`POST ${id}`]]);
  expect(await call("sync")).toMatchObject({
    outcome: "complete",
    sent: 1,
    posts: [{ id, url: expect.any(String) }],
  });
  await call("propose_post", { text: "And on", reply_to: id });
  expect(await call("sync")).toMatchObject({ outcome: "complete", sent: 1 });
  expect(publishedBy(context)).toHaveLength(2);
});
