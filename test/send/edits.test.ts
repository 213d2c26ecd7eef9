import { expect, test } from "vitest";
import { makePoll, PNG, setUpSynced } from "../support/index.ts";

async function edit(user, post, text) {
  await user.ok(["queue", "edit", post.id, user.save("fix", text)]);
  return user.run("sync --send-only");
}

function pictures(world, ...descriptions) {
  return descriptions.map((description, index) => {
    const upload = { id: `p${index}`, bytes: PNG, attached: true, description };
    return world.media.set(upload.id, upload).get(upload.id);
  });
}

test.each(["mastodon", "gotosocial 0.20"])(
  "on %s an edit keeps a poll's totals hidden, or shown",
  async (flavour) => {
    const { user, world } = await setUpSynced({ flavour });
    const [hidden, shown] = [true, false].map((hidesTotals) =>
      world.post("me", "Teh", {
        poll: makePoll(world, ["a", "b"], { hidesTotals, multiple: true, seconds: 3600 }),
      }),
    );
    await user.ok(["queue", "edit", shown.id, user.save("fix", "The")]);
    await edit(user, hidden, "The");
    expect([hidden, shown]).toMatchObject(
      [true, false].map((hidesTotals) => ({ text: "The", poll: { hidesTotals } })),
    );
    await edit(user, hidden, "poll=a\npoll=c\n---\n");
    expect(hidden).toMatchObject({
      text: "The",
      poll: { options: ["a", "c"], hidesTotals: true, multiple: true },
    });
    expect(hidden.poll.expiresAt - world.now()).toBeLessThanOrEqual(3_660_000);
  },
);

test("an edit sends a warning back as it was typed, not as GoToSocial shows it", async () => {
  const { user, world } = await setUpSynced({ flavour: "gotosocial 0.20" });
  const post = world.post("me", "Teh", { warning: "see https://example.org/x" });
  await edit(user, post, "The");
  expect(post).toMatchObject({ text: "The", warning: "see https://example.org/x" });
});

test("on Akkoma an edit keeps Markdown, the language and an ended poll, and a changed poll is held", async () => {
  const { user, server, world } = await setUpSynced({ flavour: "akkoma" });
  const poll = makePoll(world, ["a", "b"], { seconds: -1 });
  const post = world.post("me", "*Teh*", { contentType: "text/markdown", language: "da", poll });
  expect((await edit(user, post, "*The*")).code).toBe(0);
  expect(post).toMatchObject({ text: "*The*", contentType: "text/markdown", poll });
  expect(server.requests.find(({ line }) => line.startsWith("PUT")).body.language).toBe("da");
  expect((await edit(user, post, "poll=x\npoll=y\n---\nNew")).stderr).toContain("ignores a poll in an edit");
  expect(post.text).toBe("*The*");
});

test("a change that a server ignores without a word is held", async () => {
  const { user, world } = await setUpSynced({
    flavour: "other",
    quirks: { hasSource: true, editsIgnore: ["poll"] },
  });
  const post = world.post("me", "Which?", { poll: makePoll(world, ["a", "b"]) });
  expect(await edit(user, post, "poll=x\npoll=y\n---\n")).toMatchObject({
    code: 1,
    stderr: expect.stringContaining("left the poll unchanged"),
  });
});

test.each(["mastodon", "akkoma"])(
  "on %s description= alone describes the attachments that are there",
  async (flavour) => {
    const { user, world } = await setUpSynced({ flavour });
    const post = world.post("me", "Look", { media: pictures(world, "A pier", "Teh boat") });
    expect((await edit(user, post, "description=\ndescription=The boat\n  at dusk\n---\n")).code).toBe(0);
    expect([post.text, post.media.map(({ description }) => description)]).toEqual([
      "Look",
      ["A pier", "The boat\nat dusk"],
    ]);
    const { stderr } = await edit(user, post, "description=a\ndescription=b\ndescription=c\n---\n");
    expect(stderr).toContain("3 description= lines, and the post 2 attachments");
  },
);
