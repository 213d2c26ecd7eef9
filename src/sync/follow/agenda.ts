import type { RoundReason } from "../../model/results.ts";
import { MINUTE, SECOND } from "../../model/time.ts";
import { pauseAfter } from "./clock.ts";

const POLL = { withoutStream: 2 * MINUTE, besideStream: 5 * MINUTE };
/** A stream does not tell of everything, such as a post that reaches the server late. */
const FULL_ROUND_EVERY = 30 * MINUTE;
const GAP_BETWEEN_EVENT_ROUNDS = 2 * SECOND;
/** Events may use a third of Mastodon's 300 requests in five minutes, and 30 of those at once. */
const COST_OF_REQUEST = 3 * SECOND;
const CREDIT = 30 * COST_OF_REQUEST;
/** A backlog's many requests do not keep events waiting for longer than this. */
const LONGEST_DEBT = MINUTE;
const LONGEST_PAUSE = { offline: MINUTE, failing: 5 * MINUTE };
const REST_AFTER_REFUSED_TOKEN = 15 * MINUTE;

export interface Plan {
  reasons: RoundReason[];
  send: boolean;
  timelines: string[];
}

export interface Situation {
  /** The timelines that are followed, and those of them that no open stream covers. */
  timelines: string[];
  unstreamed: string[];
  queue: { hasNews: boolean; hasLeftovers: boolean };
}

export interface Result {
  /** `gave way`: it was ended so that the queue could go. */
  is: "through" | "offline" | "failing" | "token refused" | "gave way";
  requests: number;
  hasLeftovers: boolean;
  rateLimitEnd: number;
}

/** Decides when an account's next round begins, and what it does. It touches no file, socket or clock. */
export class Agenda {
  private readonly catchUps = new Set<RoundReason>(["start"]);
  private readonly signalled = new Set<string>();
  /** What failed rounds have left undone. */
  private retry?: { at: number; timelines: string[] };
  private failures = 0;
  private last = { poll: 0, full: 0 };
  private eventsAt = 0;
  private paidUpAt = 0;
  private restUntil = 0;

  constructor(private readonly pollEvery?: number) {}

  signal(timelines: string[]): void {
    for (const name of timelines) this.signalled.add(name);
  }

  /** Asks for a round of everything. After sleep or a change of settings, no earlier wait holds any more. */
  catchUp(reason: "stream" | "wake" | "settings"): void {
    this.catchUps.add(reason);
    if (reason !== "stream") [this.failures, this.eventsAt, this.paidUpAt, this.restUntil] = [0, 0, 0, 0];
  }

  next(now: number, { timelines, unstreamed, queue }: Situation): Plan | undefined {
    const usualPoll = unstreamed.length < timelines.length ? POLL.besideStream : POLL.withoutStream;
    const pollEvery = this.pollEvery ?? usualPoll;
    const due = new Map<RoundReason, string[]>();
    if (queue.hasNews) due.set("queue", []);
    if (now >= this.restUntil) {
      for (const reason of this.catchUps) due.set(reason, timelines);
      if (this.signalled.size > 0 && now >= this.eventsAt) due.set("event", [...this.signalled]);
      if (this.retry && now >= this.retry.at) due.set("retry", this.retry.timelines);
      const isFullDue = now - this.last.full >= Math.max(FULL_ROUND_EVERY, pollEvery);
      const polled = isFullDue ? timelines : unstreamed;
      const isPollDue = isFullDue || now - this.last.poll >= pollEvery;
      if (isPollDue && polled.length > 0 && this.catchUps.size === 0) due.set("poll", polled);
    }
    if (due.size === 0) return undefined;
    const wanted = new Set([...due.values()].flat());
    const reasons = [...due.keys()];
    return {
      reasons,
      // An entry that has just failed is not tried again with every event.
      send: !queue.hasLeftovers || reasons.some((reason) => reason !== "event" && reason !== "poll"),
      timelines: timelines.filter((name) => wanted.has(name)),
    };
  }

  /** Events that come from here on need another round, since this one may have read its pages by then. */
  begin(now: number, { reasons, timelines }: Plan, all: string[]): void {
    if (reasons.some((reason) => this.catchUps.has(reason))) this.catchUps.clear();
    for (const name of this.signalled) {
      if (timelines.includes(name) || !all.includes(name)) this.signalled.delete(name);
    }
    const isFull = timelines.length === all.length;
    if (isFull) this.last.full = now;
    if (isFull || reasons.includes("poll")) this.last.poll = now;
    if (reasons.includes("queue")) this.failures = 0;
  }

  end(now: number, plan: Plan, result: Result): void {
    if (plan.reasons.includes("event")) {
      const debt = Math.max(this.paidUpAt - now, 0) + result.requests * COST_OF_REQUEST;
      this.paidUpAt = now + Math.min(debt, CREDIT + LONGEST_DEBT);
      this.eventsAt = Math.max(now + GAP_BETWEEN_EVENT_ROUNDS, this.paidUpAt - CREDIT);
    }
    this.restUntil = result.is === "token refused" ? now + REST_AFTER_REFUSED_TOKEN : result.rateLimitEnd;
    const untouched = this.retry?.timelines.filter((name) => !plan.timelines.includes(name)) ?? [];
    const stillOwed = plan.reasons.includes("retry") ? [] : untouched;
    const timelines = result.is === "through" ? stillOwed : [...stillOwed, ...plan.timelines];
    if (result.is === "through" && timelines.length === 0 && !result.hasLeftovers) {
      [this.retry, this.failures] = [undefined, 0];
    } else if (result.is === "gave way") {
      this.retry = { at: now, timelines };
    } else if (this.retry && this.retry.at > now && this.failures > 0) {
      this.retry.timelines = timelines;
    } else {
      const longest = result.is === "offline" ? LONGEST_PAUSE.offline : LONGEST_PAUSE.failing;
      this.retry = { at: now + pauseAfter(++this.failures, longest), timelines };
    }
  }

  /** Brings a pending retry forward. */
  retryNow(): void {
    if (this.retry) this.retry.at = 0;
  }
}
