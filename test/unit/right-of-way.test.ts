import { afterEach, beforeEach, expect, test, vi } from "vitest";
import { RightOfWay } from "../../src/net/right-of-way.ts";

beforeEach(() => void vi.useFakeTimers());
afterEach(() => void vi.useRealTimers());

/** A sync on a link whose time is simulated. It has a queue to send, and one page of each rank to read. */
function syncOn({ roundTripMs, bytesPerMs, answerBytes = 1300 }) {
  let received = 0;
  const { signal } = new AbortController();
  const way = new RightOfWay(() => received);
  const claims = { queue: way.claim("queue"), mentions: way.claim("mentions") };
  const pages = {};
  const read = () => {
    for (const rank of ["rest", "mentions"]) {
      way.enter(rank, signal).then((passage) => Object.assign(pages, { [rank]: passage }));
    }
  };
  const ask = (count) => Promise.all(Array.from({ length: count }, () => way.enter("queue", signal)));
  const answer = async (passages) => {
    await vi.advanceTimersByTimeAsync(roundTripMs);
    for (const passage of passages) {
      await vi.advanceTimersByTimeAsync(answerBytes / bytesPerMs);
      received += answerBytes;
      passage.noteAnswer(1);
      passage.noteData(answerBytes);
      passage.end();
    }
  };
  const send = async (rounds, sideBySide) => {
    for (let round = 0; round < rounds; round++) await answer(await ask(sideBySide));
  };
  const gone = async (afterMs = 30) => {
    await vi.advanceTimersByTimeAsync(afterMs);
    return Object.keys(pages);
  };
  read();
  return { way, claims, pages, ask, send, gone };
}

const WIDE = { roundTripMs: 300, bytesPerMs: 250 };
const THIN = { roundTripMs: 800, bytesPerMs: 6 };

test.each([
  ["thin", THIN, {}],
  ["thin, and hands over two packets at once", { ...THIN, answerBytes: 2900 }, {}],
  ["near", { roundTripMs: 20, bytesPerMs: 1000 }, {}],
  ["wide, but has broken lately", WIDE, { isBrief: true }],
  ["wide, but a photo is to go", WIDE, { uploadBytes: 60_000 }],
])("on a link that is %s, the queue is out before any page is asked for", async (_, link, state) => {
  const { way, claims, ask, send, gone } = syncOn(link);
  way.isBrief = state.isBrief ?? false;
  claims.queue.uploadBytes = state.uploadBytes ?? 0;
  await send(4, 6);
  await ask(1);
  expect(await gone()).toEqual([]);
  claims.queue.release();
  expect((await gone())[0]).toBe("mentions");
});

test("on a thin link the rest waits for the mentions", async () => {
  const { claims, send, gone } = syncOn(THIN);
  await send(1, 6);
  claims.queue.release();
  expect(await gone(3000)).toEqual(["mentions"]);
  claims.mentions.release();
  expect(await gone()).toEqual(["mentions", "rest"]);
});

test.each([1300, 450])(
  "on a wide link, answers of %i bytes let pages follow the queue's second round",
  async (answerBytes) => {
    const { ask, send, gone } = syncOn({ ...WIDE, answerBytes });
    await send(1, 6);
    expect(await gone()).toEqual([]);
    await ask(6);
    expect(await gone()).toEqual(["mentions", "rest"]);
  },
);

test.each([
  [WIDE, 12_000, 5],
  [WIDE, 20_000, 4],
  [THIN, 12_000, 1],
  [{ ...WIDE, roundTripMs: 20 }, 12_000, 1],
])("on %o, pages of %i bytes are asked for %i at a time", async (link, bytes, count) => {
  const { way, claims, pages, send, gone } = syncOn(link);
  await send(1, 6);
  claims.queue.release();
  await gone(link.roundTripMs);
  pages.mentions.noteAnswer(1);
  pages.mentions.noteData(bytes);
  expect(way.pagesAtOnce).toBe(count);
});

test("once a wide link has turned thin, pages wait for the queue again", async () => {
  const { way, ask, send, gone, pages } = syncOn(WIDE);
  await send(1, 6);
  await ask(6);
  await gone();
  for (const page of Object.values(pages)) page.end();
  await gone(1500);
  const goes = vi.fn();
  way.turn("rest", new AbortController().signal).then(goes);
  await gone();
  expect(goes).not.toHaveBeenCalled();
});

test("beside a long thread, which says little of the link, one page is tried", async () => {
  const { send, gone } = syncOn(THIN);
  await send(3, 1);
  expect(await gone()).toEqual([]);
  await send(3, 1);
  expect(await gone()).toEqual(["mentions"]);
});

test("with nothing to send, all first pages go at once", async () => {
  const { claims, gone } = syncOn(THIN);
  await gone();
  claims.queue.release();
  expect(await gone(0)).toEqual(["mentions", "rest"]);
});

test("pages do not wait for the answers to a few favs that have all left", async () => {
  const { claims, ask, gone } = syncOn(THIN);
  claims.queue.isOneFlight = true;
  expect(await gone()).toEqual([]);
  await ask(2);
  expect(await gone()).toEqual(["mentions", "rest"]);
});

test.each([
  ["a rate limit", 0, 5],
  ["a photo", 60_000, 20],
  ["a film", 99_000_000, 5],
])("mentions come while the queue waits for %s", async (_, uploadBytes, seconds) => {
  const { claims, gone } = syncOn(THIN);
  claims.queue.uploadBytes = uploadBytes;
  expect(await gone(seconds * 1000 - 500)).toEqual([]);
  expect(await gone(1000)).toEqual(["mentions"]);
});

test("mentions come during a very long queue, and the rest after it", async () => {
  const { claims, pages, send, gone } = syncOn(THIN);
  await send(20, 6);
  expect(await gone()).toEqual(["mentions"]);
  pages.mentions.end();
  claims.mentions.release();
  await send(2, 6);
  expect(await gone()).toEqual(["mentions"]);
  claims.queue.release();
  expect(await gone()).toEqual(["mentions", "rest"]);
  pages.rest.end();
  await gone();
  expect(vi.getTimerCount()).toBe(0);
});

test("an interrupted sync waits no longer", async () => {
  const { way } = syncOn(THIN);
  const interruption = new AbortController();
  const turn = way.turn("rest", interruption.signal);
  interruption.abort();
  await expect(turn).resolves.toBeUndefined();
});
