// The pure parts of the walks, run against a feed in memory. Answers arrive in any order, requests may fail, and
// the pacing may change between any two steps.
import fc from "fast-check";
import { expect, test } from "vitest";
import { afterAnswer, afterStep, startingKnowledge } from "../../src/sync/receive/bounded/knowledge.ts";
import { nextStep } from "../../src/sync/receive/bounded/next-step.ts";
import { collectionSearch } from "../../src/sync/receive/down/collection-search.ts";
import { writtenSearch } from "../../src/sync/receive/down/written-search.ts";
import { afterWriting, belowFloorOf, floorOf } from "../../src/sync/receive/position.ts";

const RUNS = { seed: 13, numRuns: 600 };
/** The backlog passes 99, where ids gain a digit. */
const FLOOR = 90;
const range = (from, count) => Array.from({ length: count }, (_, index) => from + index);
const entryOf = (id) => ({ id: String(id), parts: [{ key: String(id), text: "text" }] });
const idsOf = (entries) => entries.map(({ id }) => Number(id));

/** As Mastodon does, it picks a page's ids first and leaves out the deleted posts afterwards. */
function pageOf({ ids, deleted, skipsOnMinId, links }, { query, limit }) {
  const low = Number(query.min_id ?? query.since_id ?? 0);
  const within = ids.filter((id) => id > low && id < Number(query.max_id ?? Infinity));
  const picked = query.min_id && !skipsOnMinId ? within.slice(0, limit) : within.slice(-limit);
  const items = picked
    .filter((id) => !deleted.has(id))
    .reverse()
    .map(entryOf);
  const next = items.length > 0 ? { max_id: items.at(-1).id } : undefined;
  const linked = links === "misleading" && next ? { max_id: String(next.max_id - 1) } : next;
  return {
    links: links === "none" ? {} : { next: linked, above: items[0]?.id },
    page: { items, next, isFull: items.length >= limit, unwritten: items.filter(({ id }) => id > FLOOR) },
  };
}

function frozen(value) {
  if (value instanceof Object && !Object.isFrozen(value)) Object.values(Object.freeze(value)).forEach(frozen);
  return value;
}

/** Stands in for the driver, the list and the segment. `dice(n)` gives a number below n. */
function walkOnce(feed, disk, { newestFirst, pagesLeft, pacing, dice, failsAt }) {
  const stored = () => ({
    floor: String(disk.list.at(-1) ?? FLOOR),
    belowFloor: [disk.belowFloor, FLOOR, ...disk.list].at(-2)?.toString(),
    bottom: disk.segment.at(-1)?.toString(),
    next: disk.next,
  });
  const setting = { newestFirst, dropsOld: true, overlapCount: 0, isResumed: disk.segment.length > 0 };
  let known = startingKnowledge(setting, stored(), pagesLeft);
  const underWay = [];
  const deliver = () => {
    const index = dice(underWay.length);
    const { request, answers } = underWay[index];
    known = afterAnswer(frozen(known), request, answers.shift());
    if (answers.length === 0) underWay.splice(index, 1);
  };
  for (let steps = 0; steps < 5000; steps++) {
    while (underWay.length > 0 && dice(4) === 0) deliver();
    const step = nextStep(frozen(known), pacing());
    if (step.kind === "end") return step.ending;
    if (step.kind === "fail") return "failed";
    if (step.kind === "wait") {
      if (underWay.length === 0) throw new Error("The walk waits, but no answer is on its way.");
      deliver();
      continue;
    }
    if (step.kind === "ask") {
      const { links, page } = pageOf(feed, step.request);
      const body = step.request.serial === failsAt ? { failure: { error: "cut" } } : { page };
      underWay.push({ request: step.request, answers: [{ links }, body] });
      disk.requests.push({ ...step.request, underWay: underWay.length });
    } else if (step.kind === "write") {
      if (step.followsGap) disk.gaps.push(disk.list.length);
      disk.list.push(...idsOf(step.entries));
    } else if (step.kind === "park") {
      disk.segment.push(...idsOf(step.page.items));
      disk.next = step.page.next;
      disk.belowFloor = step.belowFloor ?? disk.belowFloor;
    }
    known = afterStep(known, step, stored());
  }
  throw new Error("The walk does not end.");
}

