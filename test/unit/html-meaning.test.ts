import { execFileSync } from "node:child_process";
import fs from "node:fs";
import os from "node:os";
import path from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { htmlToMarkdown } from "../../src/formats/html/to-markdown.ts";
import { sanitizeHtml } from "../../src/formats/html/to-safe-html.ts";
import { statusText } from "../../src/formats/html/to-text.ts";
import { statusSchema } from "../../src/mastodon/entities.ts";
import { tryParse } from "../../src/mastodon/lenient.ts";
import { describeWith } from "../support/index.ts";

const asText = (content) =>
  statusText(
    tryParse(statusSchema, {
      id: "1",
      account: { id: "2", acct: "wren" },
      uri: "https://home.test/1",
      tags: [{ name: "cafe" }],
      mentions: [{ acct: "bob@b.test", url: "https://b.test/users/9a" }],
      content,
    }),
  );
const asMarkdown = (html) => htmlToMarkdown(html, { escaped: true });
const asHtml = (html) => sanitizeHtml(html, { hideQuoteLink: false }).replace(/ (rel|dir)="[^"]*"/g, "");
const U = "https://a.test/1";
const link = (label, href = U) => `<a href="${href}">${label}</a>`;
const SAME = undefined;

// The source, then its text, its Markdown and its safe HTML.
test.each([
  ["10<sup>-3</sup> H<sub>2</sub>O", "10⁻³ H₂O", "10⁻³ H₂O", SAME],
  ["x<sup>n+1</sup> a<sub>i</sub>", "x^(n+1) a_(i)", "x^(n+1) a\\_(i)", SAME],
  [link("10<sup>3</sup>"), `10³ (${U})`, `[10³](${U})`, SAME],
  [`<img src="${U}" alt="cat">`, `cat (${U})`, `[cat](${U})`, link("cat")],
  [`<img src="${U}" alt=":cat:">`, ":cat:", ":cat:", ":cat:"],
  ['<img src="data:image/png;base64,AAAA" alt="dot">', "dot", "dot", "dot"],
  [
    link(`<img src="${U}s" alt="cat">`),
    `cat (${U}) ${U}s`,
    `[cat](${U}) [${U}s](${U}s)`,
    `${link("cat")} ${link(`${U}s`, `${U}s`)}`,
  ],
  [`<video><source src="${U}">No video</video>`, U, `[${U}](${U})`, link(U)],
  [`<iframe src="${U}" title="Map"></iframe>`, `Map (${U})`, `[Map](${U})`, link("Map")],
  ["a<br />\nb<br>\r\n<br>\nc", "a\nb\n\nc", "a  \nb\n\nc", "a<br>b<br><br>c"],
  [
    "<p>\u3000春</p><p>  a<br> b</p>",
    "\u3000春\n\n  a\n b",
    "\u3000春\n\n&nbsp;&nbsp;a  \n&nbsp;b",
    "<p>\u3000春</p><p>\u00a0\u00a0a<br>\u00a0b</p>",
  ],
  ["<p>\n    a\n</p>\n  b", "a\n\nb", "a\n\nb", "<p>a\n</p>b"],
  ['<q>a</q> <abbr title="tea">T</abbr>', "“a” T (tea)", "“a” T (tea)", "“a” T (tea)"],
  [
    "<strike>a</strike> <kbd>b</kbd> <cite>c</cite>",
    "~~a~~ `b` c",
    "~~a~~ `b` *c*",
    "<del>a</del> <code>b</code> <i>c</i>",
  ],
  ["<mark>a</mark><ins>b</ins><small>c</small><u>d</u>", "abcd", "abcd", SAME],
  ["<ruby>漢<rp>(</rp><rt>kan</rt><rp>)</rp></ruby>", "漢(kan)", "漢(kan)", SAME],
  [
    `<blockquote cite="${U}">a</blockquote>`,
    `> a\n>\n> — ${U}`,
    `> a\n>\n> — [${U}](${U})`,
    `<blockquote>a<p>— ${link(U)}</p></blockquote>`,
  ],
  [
    "<i>a<blockquote>b</blockquote></i>",
    "a\n\n> b",
    "*a*\n\n> *b*",
    "<i>a</i><blockquote><i>b</i></blockquote>",
  ],
  ["<span><pre>a\n b</pre></span>", "```\na\n b\n```", "```\na\n b\n```", "<pre>a\n b</pre>"],
  ['<ol reversed><li>a</li><li value="7">b</li></ol>', "2. a\n7. b", "- 2\\. a\n- 7\\. b", SAME],
  [
    "<table><tr><th>1</th><th>2</th></tr><tr><td>3</td><td>4</td></tr></table>",
    "1 | 2\n3 | 4",
    "1 \\| 2  \n3 \\| 4",
    SAME,
  ],
  [
    "<dl><dt>a</dt><dd>b</dd></dl><details><summary>c</summary>d</details>",
    "a\n\nb\n\nc\n\nd",
    "a\n\nb\n\nc\n\nd",
    SAME,
  ],
  ["a<center>b</center><figcaption>c</figcaption>", "a\n\nb\n\nc", "a\n\nb\n\nc", "a<div>b</div><p>c</p>"],
  ['<input type="checkbox" checked> a', "[x] a", "\\[x\\] a", "[x] a"],
  [
    "<math><mfrac><mn>1</mn><msup><mi>x</mi><mn>2</mn></msup></mfrac></math>",
    "1/(x^2)",
    "1/(x^2)",
    "1/(x^2)",
  ],
  [
    '<math><semantics><mi>π</mi><annotation encoding="application/x-tex">pi</annotation></semantics></math>',
    "$pi$",
    "\\$pi\\$",
    "$pi$",
  ],
  [link("a", "gemini://a.test"), "a (gemini://a.test)", "a (gemini://a.test)", "a (gemini://a.test)"],
])("%j keeps its meaning", (html, text, markdown, safe) => {
  expect([asText(html), asMarkdown(html), asHtml(html)]).toEqual([text, markdown, safe ?? html]);
});

