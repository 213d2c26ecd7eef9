import { whoAmI } from "../mastodon/accounts.ts";
import { type Api, isRefusal } from "../mastodon/api.ts";
import { phraseFiltersSchema } from "../mastodon/entities.ts";
import { TokenError } from "../mastodon/errors.ts";
import { fetchProfile, UNKNOWN_SERVER } from "../mastodon/instance.ts";
import { QUIRKS, type Quirks } from "../mastodon/quirks.ts";
import type { Identity, PhraseFilter } from "../model/server.ts";
import type { KnownServer } from "../model/state.ts";
import type { Status } from "../model/status.ts";
import { DAY, isOlderThan } from "../model/time.ts";
import { LinkError } from "../net/errors.ts";
import type { Link } from "../net/link.ts";
import type { Account } from "../store/account/account.ts";
import { References } from "../store/account/references.ts";
import type { Settings } from "../store/account/settings.ts";
import type { StateFile } from "../store/account/state-file.ts";
import type { Outbox } from "../store/outbox/outbox.ts";
import { Meter } from "./meter.ts";
import type { Observer, SyncOptions } from "./options.ts";
import type { Report } from "./report.ts";
import { UnfinishedThreads } from "./unfinished-threads.ts";

const PROFILE_LIFETIME = 7 * DAY;

/** What sending, receiving and archiving share while one account is synced: its files, its server and the report. */
export class Session {
  readonly account: Account;
  readonly store: StateFile;
  readonly references: References;
  readonly link: Link;
  readonly meter: Meter;
  readonly unfinishedThreads: UnfinishedThreads;
  server: KnownServer = UNKNOWN_SERVER;
  private profileFetch?: Promise<void>;
  private identity?: Promise<Identity>;

  constructor(
    readonly outbox: Outbox,
    readonly settings: Settings,
    readonly api: Api,
    readonly options: SyncOptions,
    readonly report: Report,
    private readonly observer: Observer,
  ) {
    this.account = outbox.account;
    this.store = outbox.store;
    this.references = new References(this.account);
    this.link = api.link;
    this.meter = new Meter(this.link.transport, (text) => observer.progress(this.account.name, text));
    this.unfinishedThreads = new UnfinishedThreads(this.store);
    this.adopt(this.store.current.server ?? UNKNOWN_SERVER);
  }

  get quirks(): Quirks {
    return QUIRKS[this.server.software];
  }

  progress(text: string): void {
    this.meter.show(text);
  }

  noteWritten(file: string): void {
    this.observer.detail(this.account.name, `wrote ${this.account.path(file)}`);
  }

  /** Runs one part of the sync. Its failure is reported, and does not stop the other parts. */
  async part(subject: string, work: () => Promise<unknown>): Promise<boolean> {
    try {
      await work();
      return true;
    } catch (error) {
      this.report.fail(error, subject);
      return false;
    }
  }

  get knowsServer(): boolean {
    return this.store.current.server !== undefined;
  }

  /**
   * Fetches the server's profile, which is its kind and its limits, if the remembered one is over a week old. With
   * `now`, it does so whatever the age. Either way it is fetched at most once in a sync.
   */
  async refreshProfile({ now }: { now: boolean } = { now: false }): Promise<void> {
    if (now || isOlderThan(this.store.current.server?.fetchedAt, PROFILE_LIFETIME)) {
      this.profileFetch ??= this.fetchProfile();
    }
    await this.profileFetch;
  }

  private async fetchProfile(): Promise<void> {
    try {
      const profile = await fetchProfile(this.api);
      // If the server gives no profile, nothing is saved. Guessed limits would be remembered for a week.
      if (!profile) return;
      const filters = QUIRKS[profile.software].leavesFiltersToClient ? await this.phraseFilters() : undefined;
      this.store.update((state) => {
        if (state.server) state.me = undefined;
        state.server = { ...profile, filters, fetchedAt: Date.now() };
      });
      this.adopt(profile);
    } catch (error) {
      // The sync can go on with an old profile, or with none if only this request has failed and the link works.
      const isOnlyThisEndpoint = error instanceof LinkError && error.failure === "failed";
      if (!this.knowsServer && !isOnlyThisEndpoint) throw error;
    }
  }

  /** The account that the token belongs to. With `fresh`, the server is asked even if the answer is remembered. */
  me({ fresh }: { fresh: boolean } = { fresh: false }): Promise<Identity> {
    const known = this.store.current.me;
    if (known && !fresh) return Promise.resolve(known);
    this.identity ??= whoAmI(this.api, this.username).then(
      (me) => {
        this.store.update((state) => {
          state.me = me;
        });
        return me;
      },
      (error) => {
        if (error instanceof LinkError) this.identity = undefined;
        throw error;
      },
    );
    return this.identity;
  }

  /**
   * Whether the user wrote this post. The user's id may not be known, and not every token may ask for it, so the
   * author's name is compared too. This never makes a request.
   */
  owns({ author }: Status): boolean {
    const names = [this.username, ...this.localHosts.map((host) => `${this.username}@${host}`)];
    return (
      author.id === this.store.current.me?.id ||
      names.some((name) => name.toLowerCase() === author.acct.toLowerCase())
    );
  }

  private get username(): string {
    return this.settings.get("account_name") ?? this.account.user;
  }

  /** The hosts that can follow the `@` in the handle of an account on this server. */
  get localHosts(): string[] {
    return [this.account.host, new URL(this.api.origin).host];
  }

  private adopt(profile: KnownServer): void {
    this.server = profile;
    this.api.trustsHtmlErrors = this.quirks.htmlErrors === true;
    if (this.quirks.closesConnections) this.link.transport.reusesConnections = false;
  }

  private phraseFilters(): Promise<PhraseFilter[] | undefined> {
    return this.api.get("filters", phraseFiltersSchema).catch((error) => {
      if (isRefusal(error) || error instanceof TokenError) return undefined;
      throw error;
    });
  }
}
