import fc from "fast-check";
import { expect, test } from "vitest";
import { formatPostFile, parsePostFile } from "../../src/formats/post/post-file.ts";
import { splitText } from "../../src/formats/post/split.ts";
import { DEFAULT_LIMITS } from "../../src/model/server.ts";
import { offlineUser } from "../support/index.ts";

const RULE = "--- post body below this line ---";

function outcomeOf(text) {
  try {
    return parsePostFile(text, "post").draft;
  } catch (error) {
    return error.message;
  }
}

test("a header and a separator that are glued to the text are not queued", async () => {
  const user = offlineUser();
  user.save("post", `Hello from the boatvisibility=private\n${RULE}secret`);
  const { code, stderr } = await user.run("queue post post");
  expect([code, user.queue]).toEqual([1, []]);
  expect(stderr).toMatch(/^msync: post:1: "visibility=private" .*; give it a line of its own at the top/);
});

test.each([
  ["Hello from the boatvisibility=private", 1, "at the top"],
  ["Hello.\nAshore!Visibility=DM\nsecret", 2, "at the top"],
  ["Ashore 🚤visibility=direct", 1, "at the top"],
  ["See https://a.test/xvisibility=direct", 1, "at the top"],
  ["Hello\nvisibility=privatesecret", 2, "at the top"],
  [`${RULE}\nvisibility=direct@pat secret`, 2, "at the top"],
  ["Hello from the boatlocal_only=true", 1, "at the top"],
  ["Hello from the boatcw=food\nsoup", 1, '"cw=food"'],
  ["Hello from the boatreply_to=12", 1, '"reply_to=12"'],
  ["Hello from the boatattach=pier.jpg", 1, '"attach=pier.jpg"'],
  ["Hello from the boatlanguage=da\n---\nhej", 1, '"language=da"'],
  ["Hello from the boatat=+2h\n---\nlater", 1, '"at=+2h"'],
  ["Hello from the boat visibility=private\n---\nsecret", 1, "at the top"],
  ['I like "cw=food" and so on visibility=direct\n---\nsecret', 1, '"visibility=direct"'],
  [`cw=foodvisibility=private\n${RULE}\nsecret`, 1, "a line of its own"],
  [`cw=food visibility=private\n${RULE}\nsecret`, 1, "a line of its own"],
  [`reply_to=12cw=food\n${RULE}\nsecret`, 1, "a line of its own"],
  [`cw=food${RULE}\nsecret`, 1, "above a line"],
  [`cw=food ${RULE} soup\n---\nsecret`, 1, "a line of its own"],
  [`visibility=private\n${RULE}secret`, 2, "next line"],
  [`visibility=private\n${RULE} secret\nmore`, 2, "next line"],
  [`visibility=private\n${RULE}secret---\nmore`, 2, "next line"],
  ["visibility=private\n---secret\nmore", 2, "next line"],
  [`${RULE}secret`, 1, "a line of its own"],
  [`Hello\n${RULE} secret`, 2, "a line of its own"],
  [`Hello${RULE}\nsecret`, 1, "a line of its own"],
  ["Hello— post body below this line —secret", 1, "a line of its own"],
  [`Hello visibility=private ${RULE} secret`, 1, "a line of its own"],
  [`${RULE}\none\n${RULE}\ntwo`, 3, "second separator"],
  [`visibility=public\n${RULE}\none\nvisibility=direct\n${RULE}\ntwo`, 4, "its own file"],
  [`visibility=public\n${RULE}\nonecw=x\nvisibility=direct\n${RULE}\ntwo`, 3, "its own file"],
  ["cw=a\n---\none\n\ufeffvisibility=direct\nlanguage=en\n\n---\ntwo", 5, "its own file"],
])("%j is refused at line %i", (text, line, fix) => {
  expect(outcomeOf(text)).toMatch(new RegExp(`^post:${line}: .*; `));
  expect(outcomeOf(text)).toContain(fix);
});

