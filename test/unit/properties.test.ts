import fc from "fast-check";
import { afterAll, expect, test } from "vitest";
import { changeConfig, parseConfig } from "../../src/formats/account/config-file.ts";
import { escapeFileName, unescapeFileName } from "../../src/formats/account/file-name.ts";
import { makeEntry, parseQueueLine } from "../../src/formats/account/queue-line.ts";
import { htmlToMarkdown } from "../../src/formats/html/to-markdown.ts";
import { sanitizeHtml } from "../../src/formats/html/to-safe-html.ts";
import { parseListEntry } from "../../src/formats/list/parse.ts";
import { readableText, renderStatus } from "../../src/formats/list/render.ts";
import { findLinks, postLength } from "../../src/formats/post/length.ts";
import { formatPostFile, parsePostFile } from "../../src/formats/post/post-file.ts";
import { splitText } from "../../src/formats/post/split.ts";
import { decodeText } from "../../src/formats/text/decode.ts";
import { graphemes, safeText } from "../../src/formats/text/text.ts";
import { statusSchema } from "../../src/mastodon/entities.ts";
import { tryParse } from "../../src/mastodon/lenient.ts";
import { notificationSchema } from "../../src/mastodon/notifications.ts";
import { MsyncError } from "../../src/model/errors.ts";
import { DEFAULT_LIMITS } from "../../src/model/server.ts";
import { splitEntries } from "../../src/store/lists/list-files.ts";

fc.configureGlobal({ seed: Number(process.env.MSYNC_SEED ?? 1), numRuns: 500 });
// The next file of this worker shares the library.
afterAll(() => fc.resetConfigureGlobal());

const mixOf = (pieces, maxLength = 12) =>
  fc
    .array(
      fc.oneof(
        { weight: 4, arbitrary: fc.constantFrom(...pieces) },
        fc.string({ unit: "grapheme", maxLength: 4 }),
      ),
      { maxLength, size: "max" },
    )
    .map((parts) => parts.join(""));
const holds = (...parts) => fc.assert(fc.property(...parts));
const line = fc
  .string({ unit: "grapheme", minLength: 1 })
  .map((text) => text.trim())
  .filter(Boolean);
const statusWith = (fields) =>
  tryParse(statusSchema, { id: "1", account: { id: "2", acct: "wren" }, visibility: "public", ...fields });

test("any text comes back from a list entry as one entry with its own fields", () => {
  const text = mixOf([
    "\n",
    "\r",
    " ",
    "--------------",
    "status id: 6",
    "visibility: direct",
    " - a 1/2 votes (50%)",
    "1 favs | 2 boosts | 3 replies",
    "attached: x",
    "local only: yes",
    "\x1b",
    "\u2028",
  ]);
  holds(text, text, (body, warning) => {
    const status = statusWith({
      content: body.replaceAll("&", "&amp;").replaceAll("<", "&lt;"),
      spoiler_text: warning,
    });
    const entries = splitEntries(renderStatus(status));
    expect(entries).toHaveLength(1);
    const { fields, attachments, pollOptions, counts } = parseListEntry(entries[0]);
    expect([fields["status id"], fields.visibility, attachments, pollOptions, counts.favs]).toEqual([
      "1",
      "public",
      [],
      [],
      0,
    ]);
    expect([fields["local only"], /^local only:/m.test(entries[0])]).toEqual([undefined, false]);
    expect(fields.body ?? "").toBe(safeText(readableText(status)));
  });
});

test("any JSON in any field is read or refused, and never throws", () => {
  const keys = [
    "content",
    "spoiler_text",
    "reblog",
    "poll",
    "quote",
    "card",
    "media_attachments",
    "mentions",
    "tags",
    "filtered",
    "created_at",
    "favourites_count",
    "in_reply_to_id",
  ];
  holds(fc.dictionary(fc.constantFrom(...keys), fc.jsonValue()), (fields) => {
    expect(renderStatus(statusWith(fields))).toMatch(/^status id: 1\n[\s\S]*\n-{14}\n$/);
    expect(tryParse(notificationSchema, { id: "1", status: fields }).id).toBe("1");
  });
});

test("a post file reads back as it was written, however it is saved", () => {
  const draft = fc.record(
    {
      body: mixOf(["\n", "---", "a=b", "#", " "]).map((text) => `Body ${text}`.trimEnd()),
      warning: line,
      visibility: fc.constantFrom("direct", "private", "unlisted"),
      poll: fc.array(line, { minLength: 1 }),
    },
    { requiredKeys: ["body"] },
  );
  const savers = [
    (text) => Buffer.from(text),
    (text) => Buffer.from(`\ufeff\n${text}`.replaceAll("\n", "\r\n")),
    (text) => Buffer.from(`\ufeff${text.replaceAll("\n", "\r")}`, "utf16le"),
  ];
  holds(draft, fc.constantFrom(...savers), (written, save) => {
    expect(parsePostFile(decodeText(save(formatPostFile(written)), "f").text, "f").draft).toEqual(written);
  });
});