/** Syncs until one is complete. Only the first may fail. */
function catchUp(feed, { belowFloor, failsAt, ...options }) {
  const disk = { list: [], segment: [], next: {}, belowFloor, gaps: [], requests: [] };
  for (let sync = 0; sync < 200; sync++) {
    const ending = walkOnce(feed, disk, { ...options, failsAt: sync === 0 ? failsAt : undefined });
    if (ending === "complete after a gap") disk.gaps.push(disk.list.length);
    if (ending.startsWith("complete")) {
      disk.list.push(...disk.segment.filter((id) => id > (disk.list.at(-1) ?? FLOOR)).reverse());
    }
    if (!["failed", "paused", "stopped short"].includes(ending)) return disk;
  }
  throw new Error("The syncs never catch up.");
}

/**
 * Scattered posts are deleted, and there may be one run of them that is longer than a page. A post between two
 * such runs cannot be reached, and neither can one below such a run while nothing lies above it.
 */
const feeds = fc
  .record({
    count: fc.nat(80),
    scattered: fc.uniqueArray(fc.integer({ min: 28, max: 56 }), { maxLength: 12 }),
    fault: fc.constantFrom("none", "long run", "min_id skips", "lost its tail"),
    place: fc.nat(40),
    links: fc.constantFrom("right", "right", "misleading", "none"),
  })
  .map(({ count, scattered, fault, place, links }) => {
    const newest = FLOOR + count;
    const oldest = fault === "lost its tail" ? Math.min(FLOOR + 2 + place, newest) : FLOOR - 10;
    const run = fault === "long run" ? range(FLOOR + 1 + place, 15) : [];
    const deleted = new Set([...scattered.map((third) => third * 3), ...run]);
    if (count > 0) deleted.delete(newest);
    return {
      ids: range(oldest, newest - oldest + 1),
      deleted,
      skipsOnMinId: fault === "min_id skips",
      links,
    };
  });

const pacings = fc.record({
  pageSize: fc.integer({ min: 3, max: 10 }),
  lanes: fc.constantFrom(1, 2),
  pagesAhead: fc.nat(4),
  isRationed: fc.boolean(),
});
const diceOf = (numbers) => (sides) => numbers.next().value % sides;
const dice = fc.noShrink(fc.infiniteStream(fc.noBias(fc.nat(9999)))).map(diceOf);
const newIn = ({ ids, deleted }) => ids.filter((id) => id > FLOOR && !deleted.has(id));

test("the bounded walk ends, writes each entry once and in order, and names a gap only where there is one", () => {
  const options = fc.record({
    newestFirst: fc.boolean(),
    belowFloor: fc.constantFrom(FLOOR - 1, undefined),
    failsAt: fc.option(fc.nat(20), { nil: undefined, freq: 2 }),
    dice,
  });
  const changing = fc.array(pacings, { minLength: 1, maxLength: 3 });
  fc.assert(
    fc.property(feeds, options, changing, (feed, options, pacings) => {
      const pacing = () => pacings[options.dice(pacings.length)];
      const { list, gaps } = catchUp(feed, { ...options, pacing, pagesLeft: Infinity });
      expect(list).toEqual(newIn(feed));
      expect(gaps).toEqual(feed.ids[0] > FLOOR ? [0] : []);
    }),
    RUNS,
  );
});

test("syncs that are each allowed a few pages add up to the whole backlog, one request at a time", () => {
  fc.assert(
    fc.property(
      feeds,
      pacings,
      fc.integer({ min: 1, max: 4 }),
      dice,
      (feed, { pageSize }, pagesLeft, dice) => {
        const pacing = () => ({ pageSize, lanes: 1, pagesAhead: 0, isRationed: true });
        const { list, requests } = catchUp(feed, { newestFirst: false, pagesLeft, pacing, dice });
        expect(list).toEqual(newIn(feed));
        expect(requests.filter(({ underWay }) => underWay > 1)).toEqual([]);
      },
    ),
    RUNS,
  );
});

test("the pacing bounds the size of pages and how many are under way, and the lanes hardly overlap", () => {
  fc.assert(
    fc.property(fc.nat(150), pacings, fc.boolean(), dice, (count, pacing, newestFirst, dice) => {
      const feed = { ids: range(FLOOR - 10, count + 11), deleted: new Set(), links: "right" };
      const options = { newestFirst, belowFloor: FLOOR - 1, pagesLeft: Infinity, pacing: () => pacing, dice };
      const { requests } = catchUp(feed, options);
      const highest = (field) => Math.max(...requests.map((request) => request[field]));
      expect(highest("limit")).toBe(pacing.pageSize);
      expect(highest("underWay")).toBeLessThanOrEqual(pacing.lanes + pacing.pagesAhead + 2);
      const received = requests.flatMap((request) => pageOf(feed, request).page.items);
      expect(received.length).toBeLessThanOrEqual(count + pacing.pageSize + 2);
    }),
    RUNS,
  );
});

