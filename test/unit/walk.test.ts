// The walks, run against a feed in memory. Answers arrive in any order, requests may fail, and the link's room may
// change between any two requests.
import fc from "fast-check";
import { expect, test } from "vitest";
import { compareIds } from "../../src/model/ids.ts";
import { walkBounded } from "../../src/sync/receive/bounded/driver.ts";
import { idBeside } from "../../src/sync/receive/bounded/invented-ids.ts";
import { stretchEnds } from "../../src/sync/receive/bounded/scouts.ts";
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
function pageOf({ ids, deleted, skipsOnMinId, links }, query, limit) {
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
    page: { items, next, isFull: items.length >= limit, share: 1 },
  };
}

function frozen(value) {
  if (value instanceof Object && !Object.isFrozen(value)) Object.values(Object.freeze(value)).forEach(frozen);
  return value;
}

/** Stands in for the list and its ledger. */
function ledgerOn(disk) {
  let hasGap = false;
  return {
    get floor() {
      return String(disk.list.at(-1) ?? FLOOR);
    },
    get belowFloor() {
      return [disk.belowFloor, FLOOR, ...disk.list].at(-2)?.toString();
    },
    hasNews: (entries) => idsOf(entries).some((id) => id > FLOOR && !disk.list.includes(id)),
    note: (changes) => Object.assign(disk, changes),
    noteGap: () => {
      hasGap = true;
    },
    write: (entries) => {
      if (hasGap) disk.gaps.push(disk.list.length);
      hasGap = false;
      disk.list.push(...idsOf(entries));
    },
    caughtUp: () => Object.assign(disk, { isCaughtUp: true }),
  };
}

function segmentOn(disk) {
  return {
    isResumed: disk.segment.length > 0,
    get entries() {
      return disk.segment;
    },
    get next() {
      return disk.next;
    },
    get bottom() {
      return disk.segment.at(-1)?.id;
    },
    add: ({ items, next }) => Object.assign(disk, { segment: [...disk.segment, ...items], next }),
    putAside: () => {},
    drain: (entries, write) => write(entries.toReversed()),
  };
}

/** One sync. `dice(n)` gives a number below n, and `meddle` is called at each request. */
async function walkOnce(feed, disk, { pageSize, dice, pages = Infinity, failsAt, meddle, ...options }) {
  const { hasRoom = () => false, readsAhead = () => true, isRationed = false, newestFirst = false } = options;
  const failure = new Error("cut");
  const pause = async () => {
    for (let turns = dice(40); turns > 0; turns--) await undefined;
  };
  let [serial, underWay] = [0, 0];
  const fetch = async (query, wanted = Infinity, onLinks = undefined) => {
    if (serial > 2000) throw new Error("The walk does not end.");
    const fails = serial++ === failsAt;
    meddle?.(query);
    const { links, page } = pageOf(feed, query, Math.min(wanted, pageSize));
    disk.requests.push({ query, count: page.items.length, underWay: ++underWay });
    await pause();
    onLinks?.(links);
    await pause();
    underWay--;
    if (fails) throw failure;
    return frozen(page);
  };
  await walkBounded({
    fetch,
    isRationed,
    mayReadAhead: () => !isRationed && readsAhead(),
    pagesAtOnce: () => (!isRationed && hasRoom() ? 5 : 1),
    ledger: ledgerOn(disk),
    segment: segmentOn(disk),
    allowance: { pages },
    pageSize,
    newestFirst,
    dropsOld: true,
  }).catch((error) => {
    if (error !== failure) throw error;
  });
}