test.each([
  ["#Café", "https://far.test/tags/Caf%C3%A9", "#Café"],
  ["#tea", "https://home.test?t=tea", "#tea"],
  ["#WorldCup", "https://home.test/tag/world-cup/", "#WorldCup"],
  ["#cafe", "https://evil.test/login"],
  ["#cafe", "https://evil.test/tags/other?t=1"],
  ["#tea", "https://evil.test/tags/tea"],
  ["@bob", "https://b.test/@bob", "@bob@b.test"],
  ["@eve", "https://e.test/@eve", "@eve@e.test"],
  ["@eve@bücher.test", "https://xn--bcher-kva.test/@eve", "@eve@bücher.test"],
  ["@bob", "https://evil.test/login"],
  ["@bob@b.test", "https://evil.test/@bob"],
])("the label %s does not hide %s", (label, href, shown) => {
  expect(asText(`<a class="mention" rel="tag" href="${href}">${label}</a>`)).toBe(
    shown ?? `${label} (${href})`,
  );
});

describeWith(["hugo"], "Markdown as Hugo renders it", () => {
  test("emphasis takes effect beside any punctuation", () => {
    const paragraphs = [
      "これは<strong>「大事」</strong>です",
      "<strong>注意。</strong>次に<em>（a）</em>と<del>「b」</del>だ",
      "あ<em><strong>「c」</strong></em>い",
      "あ<strong><del>d</del></strong>𠮷",
      "a<strong>*b*</strong>c<em><code>d</code></em>e",
      `見<strong>${link("て")}</strong>ね`,
    ].map((inner) => `<p>${inner}</p>`);
    const site = fs.mkdtempSync(path.join(os.tmpdir(), "msync-hugo-"));
    onTestFinished(() => fs.rmSync(site, { recursive: true }));
    for (const [file, text] of [
      ["config.toml", ""],
      ["layouts/index.html", "{{ .Content }}"],
      ["content/_index.md", `---\n---\n${asMarkdown(paragraphs.join(""))}`],
    ]) {
      fs.mkdirSync(path.dirname(path.join(site, file)), { recursive: true });
      fs.writeFileSync(path.join(site, file), text);
    }
    execFileSync("hugo", ["--quiet", "--source", site]);
    expect(fs.readFileSync(path.join(site, "public/index.html"), "utf8").trim().split("\n")).toEqual(
      paragraphs,
    );
  });
});
