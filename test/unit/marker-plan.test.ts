import { expect, test } from "vitest";
import { orderOf, planPull, planPush } from "../../src/features/markers/plan.ts";

/** In `list`, `|` is the reading position, `_` a gap, `?` a note; `h` after an id means held back, `f` postdated. */
function plan(list, marker, ordering = "ids", recent = []) {
  const words = list.split(" ");
  const rows = words.map((word, end) => ({
    id: /^[_?]$/.test(word) ? undefined : word.replace(/(?<=^\d+)[hf]$/, ""),
    end,
    isGap: word === "_",
    isHeldBack: /^\d+h$/.test(word),
    isPostdated: /^\d+f$/.test(word),
  }));
  const at = words.indexOf("|");
  const stretch = { read: rows.slice(0, at), unread: rows.slice(at + 1), hasStart: true, hasEnd: true };
  const order = orderOf(ordering, stretch, recent);
  return {
    readTo: marker && words[planPull(stretch, marker, order).offset],
    sent: planPush(stretch, marker, order, recent).id,
  };
}

const hollo = (second, type) => `2026-01-01T00:00:0${second}.000Z/${type}/0a`;

test.for([
  ["8 | 9 10 11", "10", "10"],
  ["1 | 2 4", "3", "2"],
  ["1 | 2 4", "9", "4"],
  ["1 | 3 2 4", "3", "3"],
  ["1 | 3 2 4", "4", "3"],
  ["1 | 3 2 4", "2", undefined],
  ["1 3 2 | 4 5", "4", "4"],
  ["1 | 2 _ 7 8", "7", "7"],
  ["1 | 2 _ 7 8", "5", "2"],
  ["1 | 2 3h 4", "4", "2"],
  ["1 | 2 ? 4", "4", "2"],
  ["1 99f | 2 3", "3", "3"],
  ["1 | 2 3", "01ARZ3NDEKTSV4RRFFQ69G5FAV", undefined],
  [`| ${hollo(1, "favourite")} ${hollo(3, "poll")}`, hollo(2, "follow_request"), hollo(1, "favourite")],
  ["9 | 5 7 2", "7", "7", "places"],
  ["9 | 5 7 2", "8", undefined, "places"],
  ["9 | 5 7 2", "8", "5", "places", ["9", "5", "8", "7"]],
  ["1 | 3 2", "2", undefined, "both"],
])("in %s the marker %s reads up to %s", ([list, marker, expected, ...rest]) => {
  expect(plan(list, marker, ...rest).readTo).toBe(expected);
});

test.for([
  ["1 2 | 3", undefined, "2"],
  ["1 2 | 3", "2", undefined],
  ["1 2 | 3", "7", undefined],
  ["1 3 4 | 5", "2", "4"],
  ["1 4 3 | 5", "1", "4"],
  ["1 2 4 | 3", "1", "2"],
  ["1 3 4 | 2", "3", "4"],
  ["1 2 _ 7 |", "1", "2"],
  ["1 2 _ 7 8 |", "5", undefined],
  ["1 2 _ 7 8 |", "7", "8"],
  ["5 6 |", "2", undefined],
  ["5 6 |", "2", "6", "ids", ["2", "5", "6"]],
  ["5 6 |", "2", undefined, "ids", ["2", "3", "5", "6"]],
  ["1 2 99f |", "1", "2"],
  ["1 2 |", "01ARZ3NDEKTSV4RRFFQ69G5FAV", undefined],
  ["9 5 | 7", "9", "5", "places"],
  ["9 5 | 7", "7", undefined, "places"],
  ["9 5 | 7", "1", undefined, "places"],
  ["5 6 |", "2", "6", "places", ["2", "5", "6"]],
  ["1 3 2 |", "3", undefined, "both"],
])("in %s the marker %s moves to %s", ([list, marker, expected, ...rest]) => {
  expect(plan(list, marker, ...rest).sent).toBe(expected);
});
