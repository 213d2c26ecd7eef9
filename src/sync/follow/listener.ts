import {
  deletedIn,
  fetchStreamAddress,
  openingOf,
  readMessage,
  type Subscription,
  streamUrl,
  subscriptionsFor,
} from "../../mastodon/stream.ts";
import { messageOf } from "../../model/errors.ts";
import type { Software } from "../../model/server.ts";
import { HOUR, isOlderThan, MINUTE, SECOND } from "../../model/time.ts";
import type { Timeline } from "../../model/timeline.ts";
import { StreamThroughRelay } from "../../net/relay/stream.ts";
import { type StreamOptions, StreamSocket } from "../../net/stream-socket.ts";
import type { Account } from "../../store/account/account.ts";
import { Settings } from "../../store/account/settings.ts";
import { StateFile } from "../../store/account/state-file.ts";
import { readToken } from "../../store/account/token.ts";
import { recordDeletion } from "../../store/lists/deleted-posts.ts";
import { OnDemandSession } from "../on-demand-session.ts";
import { routeOf } from "../open-link.ts";
import type { LinkSettings } from "../options.ts";
import { pauseAfter } from "./clock.ts";

const LONGEST_PAUSE = 15 * MINUTE;
/** A stream that is lost sooner counts as a failure, so that a server which hangs up at once is not hammered. */
const STEADY_AFTER = MINUTE;
const ADDRESS_LIFETIME = 6 * HOUR;

export interface ListenerEvents {
  /** Whatever happened before this moment was not heard. */
  onOpen(): void;
  onNews(timelines: string[]): void;
  onDetail(text: string): void;
}

/** Keeps an account's stream open, where its server has one. */
export class Listener {
  private software: Software = "other";
  private subscriptions: Subscription[] = [];
  /** Exists from the start of an attempt to the end of its stream. */
  private attempt?: AbortController;
  private socket?: StreamSocket | StreamThroughRelay;
  private address?: { server: string; named: string | undefined; at: number };
  private isPartlyRefused = false;
  private openedAt = Infinity;
  private failures = 0;
  private retryAt = 0;

  constructor(
    private readonly account: Account,
    private readonly link: LinkSettings,
    private readonly events: ListenerEvents,
  ) {}

  get isOpen(): boolean {
    return this.socket?.isOpen === true;
  }

  covers(name: string): boolean {
    return (
      this.isOpen && !this.isPartlyRefused && this.subscriptions.some(({ timeline }) => timeline === name)
    );
  }

  /** Call it after a round, which may have learnt the server's kind or a list's id. */
  listenTo(timelines: Timeline[]): void {
    let wanted: Subscription[] = [];
    try {
      const state = new StateFile(this.account).current;
      this.software = state.server?.software ?? "other";
      if (state.server) {
        wanted = subscriptionsFor(this.software, timelines, ({ name }) => state.timelines[name]?.subjectId);
      }
    } catch {
      // The round has reported a state that cannot be read.
    }
    if (JSON.stringify(wanted) === JSON.stringify(this.subscriptions)) return;
    this.subscriptions = wanted;
    this.restart();
  }

  /** Call it at every tick. */
  tend(): void {
    this.socket?.check();
    if (this.attempt || this.subscriptions.length === 0 || Date.now() < this.retryAt) return;
    const attempt = new AbortController();
    this.attempt = attempt;
    this.connect(attempt.signal).catch((error) => attempt.signal.aborted || this.lose(messageOf(error)));
  }

  /** Ends the pause before the next attempt, as when the link is back. */
  hurry(): void {
    [this.failures, this.retryAt] = [0, 0];
  }

  restart(): void {
    this.close();
    this.hurry();
  }

  close(): void {
    this.attempt?.abort();
    this.socket?.close();
    [this.attempt, this.socket, this.openedAt] = [undefined, undefined, Infinity];
  }

  private lose(reason: string): void {
    this.failures = Date.now() - this.openedAt >= STEADY_AFTER ? 1 : this.failures + 1;
    this.retryAt = Date.now() + pauseAfter(this.failures, LONGEST_PAUSE);
    this.close();
    this.events.onDetail(`no stream: ${reason}`);
  }

  private async connect(signal: AbortSignal): Promise<void> {
    const { account, subscriptions, events } = this;
    const settings = Settings.read(account);
    settings.refuseMisspeltLines();
    const server = new URL(settings.serverUrl());
    const url = streamUrl(await this.addressNamedBy(settings.serverUrl(), signal), server);
    const token = await readToken(account, settings);
    signal.throwIfAborted();
    this.isPartlyRefused = false;
    const { proxy, relay } = routeOf(settings, this.link);
    const options: StreamOptions = {
      ...openingOf(url, this.software, token, subscriptions),
      server,
      proxy,
      timeoutMs: this.link.timeoutSeconds * SECOND,
      onOpen: () => {
        this.openedAt = Date.now();
        events.onDetail(`listening to ${url.host}`);
        events.onOpen();
      },
      onText: (text) => {
        this.noteDeletion(deletedIn(text));
        const news = readMessage(text, subscriptions);
        if (news === "refused") this.isPartlyRefused = true;
        else events.onNews(news);
      },
      onLost: (reason) => this.lose(reason),
    };
    this.socket = relay ? new StreamThroughRelay(relay, options) : new StreamSocket(options);
  }

  private noteDeletion(id: string | undefined): void {
    try {
      if (id) recordDeletion(this.account, id, true);
    } catch (error) {
      // A full disk or a busy lock must not end the stream.
      this.events.onDetail(`the deletion of ${id} is not recorded: ${messageOf(error)}`);
    }
  }

  private async addressNamedBy(server: string, signal: AbortSignal): Promise<string> {
    if (this.address?.server !== server || isOlderThan(this.address.at, ADDRESS_LIFETIME)) {
      // The session reads the settings for itself, so it says which server it has asked.
      this.address = await new OnDemandSession(this.account, this.link, signal).use(async (session) => ({
        server: session.settings.serverUrl(),
        named: await fetchStreamAddress(session.api),
        at: Date.now(),
      }));
    }
    if (this.address.server !== server || !this.address.named) throw new Error("the server names none");
    return this.address.named;
  }
}
