import { messageOf } from "../model/errors.ts";
import { SECOND } from "../model/time.ts";
import type { Account } from "../store/account/account.ts";
import { Settings } from "../store/account/settings.ts";
import { openOutbox } from "../store/outbox/outbox.ts";
import { rememberConnections } from "./open-link.ts";
import { openSession } from "./open-session.ts";
import type { LinkSettings } from "./options.ts";
import { Report } from "./report.ts";
import type { Session } from "./session.ts";

/** How long a connection waits for a loop to ask for its next page. A new one costs two or three round trips. */
const PAUSE_BETWEEN_PAGES = 5 * SECOND;

interface Lease {
  session: Promise<Session>;
  users: number;
}

/**
 * A session for the library's client, which has no end at which it could be closed. It is opened for a call,
 * shared by calls that overlap or follow at once, and closed when the last of them has ended.
 */
export class OnDemandSession {
  private current?: Lease;

  constructor(
    private readonly account: Account,
    private readonly settings: LinkSettings,
    private readonly signal: AbortSignal,
  ) {}

  async use<Result>(work: (session: Session) => Promise<Result>): Promise<Result> {
    const lease = this.take();
    let session: Session | undefined;
    try {
      session = await lease.session;
      if (!session.knowsServer) await session.refreshProfile();
      return await work(session);
    } catch (error) {
      // A link remembers that it is down, and an API that its token is refused. The next call starts afresh.
      if (this.current === lease) this.current = undefined;
      throw error;
    } finally {
      if (session) this.rememberRateLimits(session);
      setImmediate(() => this.giveBack(lease));
    }
  }

  /** Keeps the session open while the caller deals with each page. A loop that is abandoned does not keep it for long. */
  async *keptOpenFor<Page>(pages: AsyncIterable<Page>): AsyncGenerator<Page> {
    for await (const page of pages) {
      let lease: Lease | undefined = this.take();
      const letGo = (): void => {
        if (lease) setImmediate((held) => this.giveBack(held), lease);
        lease = undefined;
      };
      const timer = setTimeout(letGo, PAUSE_BETWEEN_PAGES);
      try {
        yield page;
      } finally {
        clearTimeout(timer);
        letGo();
      }
    }
  }

  private take(): Lease {
    if (!this.current) {
      this.current = { session: this.open(), users: 0 };
      // The call that needs the session is told of a failure. Nobody may be waiting for it yet.
      this.current.session.catch(() => {});
    }
    this.current.users++;
    return this.current;
  }

  private giveBack(lease: Lease): void {
    if (--lease.users > 0) return;
    if (this.current === lease) this.current = undefined;
    lease.session.then(
      (session) => this.close(session),
      () => {},
    );
  }

  private async open(): Promise<Session> {
    const { account, signal } = this;
    const settings = Settings.read(account);
    settings.refuseMisspeltLines();
    const outbox = openOutbox(account);
    const session = await openSession(outbox, settings, new Report(account.name), {
      options: { ...this.settings, send: false, receive: false, refresh: false },
      observer: { progress: () => {}, detail: () => {} },
      signal,
      bytesLeft: () => Infinity,
    });
    session.api.wantsWholeAnswers = true;
    return session;
  }

  /** At once, since the caller may go on with another client or with a sync. */
  private rememberRateLimits({ link, store }: Session): void {
    const { exhausted } = link.rateLimits;
    if (Object.keys(exhausted).length === 0) return;
    this.saving(() => store.update((state) => Object.assign(state.rateWindows, exhausted)));
  }

  private close({ link }: Session): void {
    link.transport.close();
    this.saving(() => rememberConnections(this.account, link));
  }

  /** A full disk is no reason to withhold an answer that has arrived. */
  private saving(write: () => void): void {
    try {
      write();
    } catch (error) {
      this.account.warn(`What was learnt about the connection could not be saved: ${messageOf(error)}.`);
    }
  }
}