test("a file with a line that asks for a direct message is direct or refused, whatever stands around it", () => {
  const lines = fc.array(fc.constantFrom("", "---", "cw=x", "hello", "# note", "a=b", "reply_to=1"), {
    maxLength: 3,
  });
  const asking = fc.constantFrom(
    "visibility=direct",
    "Visibility = DM",
    "visibility: direct",
    "visiblity=direct",
    "visibility=drect",
    "privacy=dm",
    'visibility="direct"',
  );
  holds(
    lines.filter((above) => !above.includes("---")),
    asking,
    lines,
    fc.boolean(),
    (above, ask, below, hasSeparator) => {
      const text = [
        ...above,
        ask,
        ...below,
        ...(hasSeparator ? ["--- post body below this line ---"] : []),
        "secret",
      ].join("\n");
      let outcome;
      try {
        outcome = parsePostFile(text, "f").draft.visibility;
      } catch (error) {
        outcome = error instanceof MsyncError ? "refused" : error;
      }
      expect(outcome).toBeOneOf(["direct", "refused"]);
    },
  );
});

test("queue lines and settings read back, and a change leaves the other lines alone", () => {
  holds(fc.array(fc.string({ unit: "binary" }), { minLength: 1 }), (choices) => {
    const entry = makeEntry({ kind: "vote", undo: false, target: "12", choices });
    expect([entry.line.includes("\n"), parseQueueLine(entry.line)]).toEqual([false, entry]);
  });
  holds(mixOf(["POST ", "EDIT 1 ", "..", "/", '"', " "]), (text) => {
    expect(parseQueueLine(text)?.file ?? "name").not.toMatch(/\/|^\.\.?$/);
  });
  holds(
    fc.array(fc.constantFrom("# note", "", "other = 1", "MUTE_WORDS=old", "stray")),
    line.filter((value) => !/^["'“‘]/.test(value)),
    (lines, value) => {
      const changed = changeConfig(lines.map((text) => `${text}\n`).join(""), { mute_words: value });
      expect(parseConfig(changed).get("mute_words")).toBe(value);
      expect(
        changed
          .split("\n")
          .slice(0, -1)
          .filter((text) => !text.startsWith("mute_words=")),
      ).toEqual(lines.filter((text) => text !== "MUTE_WORDS=old"));
    },
  );
});

test("an escaped name is one harmless path component that reads back", () => {
  holds(mixOf(["/", "..", "\\", "%", "%2F", "\0", "-", " "], 6).filter(Boolean), (name) => {
    expect(escapeFileName(name)).not.toMatch(/[/\\\0]|^[.-]/);
    expect(unescapeFileName(escapeFileName(name))).toBe(name);
  });
});

test("a split keeps every word, link and grapheme whole, and every part fits", () => {
  const limits = { ...DEFAULT_LIMITS, characters: 60 };
  const text = mixOf(
    [
      "word ",
      "End. ",
      "\n\n",
      "👩‍👩‍👧",
      "e\u0301",
      "日本語。",
      " https://example.com/a.b?c=d!e ",
      "x".repeat(50),
    ],
    60,
  ).map((body) => `Start ${body}`.trim());
  const visible = (whole) =>
    graphemes(whole)
      .filter((character) => character.trim() !== "")
      .join("")
      .replace(/\s/g, "");
  const linksIn = (whole) => findLinks(whole).map(({ start, end }) => whole.slice(start, end));
  holds(text, (body) => {
    const parts = splitText(`@wren ${body}`, "cw", limits);
    expect(parts.filter((part) => !part.startsWith("@wren ") || postLength(part, "cw", limits) > 60)).toEqual(
      [],
    );
    expect(parts.map((part) => visible(part.slice(6))).join("")).toBe(visible(body));
    expect(parts.flatMap(linksIn)).toEqual(linksIn(body));
    expect(parts.join("|").split("👩‍👩‍👧")).toHaveLength(body.split("👩‍👩‍👧").length);
  });
});

test("graphemes in windows agree with the segmenter on the whole text", () => {
  holds(mixOf(["🇩🇰", "👩‍👩‍👧", "e\u0301", "a".repeat(100), "\u0301".repeat(300)], 40), (text) => {
    expect(graphemes(text)).toEqual(Array.from(new Intl.Segmenter().segment(text), ({ segment }) => segment));
  });
});

const HOSTILE = mixOf([
  "<script>",
  "&lt;script&gt;",
  '<a href="javascript:x">',
  "<a href='https://a.test/{{&lt;x'>",
  "</a>",
  "<img src=x onerror=y alt='{{&lt;'>",
  "{",
  "{%",
  "{{&lt;",
  "<span>",
  "</span>",
  "<b>",
  "<code>",
  "</code>",
  "<pre>",
  "</pre>",
  "[x](javascript:y)",
  "\\",
  "`",
  "<br>",
]);

test("no HTML becomes a script, a script link or a template tag", () => {
  holds(HOSTILE, fc.boolean(), (html, escaped) => {
    const safe = sanitizeHtml(html, { hideQuoteLink: false });
    expect(
      safe.replace(/<\/?(b|br|code|pre|a|p|i|u|s)>|<a href="https:[^"<>]*" rel="nofollow noopener">/g, ""),
    ).not.toMatch(/[<{]/);
    const markdown = htmlToMarkdown(html, { escaped });
    expect(markdown).not.toMatch(/\{[{%]/);
    expect(markdown.replace(/^(`{3,})\n[\s\S]*?\n\1$/gm, "").replace(/\\./g, "")).not.toMatch(
      /<|\]\((?!https:)/,
    );
  });
});