/** Syncs until one is complete. Only the first may fail. */
async function catchUp(feed, { belowFloor, failsAt, ...options }) {
  const disk = { list: [], segment: [], next: {}, belowFloor, gaps: [], requests: [] };
  for (let sync = 0; !disk.isCaughtUp; sync++) {
    if (sync > 200) throw new Error("The syncs never catch up.");
    await walkOnce(feed, disk, { ...options, failsAt: sync === 0 ? failsAt : undefined });
  }
  return disk;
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

const pageSizes = fc.integer({ min: 3, max: 10 });
const diceOf = (numbers) => (sides) => numbers.next().value % sides;
const dice = fc.noShrink(fc.infiniteStream(fc.noBias(fc.nat(9999)))).map(diceOf);
const newIn = ({ ids, deleted }) => ids.filter((id) => id > FLOOR && !deleted.has(id));

const wholeFeed = (count) => ({ ids: range(FLOOR - 10, count + 11), deleted: new Set(), links: "right" });

test("the bounded walk ends, writes each entry once and in order, and names a gap only where there is one", async () => {
  const options = fc.record({
    pageSize: pageSizes,
    newestFirst: fc.boolean(),
    isRationed: fc.constantFrom(false, false, true),
    belowFloor: fc.constantFrom(FLOOR - 1, undefined),
    failsAt: fc.option(fc.nat(20), { nil: undefined, freq: 2 }),
    dice,
  });
  await fc.assert(
    fc.asyncProperty(feeds, options, async (feed, options) => {
      const mostly = () => options.dice(4) > 0;
      const { list, gaps } = await catchUp(feed, { ...options, hasRoom: mostly, readsAhead: mostly });
      expect(list).toEqual(newIn(feed));
      expect(gaps).toEqual(feed.ids[0] > FLOOR ? [0] : []);
    }),
    RUNS,
  );
});

test("syncs that are each allowed a few pages add up to the whole backlog, one request at a time", async () => {
  await fc.assert(
    fc.asyncProperty(
      feeds,
      pageSizes,
      fc.integer({ min: 1, max: 4 }),
      dice,
      async (feed, pageSize, pages, dice) => {
        const { list, requests } = await catchUp(feed, { pageSize, pages, isRationed: true, dice });
        expect(list).toEqual(newIn(feed));
        expect(requests.filter(({ underWay }) => underWay > 1)).toEqual([]);
      },
    ),
    RUNS,
  );
});

test("scouts miss nothing, however uneven the feed, and whichever request fails or entry goes meanwhile", async () => {
  const gaps = fc.array(fc.constantFrom(1, 1, 1, 2, 5, 60), { minLength: 10, maxLength: 150, size: "max" });
  await fc.assert(
    fc.asyncProperty(gaps, pageSizes, fc.nat(60), dice, async (gaps, pageSize, failsAt, dice) => {
      const ids = gaps.reduce((ids, gap) => ids.concat(ids.at(-1) + gap), [FLOOR]);
      const feed = { ids, deleted: new Set(), links: "right" };
      // An entry at which a scout is to end is deleted.
      const meddle = ({ min_id, max_id }) => {
        const isDue = min_id && feed.deleted.size < 2 && dice(5) === 0;
        if (isDue) feed.deleted.add(Number(max_id) - 1);
      };
      const { list } = await catchUp(feed, { pageSize, failsAt, meddle, hasRoom: () => true, dice });
      expect(list.filter((id) => !feed.deleted.has(id))).toEqual(newIn(feed));
    }),
    RUNS,
  );
});

test("with room, scouts read side by side and fetch little twice", async () => {
  const options = { pageSize: 10, belowFloor: FLOOR - 1, dice: () => 20 };
  const [alone, together] = await Promise.all(
    [false, true].map((hasRoom) => catchUp(wholeFeed(500), { ...options, hasRoom: () => hasRoom })),
  );
  const fetched = ({ requests }) => requests.reduce((sum, { count }) => sum + count, 0);
  const mostAtOnce = ({ requests }) => Math.max(...requests.map(({ underWay }) => underWay));
  // The floor, and the entry at which the backlog meets the newest page, come twice.
  expect(fetched(alone)).toBe(502);
  expect(mostAtOnce(alone)).toBeLessThanOrEqual(3);
  expect(fetched(together)).toBeLessThan(550);
  expect(mostAtOnce(together)).toBeGreaterThanOrEqual(5);
  expect(mostAtOnce(together)).toBeLessThanOrEqual(15);
});

test("a server that refuses invented ids is read without scouts", async () => {
  const feed = { ...wholeFeed(0), ids: range(0, 60).map((index) => FLOOR + 1000 * index) };
  const meddle = ({ min_id }) => {
    if (min_id > FLOOR && !feed.ids.includes(Number(min_id))) throw new Error("400");
  };
  const { list } = await catchUp(feed, { pageSize: 5, meddle, hasRoom: () => true, dice: () => 1 });
  expect(list).toEqual(newIn(feed));
});

test.each([FLOOR - 1, undefined])(
  "with nothing new, the bounded walk makes one request",
  async (belowFloor) => {
    const { requests } = await catchUp(wholeFeed(0), { pageSize: 40, belowFloor, dice: () => 0 });
    expect(requests.map(({ query }) => query)).toEqual([{ since_id: String(FLOOR - 1) }]);
  },
);

test.each([
  ["a backlog", 3400, range(0, 40), ["3700", "4000", "4300", "4600"]],
  ["one with a lull in its newest page", 3400, [...range(0, 39), 9e5], ["3700", "4000", "4300", "4600"]],
  ["a short one", 4200, range(0, 40), ["4600"]],
  ["the start of a long one", 0, range(0, 10), range(1, 5).map((index) => `${300 * index}`)],
])("the stretches of %s", (_, floor, steps, ends) => {
  const sample = steps.map((step) => String(4600 + 10 * step)).reverse();
  expect(stretchEnds(String(floor), "4600", sample, 5)).toEqual(ends);
});

test.each([
  ["99", "100"],
  ["01HZX3K9QW8RTV5YBN2M4C7DFZ", "01HZX3K9QW8RTV5YBN2M4C7DG0"],
  ["01HZX3K9QW8RTV5YBN2M4C7DFH", "01HZX3K9QW8RTV5YBN2M4C7DFJ"],
  ["AbCdEfGh1234567Zzz", "AbCdEfGh1234567a00"],
])("%s and %s are neighbours", (lower, higher) => {
  expect([idBeside(lower, 1n), idBeside(higher, -1n), compareIds(lower, higher) < 0]).toEqual([
    higher,
    lower,
    true,
  ]);
});

test("the ids beside a Mastodon id differ from it even as floating-point numbers", () => {
  fc.assert(
    fc.property(fc.bigInt(2n ** 52n, 2n ** 62n), (number) => {
      expect(Number(idBeside(String(number), -1n))).toBeLessThan(Number(number));
      expect(Number(idBeside(String(number), 1n))).toBeGreaterThan(Number(number));
    }),
    RUNS,
  );
});

test("no id is invented in a form that is not known", () => {
  expect([idBeside("note/5-x", 1n), stretchEnds("a1", "z9", ["zb", "za"], 5)]).toEqual(["note/5-x", ["z9"]]);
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
