import fc from "fast-check";
import { expect, test } from "vitest";
import { Scouts, startingPoints } from "../../src/sync/receive/bounded/scouts.ts";

const PAGE = 5;
const range = (from, to, step = 1) =>
  Array.from({ length: Math.floor((to - from) / step) + 1 }, (_, index) => from + index * step);

/** Goes up from 0 as the up lane does, until it has `bottom` or an empty page. `meddle` runs at each request. */
async function readUp(ids, points, bottom, meddle = () => {}) {
  const served = [];
  const fetchPage = async ({ min_id, max_id }, _, onLinks) => {
    await meddle(Number(min_id));
    const found = ids.filter((id) => id > Number(min_id) && id < Number(max_id)).slice(0, PAGE);
    served.push(...found);
    onLinks?.({ above: found.at(-1)?.toString() });
    return { items: found.toReversed().map((id) => ({ id: String(id) })) };
  };
  const scouts = new Scouts(fetchPage, points.map(String), String(bottom));
  const read = [];
  while (read.at(-1) !== bottom) {
    const { items } = await scouts.fetch({ min_id: String(read.at(-1) ?? 0), max_id: String(bottom) });
    if (items.length === 0) break;
    read.push(...items.map(({ id }) => Number(id)).reverse());
  }
  scouts.stop();
  return { read, served };
}

test("the up lane gets every entry once and in order, wherever scouts start and whichever of them fail", async () => {
  const sorted = (maxLength) =>
    fc
      .uniqueArray(fc.integer({ min: 1, max: 199 }), { maxLength, size: "max" })
      .map((ids) => ids.sort((one, other) => one - other));
  await fc.assert(
    fc.asyncProperty(sorted(80), sorted(3), fc.nat(7), fc.nat(), async (ids, points, failing, jitter) => {
      const toFail = new Set(points.filter((_, index) => failing & (1 << index)));
      const { read } = await readUp([...ids, 200], points, 200, async (from) => {
        const fails = toFail.delete(from);
        for (let turn = 0; turn < (from * 7 + jitter) % 23; turn++) await undefined;
        if (fails) throw new Error("cut");
      });
      expect(read).toEqual([...ids, 200]);
    }),
    { seed: 1, numRuns: 300 },
  );
});

test("only the entries at which two stretches join are fetched twice", async () => {
  const ids = range(2, 200, 2);
  const { served } = await readUp(ids, [47, 101, 153], 200);
  expect(served.length).toBeLessThanOrEqual(ids.length + 3);
});

test("a scout's first entry may be deleted before the up lane has reached it", async () => {
  const ids = [...range(1, 10), 50, ...range(60, 80)];
  const { read } = await readUp(ids, [40], 80, (from) => from === 5 && ids.splice(ids.indexOf(50), 1));
  expect(read).toEqual(ids);
});

test.each([
  ["a long backlog", "1000", range(4610, 5000, 10), ["1902", "2805", "3707"]],
  ["one with a lull in its newest page", "1000", [...range(4610, 4990, 10), 9e6], ["1902", "2805", "3707"]],
  ["a short one", "4000", range(4610, 5000, 10), []],
  ["one too long to hold in memory", "1", range(99_610, 100_000, 10), []],
  ["ids that are no numbers", "01A", ["01B", "01C"], []],
])("where scouts start in %s", (_, floor, top, points) => {
  expect(startingPoints(floor, top.map(String).reverse(), 3)).toEqual(points);
});
