import fs from "node:fs";
import { expect, test } from "vitest";
import { HOSTILE_TEXT } from "../export/support.ts";
import { inChromium } from "../support/chromium.ts";
import { describeWith, newUser } from "../support/index.ts";
import { syncUntilSeen } from "../support/main-job.ts";
import { startSnac } from "../support/snac.ts";

const [, PARTIAL] = /```go-html-template\n(.*?)```/s.exec(
  fs.readFileSync(new URL("../../docs/reference/comments.md", import.meta.url), "utf8"),
);

/** A Hugo site in a subfolder of its domain, with the manual's partial. */
function newBlog(user) {
  user.save("blog/config.toml", 'baseURL = "https://blog.example/log/"\ntitle = "Log"\n');
  user.save("blog/layouts/partials/comments.html", PARTIAL);
  user.save("blog/layouts/_default/list.html", "{{ .Title }}");
  user.save(
    "blog/layouts/_default/single.html",
    '<!doctype html><meta charset="utf-8"><h1>{{ .Title }}</h1>{{ .Content }}{{ partial "comments.html" . }}',
  );
  const build = async () =>
    expect(await user.exec(["hugo", "--source", "blog"])).toMatchObject({ code: 0, stderr: "" });
  return {
    write: (name, title) =>
      user.save(
        `blog/content/posts/${name}.md`,
        `---\ntitle: ${title}\ndate: 2026-01-29\n---\nLand in sight.\n`,
      ),
    build,
    announce: (...more) =>
      user.ok(["announce", "blog/public/index.xml", "--comments", "blog/data/comments", ...more]),
    /** What a reader sees of an entry's comments, after a new build. */
    async read(name) {
      await build();
      const probe = `<meta charset="utf-8"><iframe src="blog/public/posts/${name}/index.html"></iframe><script>onload = () => {
        const page = frames[0].document;
        const comments = (list) => [...(list?.children ?? [])].map((item) => ({
          by: item.querySelector("header a").innerText, warning: item.querySelector(":scope > article summary")?.innerText,
          text: item.querySelector("article div").textContent.trim(), replies: comments(item.querySelector(":scope > ol")) }));
        document.body.textContent = encodeURIComponent(JSON.stringify({
          heading: page.querySelector("#comments h2")?.innerText, counts: page.querySelector("#comments > p")?.innerText,
          link: page.querySelector("#comments > p a")?.href, active: page.querySelectorAll("script, img, [onerror]").length,
          comments: comments(page.querySelector("#comments > ol")) }));
      }</script>`;
      return JSON.parse(decodeURIComponent(await inChromium(user, probe)));
    },
  };
}

describeWith(["hugo", "snac", "chromium"], "a Hugo blog on a real snac2 server", () => {
  test("an entry is announced, and the replies to it become its comments", async () => {
    const snac = await startSnac(["alice", "bob", "carol"]);
    const [alice, bob, carol] = [newUser(), newUser(), newUser()];
    for (const [name, user] of Object.entries({ alice, bob, carol })) await snac.logIn(user, name);
    for (const user of [bob, carol]) {
      await user.ok(["queue", "follow", alice.account]);
      await user.ok("sync");
    }
    await syncUntilSeen(alice, () =>
      expect(alice.read("notifications.list").match(/followed you/g)).toHaveLength(2),
    );

    const blog = newBlog(alice);
    blog.write("på-land", "Ashore at last");
    await blog.build();
    await blog.announce("--since", "2026-01-01");
    await alice.ok("sync");
    await blog.announce();
    expect(await blog.read("på-land")).toMatchObject({
      heading: "Comments (0)",
      link: alice.field("url")[0],
      comments: [],
    });

    for (const user of [bob, carol]) {
      await syncUntilSeen(user, () => expect(user.read("home.list")).toContain("Ashore at last"));
    }
    const [announcement] = bob.ids();
    await bob.post("reply", "@alice Welcome back.", `reply_to=${announcement}\nvisibility=public`);
    await bob.post("secret", "@alice for your eyes", `reply_to=${announcement}\nvisibility=direct`);
    await bob.ok(["queue", "fav", announcement]);
    await bob.ok(["queue", "boost", announcement]);
    await bob.ok("sync");
    const warning = "<img src=x onerror=alert(1)> {{ site.Title }}";
    await carol.post(
      "odd",
      `@alice ${HOSTILE_TEXT}`,
      `reply_to=${announcement}\nvisibility=public\ncw=${warning}`,
    );
    await carol.ok("sync");
    await syncUntilSeen(alice, () => {
      for (const news of [/Welcome back/, /for your eyes/, /onerror/, /favorited/, /boosted your/]) {
        expect(alice.read("notifications.list")).toMatch(news);
      }
    });
    const welcome = bob.ids()[bob.bodies().findIndex((body) => body.includes("Welcome back"))];
    await alice.post("answer", "Thank you.", `reply_to=${welcome}\nvisibility=public`);
    await alice.ok("sync");
    await blog.announce();

    const answer = { by: "alice", text: expect.stringContaining("Thank you."), replies: [] };
    const fromBob = { by: "bob", text: expect.stringContaining("Welcome back."), replies: [answer] };
    const fromCarol = { by: "carol", warning, text: expect.stringContaining("param x"), replies: [] };
    const page = await blog.read("på-land");
    expect(page).toMatchObject({ heading: "Comments (3)", active: 0 });
    expect(page.counts).toContain("Favourites: 1. Boosts: 1.");
    expect(page.comments.toSorted((one, other) => one.by.localeCompare(other.by))).toEqual([
      fromBob,
      fromCarol,
    ]);

    // Another copy of the account sends the block, so only the server knows of it. snac still lists her reply.
    const phone = newUser();
    await snac.logIn(phone, "alice");
    await phone.ok(["queue", "block", carol.account]);
    await phone.ok("sync --send-only");
    await alice.ok("sync");
    await blog.announce();
    expect((await blog.read("på-land")).comments).toEqual([fromBob]);

    // The API of this version cannot delete.
    const thanks = alice.field("url").find((_, at) => alice.bodies()[at].includes("Thank you."));
    await snac.postOnTheWeb("alice", { action: "Delete", id: thanks }, "action");
    await alice.ok("sync");
    await blog.announce();
    expect((await blog.read("på-land")).comments).toEqual([{ ...fromBob, replies: [] }]);

    await blog.announce("--hide", welcome);
    expect(await blog.read("på-land")).toMatchObject({ heading: "Comments (0)", comments: [] });
  });
});
