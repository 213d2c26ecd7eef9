import { DAY, isoTime, MINUTE, SECOND } from "../model/time.ts";
import { RateLimitedError } from "./errors.ts";
import type { Headers } from "./transport.ts";

/**
 * Actions that have no rate limit of their own on stock Mastodon. A fork, another server or a proxy may give
 * them one.
 */
const MINOR_BUDGETS = [
  "favs",
  "bookmarks",
  "votes",
  "unfollows",
  "mutes",
  "blocks",
  "cancellations",
  "changes",
] as const;
/**
 * Mastodon's limit on all requests resets every five minutes. A limit that resets later than this must
 * therefore be a separate one, for the kind of request that ran into it.
 */
const LONGEST_GENERAL_WINDOW = 6 * MINUTE;

/** A kind of request that servers limit separately. Every request also counts against `general`. */
export type Budget =
  "general" | "paging" | "posts" | "uploads" | "deletes" | "follows" | (typeof MINOR_BUDGETS)[number];

/** The current period of one rate limit: how many requests are left, and when the count resets. */
interface Window {
  /**
   * The limit and the reset time from the headers. Answers with the same signature describe the same window.
   */
  signature?: string;
  remaining: number;
  /** When the count resets, by the local clock. */
  opensAt: number;
}

export interface RateLimitOptions {
  maxWaitMs: number;
  /** When each budget that an earlier run exhausted opens again. */
  remembered: Record<string, number>;
  sleep(ms: number): Promise<void>;
  onWait(secondsLeft: number): void;
}

/** A moment given as ISO 8601, an HTTP date, epoch seconds or milliseconds, or seconds from `now`. */
export function parseMomentHeader(value: string | undefined, now: number): number | undefined {
  const number = /^\s*\d+(\.\d+)?\s*$/.test(value ?? "") ? Number(value) : undefined;
  if (number === undefined) return Date.parse(value ?? "") || undefined;
  if (number > 1e12) return number;
  return number > 1e9 ? number * SECOND : now + number * SECOND;
}

/**
 * Keeps requests within the rate limits that the server announces in its headers. It never lets more requests
 * run at once than the limit has left, and when none is left it waits for the reset.
 */
export class RateLimits {
  private readonly windows = new Map<string, Window>();
  private inFlight = 0;
  private readonly waiting: (() => void)[] = [];
  private waitedMs = 0;
  private waitedUntil = 0;
  private unexplainedRefusals = 0;

  constructor(private readonly options: RateLimitOptions) {
    for (const [budget, opensAt] of Object.entries(options.remembered)) {
      // No window is longer than a day. A stored one that seems longer was noted before the clock was set
      // back.
      if (opensAt - Date.now() <= DAY) this.windows.set(budget, { remaining: 0, opensAt });
    }
  }

  get exhausted(): Record<string, number> {
    const spent = [...this.windows].filter(
      ([, { remaining, opensAt }]) => remaining <= 0 && opensAt > Date.now(),
    );
    return Object.fromEntries(spent.map(([budget, { opensAt }]) => [budget, opensAt]));
  }

  /** Waits until a request may be sent. The caller has to call `finish` when that request ends. */
  async admit(budget: Budget): Promise<void> {
    for (;;) {
      const open = [this.windows.get(budget), this.windows.get("general")].filter(
        (window): window is Window => (window?.opensAt ?? 0) > Date.now(),
      );
      const spent = open.filter(({ remaining }) => remaining <= 0);
      if (spent.length > 0) {
        await this.waitUntil(Math.max(...spent.map(({ opensAt }) => opensAt)), budget);
      } else if (open.some(({ remaining }) => remaining <= this.inFlight)) {
        await new Promise<void>((resolve) => this.waiting.push(resolve));
      } else {
        break;
      }
    }
    this.inFlight++;
  }

  finish(budget: Budget, answer?: { status: number; headers: Headers }): void {
    this.inFlight--;
    if (answer) this.learn(budget, answer.status, answer.headers);
    for (const resolve of this.waiting.splice(0)) resolve();
  }

  private learn(asked: Budget, status: number, headers: Headers): void {
    // Waits are measured against the server's clock, since the local one may be wrong.
    const serverNow = Date.parse(headers.date ?? "") || Date.now();
    const local = (moment: number): number => Date.now() + Math.min(moment - serverNow, DAY);
    const reset = parseMomentHeader(headers["x-ratelimit-reset"], serverNow);
    const remaining = Number.parseInt(headers["x-ratelimit-remaining"] ?? "", 10);
    const retryAt =
      status === 429 || status === 503 ? parseMomentHeader(headers["retry-after"], serverNow) : undefined;
    const isGeneral = (retryAt ?? reset ?? Infinity) - serverNow <= LONGEST_GENERAL_WINDOW;
    const budget = isGeneral && MINOR_BUDGETS.some((minor) => minor === asked) ? "general" : asked;
    if (status === 429 || retryAt !== undefined) {
      const told = retryAt ?? (remaining > 0 ? undefined : reset);
      const isExplained = told !== undefined && told > serverNow;
      const opensAt = isExplained
        ? local(told)
        : Date.now() + Math.min(SECOND * 2 ** this.unexplainedRefusals++, MINUTE);
      this.windows.set(status === 503 ? "general" : budget, { remaining: 0, opensAt });
    } else if (reset !== undefined && !Number.isNaN(remaining)) {
      const signature = `${headers["x-ratelimit-limit"]} ${Math.floor(reset / SECOND)}`;
      const window = [...this.windows.values()].find((known) => known.signature === signature) ?? {
        signature,
        remaining,
        opensAt: local(reset),
      };
      window.remaining = Math.min(window.remaining, remaining);
      // A late answer to an earlier request may still show requests left. It must not reopen a budget that is
      // spent.
      if (!(budget in this.exhausted)) this.windows.set(budget, window);
    }
  }

  private async waitUntil(opensAt: number, budget: Budget): Promise<void> {
    const extra = Math.max(0, opensAt - Math.max(Date.now(), this.waitedUntil));
    if (this.waitedMs + extra > this.options.maxWaitMs) {
      const subject =
        budget === "general" || budget === "paging" || "general" in this.exhausted ? "requests" : budget;
      throw new RateLimitedError(
        `Rate limited: the server takes more ${subject} from ${isoTime(opensAt).replace(/\.\d+/, "")}.`,
        subject,
      );
    }
    this.waitedMs += extra;
    this.waitedUntil = Math.max(this.waitedUntil, opensAt);
    for (let left = opensAt - Date.now(); left > 0; left = opensAt - Date.now()) {
      this.options.onWait(Math.ceil(left / SECOND));
      await this.options.sleep(Math.min(left, SECOND));
    }
  }
}