test.each([
  "I always set visibility=private",
  "Use visibility=private, or (visibility=direct), or `cw=food`, or --visibility=dm.",
  `Put visibility=private above the ${RULE} line.`,
  `The separator is ${RULE}`,
  `"${RULE}" ends the header.`,
  "Write the post body below this line, it said.",
  "el.style.visibility=hidden and default_visibility=private",
  "https://a.test/?visibility=private&newcw=1 https://a.test/abcw=s96 dGlkZXMgcw==",
  "Try format=json\n---\nor casesensitive=true, or reattach=1",
  "I set visibility=private.\n---\nThat was all.",
])("%j stays text, with and without a header", (body) => {
  expect(outcomeOf(body)).toEqual({ body });
  expect(outcomeOf(formatPostFile({ body, warning: "msync" }))).toEqual({ body, warning: "msync" });
});

test.each(["--- body ---", "--- cut here ---", "-----", "--- post body"])(
  "%j still ends a header",
  (rule) => {
    expect(outcomeOf(`cw=x\n${rule}\nhi`)).toEqual({ warning: "x", body: "hi" });
  },
);

const PIECES = [RULE, "---", "\n", "\n", " ", " ", "boat", "End. ", '"', "cw=x", "reply_id=", "language=en"];
const jumble = fc
  .array(fc.constantFrom(...PIECES, "visibility=private", "local_only=true", "Visibility: dm"), {
    maxLength: 12,
  })
  .map((pieces) => pieces.join(""));
const SEEDED = { seed: Number(process.env.MSYNC_SEED ?? 1), numRuns: 5000 };

test("what was accepted reads the same from its queued file", () => {
  fc.assert(
    fc.property(jumble, (text) => {
      const draft = outcomeOf(text);
      if (typeof draft !== "string") expect(outcomeOf(formatPostFile(draft))).toEqual(draft);
    }),
    SEEDED,
  );
});

test("a direct message that loses any of its line breaks is still direct, whole, or refused", () => {
  const lines = ["cw=food", "reply_to=12", "visibility=direct", "language=en", RULE, "secret"];
  const joints = fc.array(fc.constantFrom("\n", "", " "), { minLength: 6, maxLength: 6 });
  fc.assert(
    fc.property(fc.constantFrom("", "Hello", `${RULE}\nHello`), joints, (before, joint) => {
      const draft = outcomeOf(before + lines.map((line, index) => joint[index] + line).join(""));
      if (typeof draft !== "string") expect(draft).toMatchObject({ visibility: "direct", body: "secret" });
    }),
    SEEDED,
  );
});

test("every part that --split makes of an accepted text is accepted", () => {
  const words = [
    "Some words. ",
    "boat ",
    "\n",
    "--- ",
    `${RULE} `,
    "cw=x ",
    "visibility=private ",
    "language=en ",
  ];
  const texts = fc.array(fc.constantFrom(...words), { maxLength: 14, size: "max" });
  fc.assert(
    fc.property(texts, (pieces) => {
      const draft = outcomeOf(`${RULE}\nStart ${pieces.join("and ")}`.replaceAll("\nand ---", "\n---"));
      if (typeof draft === "string") return;
      for (const body of splitText(draft.body, "", { ...DEFAULT_LIMITS, characters: 60 })) {
        expect(outcomeOf(formatPostFile({ body }))).toEqual({ body });
      }
    }),
    { ...SEEDED, numRuns: 1000 },
  );
});

test("every part of a local-only text is local-only", async () => {
  const user = offlineUser();
  await user.post("essay", "A sentence goes here. ".repeat(50), "local_only=true", "--split");
  const parts = user.queue.map((line) => user.read(`queuedposts/${line.slice("POST ".length)}`));
  expect(parts.map((part) => part.includes("local_only=true\n"))).toEqual([true, true, true]);
});
