import fs from "node:fs";
import path from "node:path";
import { expect, test } from "vitest";
import { inChromium } from "../support/chromium.ts";
import { describeWith } from "../support/index.ts";
import { archived, filesIn, HOSTILE_HTML, HOSTILE_TEXT } from "./support.ts";

function sampleArchive() {
  return archived(({ post, picture }) => {
    const top = post("Ashore at last #tides #日本語", { media: [picture("A stone pier")] });
    post("And the kettle is on.", { parent: top });
    post(HOSTILE_TEXT, { warning: HOSTILE_TEXT });
    post("", { json: { content: HOSTILE_HTML } });
    return top;
  });
}

describeWith(["hugo"], "Hugo", () => {
  test("builds a bundle export, with the post's text as text", async () => {
    const { user, posts: top } = await sampleArchive();
    await user.ok("export blog/content/posts --threaded --media bundle");
    // With raw HTML allowed, as many sites have it.
    user.save("blog/config.toml", 'baseURL = "/"\n[markup.goldmark.renderer]\nunsafe = true\n');
    user.save(
      "blog/layouts/_default/single.html",
      '{{ .Date.Format "2006-01-02" }} {{ range .Resources }}[{{ .MediaType }}]{{ end }} {{ .Content }}',
    );
    user.save("blog/layouts/_default/list.html", "{{ range .Pages }}{{ .Title }}{{ end }}");
    expect(await user.exec(["hugo", "--source", "blog"])).toMatchObject({ code: 0 });
    const site = filesIn(user, "blog/public");
    expect(site[`posts/${top.id}/index.html`]).toMatch(
      /^2026-01-29 \[image\/png\][\s\S]*<img src="\w+\.png" alt="A stone pier">[\s\S]*kettle/,
    );
    expect(Object.keys(site)).toContain("tags/tides/index.html");
    expect(Object.values(site).join()).toContain("{{&lt; param x &gt;}}");
    expect(Object.values(site).join()).not.toMatch(/<script|href="javascript/);
  });
});

test("every link of the HTML export leads to one of its files", async () => {
  const { user } = await sampleArchive();
  await user.ok("export site --format html");
  const site = filesIn(user, "site");
  const targets = Object.entries(site).flatMap(([name, text]) =>
    [...text.matchAll(/(?:href|src)="(?!http)([^"]+)"/g)].map(([, link]) =>
      path.join(name, "..", decodeURIComponent(link)),
    ),
  );
  expect([...new Set(targets)].sort()).toEqual(Object.keys(site).sort());
  expect(Object.keys(site)).toEqual(
    expect.arrayContaining(["months/2026-01.html", "months/2026-02.html", "tags/日本語.html", "feed.xml"]),
  );
  expect(await user.ok("export site --format html --porcelain")).toBe("0\n");
});

describeWith(["chromium"], "Chromium", () => {
  test("shows the HTML export from disk, within a phone's width and in dark mode", async () => {
    const { user } = await sampleArchive();
    await user.ok("export site --format html");
    const probe = `<iframe src="site/index.html" width="360"></iframe><script>onload = () => {
      const page = frames[0].document;
      const feed = new DOMParser().parseFromString(${JSON.stringify(fs.readFileSync(`${user.home}/site/feed.xml`, "utf8"))}, "text/xml");
      document.body.textContent = JSON.stringify({
        overflow: page.documentElement.scrollWidth - page.documentElement.clientWidth, scripts: page.scripts.length,
        articles: page.querySelectorAll("article").length, closed: page.querySelectorAll("details:not([open])").length,
        background: frames[0].getComputedStyle(page.body).backgroundColor, feedItems: feed.querySelectorAll("item").length });
    }</script>`;
    const open = async (...flags) => JSON.parse(await inChromium(user, probe, ...flags));
    expect(await open()).toEqual({
      overflow: 0,
      scripts: 0,
      articles: 3,
      closed: 1,
      background: "rgb(246, 244, 239)",
      feedItems: 3,
    });
    expect((await open("--blink-settings=preferredColorScheme=0")).background).toBe("rgb(20, 23, 27)");
  });
});