test("with nothing new, the bounded walk makes one request", () => {
  const feed = { ids: range(FLOOR - 10, 11), deleted: new Set(), links: "right" };
  const pacing = () => ({ pageSize: 40, lanes: 2, pagesAhead: 4, isRationed: false });
  const { requests } = catchUp(feed, { belowFloor: FLOOR - 1, pagesLeft: Infinity, pacing, dice: () => 0 });
  expect(requests.map(({ query }) => query)).toEqual([{ since_id: String(FLOOR - 1) }]);
});

/** The ids that a search gives to be written, when `ids` come in pages of `pageSize`. */
function foundBy(search, ids, pageSize) {
  let reading = { entries: [], next: {}, seemsComplete: false };
  let progress = search.advance(search.start, reading);
  while (progress.end === undefined && reading.next) {
    const entries = ids.slice(0, reading.entries.length + pageSize).map((id) => ({ id, key: id }));
    const isLast = entries.length === ids.length;
    reading = { entries, next: isLast ? undefined : { max_id: entries.at(-1).id }, seemsComplete: isLast };
    progress = search.advance(frozen(progress), frozen(reading));
  }
  return reading.entries.slice(0, progress.end ?? search.bestGuess(progress, reading)).map(({ id }) => id);
}

test("the walk down finds all that is new or late, whatever the order of the ids and the size of the pages", () => {
  const shuffled = fc.shuffledSubarray(range(1, 120).map(String), { minLength: 120 });
  fc.assert(
    fc.property(
      shuffled,
      fc.nat(100),
      fc.nat(2),
      fc.integer({ min: 1, max: 40 }),
      (ids, above, step, pageSize) => {
        const unconfirmed = ids.slice(0, above).filter((_, index) => step > 0 && index % (step + 1) === 0);
        const recent = [...unconfirmed, ...ids.slice(above)].reverse();
        const search = writtenSearch({ recent, unconfirmed, isReordered: false });
        expect(foundBy(search, ids, pageSize)).toEqual(ids.slice(0, above));
      },
    ),
    RUNS,
  );
});

test("bookmarks that are made again, less than a page of them, hide no new ones", () => {
  const old = range(1, 60).map(String);
  const collected = fc.shuffledSubarray([
    ...old.slice(0, 5),
    ...old.slice(30, 34),
    ...range(100, 30).map(String),
  ]);
  fc.assert(
    fc.property(collected, fc.integer({ min: 10, max: 40 }), (top, pageSize) => {
      const search = collectionSearch({ recent: old.toReversed(), collection: { isWhole: true } }, pageSize);
      const found = foundBy(search, [...new Set([...top, ...old])], pageSize);
      const isNew = (id) => !old.includes(id);
      expect(found.filter(isNew)).toEqual(top.filter(isNew));
    }),
    RUNS,
  );
});

test("however entries are cut into batches, the cursor stops just below the overlap and the floor is the newest", () => {
  fc.assert(
    fc.property(fc.array(fc.integer({ min: 1, max: 60 }), { minLength: 1 }), fc.nat(300), (sizes, young) => {
      const newest = sizes.reduce((sum, size) => sum + size, FLOOR);
      const rules = { remembered: 500, isInOverlap: (time) => time > newest - young };
      let position = { state: { cursor: String(FLOOR), ahead: [], recent: [] }, window: [] };
      for (const size of sizes) {
        const entries = range(Number(floorOf(position)) + 1, size).map((id) => ({
          ...entryOf(id),
          time: id,
        }));
        position = afterWriting(frozen(position), entries, rules).position;
      }
      const cursor = Math.max(FLOOR, newest - Math.min(young, 200));
      expect(position.state.cursor).toBe(String(cursor));
      expect(position.state.ahead).toEqual(range(cursor + 1, newest - cursor).map(String));
      expect([belowFloorOf(position), floorOf(position)]).toEqual([String(newest - 1), String(newest)]);
    }),
    { ...RUNS, numRuns: 200 },
  );
});
