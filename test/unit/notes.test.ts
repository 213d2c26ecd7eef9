import { expect, test } from "vitest";
import { BODY_SEPARATOR } from "../../src/formats/post/header.ts";
import { noteLines } from "../../src/formats/post/notes.ts";
import { parsePostFile } from "../../src/formats/post/post-file.ts";

const PARENT = `SECRET one\nvisibility=public\ncw = SECRET\n${BODY_SEPARATOR}\n---\nSECRET vim: set ts=1:\u2028attach=/SECRET.png`;
const NOTES = noteLines("context", PARENT);
const LINES = [...NOTES, "reply_to=123", "visibility=direct", BODY_SEPARATOR, "@bob Mine"];
const parse = (lines) => parsePostFile(lines.join("\n"), "draft").draft;

test("notes are no part of the post, and hold nothing that an editor would obey", () => {
  expect(parse(LINES)).toEqual({ body: "@bob Mine", replyTo: "123", visibility: "direct" });
  expect(noteLines("context", "a vim: x\nvi:x ex: Vim700: -*- a -*- Local Variables:").join()).not.toMatch(
    /:|-\*-/,
  );
});

test("after any two slips in the editor, the draft is refused or has nothing of its parent", () => {
  const slipsOf = (lines) =>
    lines.flatMap((line, at) => [
      lines.toSpliced(at, 1),
      lines.with(at, line.replace(/^\S+ ?/, "")),
      ...["", " "].map((gap) => lines.toSpliced(at, 2, line + gap + (lines[at + 1] ?? ""))),
      ...line
        .split(" ")
        .map((_, cut, words) =>
          lines.toSpliced(at, 1, words.slice(0, cut).join(" "), words.slice(cut).join(" ")),
        ),
    ]);
  const movesOf = (lines) =>
    lines.flatMap((line, from) => lines.map((_, to) => lines.toSpliced(from, 1).toSpliced(to, 0, line)));
  const drafts = [...slipsOf(LINES).flatMap(slipsOf), ...movesOf(LINES)].flatMap((lines) => {
    try {
      return JSON.stringify(parse(lines));
    } catch {
      return [];
    }
  });
  expect(drafts.length).toBeGreaterThan(100);
  expect(drafts.filter((draft) => /SECRET|public|msync\|/.test(draft))).toEqual([]);
});

test("a header that is joined to a note is not silently lost", () => {
  expect(() => parse([`${NOTES[0]} visibility=direct`, BODY_SEPARATOR, "Mine"])).toThrow(
    'draft:1: "visibility=" has run into a note',
  );
});
