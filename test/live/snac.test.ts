import fs from "node:fs";
import { expect, test, vi } from "vitest";
import { readFixture, unpackFolder } from "../support/format-1.ts";
import { DAY, describeWith, interfering, newUser, PNG } from "../support/index.ts";
import { doTheMainJob, syncUntilSeen } from "../support/main-job.ts";
import { copyOf, syncReport, unsentOf } from "../support/outbox.ts";
import { PATIENCE_MS } from "../support/patience.ts";
import { startLossyFront, startSnac } from "../support/snac.ts";

async function loggedIn(...names) {
  const snac = await startSnac(names);
  const users = names.map(() => newUser());
  for (const [index, user] of users.entries()) {
    expect(await snac.logIn(user, names[index])).toContain("Done! You're ready to start using this account.");
  }
  return { snac, users };
}

describeWith(["snac"], "against a real snac2 server", () => {
  test("the federated timeline has another account's post, and trending is empty", async () => {
    const { users } = await loggedIn("alice", "bob");
    await users[1].post("hello", "Hello, world");
    await users[1].ok("sync --send-only");
    await vi.waitFor(async () => {
      const { accounts } = await users[0].json("sync --json --only federated trending");
      expect(users[0].bodies("federated.list")).toEqual(["Hello, world"]);
      expect(accounts[0]).toMatchObject({ exit_code: 0, received: { trending: 0 } });
    }, PATIENCE_MS);
  });

  test("the main job, then threads, direct messages, edits and media", async () => {
    const {
      users: [alice, bob],
    } = await loggedIn("alice", "bob");
    const top = await doTheMainJob(alice, bob);

    await bob.ok(["gen", "--reply-to", top, "-b", "Welcome back."]);
    await bob.ok("queue post new_post");
    await bob.post("secret", "@alice for your eyes", `visibility=direct\nreply_to=${top}`);
    await bob.ok(["queue", "media", top]);
    await bob.ok("sync");
    expect(fs.readFileSync((await bob.json(["show", top, "--json"])).attachments[0].saved_as)).toEqual(PNG);
    // snac 2.75 has one scope for both, and calls it private.
    expect(bob.read("home.list")).toMatch(/for your eyes\nvisibility: (direct|private)/);
    await syncUntilSeen(alice, () =>
      expect(alice.read("notifications.list")).toMatch(/mentioned you:[\s\S]*Welcome back/),
    );

    const below = alice.ids()[1];
    await alice.post("deeper", "Tea is served.", `reply_to=${below}`);
    alice.save("fix", "And the kettle is boiling.");
    await alice.ok(["queue", "edit", below, "fix"]);
    await alice.ok("sync");
    await alice.ok(["queue", "context", below]);
    await alice.ok("sync");
    const tree = await alice.ok(["thread", below]);
    for (const words of ["Ashore at last", "kettle is boiling", "Tea is served.", "Welcome back."]) {
      expect(tree).toContain(words);
    }
    // The edit has given the post a new id.
    expect(alice.bodies().filter((body) => body.includes("kettle"))).toHaveLength(1);
  });

  test("two folders of one account share their reading positions through the markers", async () => {
    const {
      users: [alice, bob, carol],
    } = await loggedIn("alice", "bob", "carol");
    await alice.ok("config sync_markers true");
    const laptop = copyOf(alice);
    const readOn = async (user) => {
      const text = (await user.ok("read home")) + (await user.ok("read notifications"));
      return text.match(/(?<=^body: ).*|\w+(?= \(.* followed you)/gm) ?? [];
    };
    const addNews = async (words, follower) => {
      for (const word of words) await alice.post(word, word);
      await follower.ok(["queue", "follow", alice.account]);
      await follower.ok("sync");
      await syncUntilSeen(alice, () => expect(alice.read("notifications.list")).toContain(follower.account));
    };
    await addNews(["apples", "pears"], bob);
    expect(await readOn(alice)).toEqual(["apples", "pears", "bob"]);
    await addNews(["quinces"], carol);
    expect(await laptop.run("sync")).toMatchObject({ code: 0, stderr: "" });
    expect(await readOn(laptop)).toEqual(["quinces", "carol"]);
    await laptop.ok("sync");
    await alice.ok("sync");
    expect(await readOn(alice)).toEqual([]);
  });

  test("a post whose answer is lost arrives once, whatever its visibility, and its reply attaches", async () => {
    const {
      snac,
      users: [alice],
    } = await loggedIn("alice");
    await alice.ok([
      "config",
      "instance_url",
      await startLossyFront(snac.host, (line) => line === "POST /api/v1/statuses"),
    ]);
    alice.save("pier.png", PNG);
    await alice.post("one", `Fish & <b>chips</b> with *salt* at http://${snac.host}/about?a=1&b=2`);
    await alice.post("two", "Only for followers", "reply_to=one\nvisibility=private");
    await alice.post("three", "", "attach=pier.png");
    await alice.post("four", "Same words");
    await alice.post("five", "Same words");
    await alice.ok("sync");
    await alice.ok("sync");
    expect(alice.queue).toEqual([]);
    expect(alice.ids()).toHaveLength(5);
    expect(alice.bodies().filter((body) => body === "Same words")).toHaveLength(2);
    expect(alice.field("reply to").map((id) => id.slice(10))).toEqual([alice.ids()[0].slice(10)]);
  });

  test("the main job from a folder of format 1, in which the thread's first post is unsettled", async () => {
    const {
      users: [alice, bob],
    } = await loggedIn("alice", "bob");
    const top = await doTheMainJob(alice, bob, () => {
      const fixture = readFixture("snac");
      unpackFolder(fixture, alice);
      // The account's id and the upload are the simulated server's. The one is left out, the other expires.
      const { me: _, ...state } = JSON.parse(alice.read("state.json"));
      alice.save(alice.path("state.json"), JSON.stringify(state));
      Object.assign(alice.env, interfering({ clockOffset: fixture.recordedAt + DAY - Date.now() }));
    });
    await bob.ok(["queue", "media", top]);
    await bob.ok("sync");
    expect(fs.readFileSync((await bob.json(["show", top, "--json"])).attachments[0].saved_as)).toEqual(PNG);
    expect([JSON.parse(alice.read("state.json")).format_version, alice.queue]).toEqual([2, []]);
  });

  test("a copied folder finds what the first has sent, and its later reply attaches", async () => {
    const {
      users: [alice],
    } = await loggedIn("alice");
    alice.save("pier.png", PNG);
    await alice.post("top", "Ashore at last", "attach=pier.png\ncw=boats");
    await alice.post("below", "And the kettle is on.", "reply_to=top\nvisibility=unlisted");
    await alice.post("aside", "A note to myself", "visibility=direct");
    const copy = copyOf(alice);
    await alice.ok("sync");
    await copy.post("late", "Tea is served.", "reply_to=top");
    await copy.ok("sync");
    expect(copy.bodies()).toEqual([
      "Ashore at last",
      "And the kettle is on.",
      "A note to myself",
      "Tea is served.",
    ]);
    const top = copy.ids()[0].slice(10);
    expect([copy.field("reply to").map((id) => id.slice(10)), copy.queue]).toEqual([[top, top], []]);
  });

  test.each([
    ["answered", () => false],
    ["whose answers are lost", (line) => line === "POST /api/v1/statuses"],
  ])("posts of each visibility and their replies, %s, are not taken for widened", async (_, loses) => {
    const {
      snac,
      users: [alice],
    } = await loggedIn("alice", "bob");
    await alice.ok(["config", "instance_url", await startLossyFront(snac.host, loses)]);
    const names = ["unlisted", "private", "direct"].flatMap((visibility) => [
      visibility,
      `under-${visibility}`,
    ]);
    for (const name of names) {
      const [, parent] = name.split("-");
      await alice.post(name, `@bob ${name}`, parent ? `reply_to=${parent}` : `visibility=${name}`);
    }
    expect(await syncReport(alice)).toMatchObject({ code: 0, sent: names.map((name) => `POST ${name}`) });
    expect(alice.bodies().map((body) => body.split(" ").at(-1))).toEqual(names);
    expect(alice.field("visibility").slice(2)).toEqual(
      Array(4).fill(expect.stringMatching(/private|direct/)),
    );
    expect([alice.field("reply to").length, await unsentOf(alice)]).toEqual([3, {}]);
  });

  test("further timelines, paged in small steps, and the archive", async () => {
    const {
      users: [alice],
    } = await loggedIn("alice");
    for (const name of ["local", "tag:tides", `user:${alice.account}`, "favourites", "dms"]) {
      await alice.ok(["config", "sync", name, "oldest"]);
    }
    await alice.ok("config archive posts on");
    await alice.post("start", "start #tides");
    await alice.ok("sync");
    const texts = Array.from({ length: 14 }, (_, index) => `note ${index} #tides`);
    await alice.ok(["queue", "post", ...texts.map((text, index) => alice.save(`note${index}`, text))]);
    await alice.ok("sync --send-only");
    await alice.ok("config overlap 0");
    for (let round = 0; round < 2; round++) await alice.ok("sync -p 3");
    for (const file of [
      "home.list",
      "local.list",
      "tags/tides.list",
      "posts.list",
      `users/${alice.account.replace(":", "%3A")}.list`,
    ]) {
      expect(alice.bodies(file), file).toEqual(["start #tides", ...texts]);
    }
    expect(await alice.ok("export out --porcelain")).toBe("15\n");
  });

  test("a vote whose answer is lost counts once, for its own option", async () => {
    const {
      snac,
      users: [alice, bob],
    } = await loggedIn("alice", "bob");
    await bob.ok(["queue", "follow", alice.account]);
    await bob.ok("sync");
    await syncUntilSeen(alice, () => expect(alice.read("notifications.list")).toContain("followed you."));
    await snac.postOnTheWeb("alice", {
      content: "Which?",
      poll_options: "tea\ncoffee\ncocoa",
      poll_end_secs: "3600",
    });
    await syncUntilSeen(bob, () => expect(bob.field("poll id")).toHaveLength(1));
    await bob.ok(["queue", "vote", bob.ids()[0], "cocoa"]);
    await bob.ok([
      "config",
      "instance_url",
      await startLossyFront(snac.host, (line) => line.endsWith("/votes")),
    ]);
    expect(await bob.run("sync --send-only")).toMatchObject({ code: 0, stderr: "" });
    await alice.ok("sync");
    const [id] = alice.ids();
    await vi.waitFor(
      async () => {
        await alice.ok(["queue", "context", id]);
        await alice.ok("sync --send-only");
        expect(alice.read(`fetched/${id}.list`)).toMatch(/tea 0\/1 .*\n.*coffee 0\/1 .*\n.*cocoa 1\/1/);
      },
      { timeout: PATIENCE_MS, interval: 1000 },
    );
  });

  test("what this server would silently drop is held", async () => {
    const {
      users: [alice],
    } = await loggedIn("alice");
    await alice.post("regret", "Stays up");
    await alice.ok("sync");
    const published = alice.ids();
    await alice.ok(["queue", "remove", "post", ...published]);
    await alice.post("poll", "Which?", "poll=tea\npoll=coffee");
    await alice.post(
      "orphan",
      "Hello?",
      "reply_to=170000000000000000000000000000000000000000\nvisibility=direct",
    );
    await alice.post("later", "Not yet", "at=+2h");
    const { code, stderr } = await alice.run("sync");
    expect([code, alice.ids()]).toEqual([1, published]);
    expect(stderr).toContain("did not delete");
    expect(stderr).toContain("would drop the poll");
    expect(stderr).toContain("has been deleted or is hidden");
  });
});
