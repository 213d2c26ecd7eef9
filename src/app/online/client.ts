import { getLists } from "../../mastodon/accounts.ts";
import { type AnyCall, anyEndpoint, anyRequest } from "../../mastodon/any-endpoint.ts";
import type { Query } from "../../mastodon/api.ts";
import { lastStatusOf } from "../../mastodon/conversations.ts";
import { statusSchema } from "../../mastodon/entities.ts";
import { tryParse } from "../../mastodon/lenient.ts";
import { notificationSchema } from "../../mastodon/notifications.ts";
import { type Endpoint, fetchPage, followPages } from "../../mastodon/paging.ts";
import { getPoll } from "../../mastodon/statuses.ts";
import { getThread } from "../../mastodon/thread.ts";
import { UsageError } from "../../model/errors.ts";
import { factsOf } from "../../model/post-support.ts";
import type { Identity, ServerFacts } from "../../model/server.ts";
import type { PageQuery } from "../../model/state.ts";
import { type Author, type Notification, originalOf, type Poll, type Status } from "../../model/status.ts";
import { type Timeline, timelineOf } from "../../model/timeline.ts";
import type { Account } from "../../store/account/account.ts";
import { OnDemandSession } from "../../sync/on-demand-session.ts";
import type { LinkSettings } from "../../sync/options.ts";
import { endpointOf, resolveSubject } from "../../sync/receive/endpoints.ts";
import { lookUpAccount, lookUpPost } from "../../sync/send/resolve.ts";

/** Asks an account's server directly, through the same layers as a sync. It changes no list and no queue. */
export class ServerClient {
  private readonly session: OnDemandSession;

  constructor(
    private readonly owner: Account,
    settings: LinkSettings,
    signal: AbortSignal,
  ) {
    this.session = new OnDemandSession(owner, settings, signal);
  }

  server(): Promise<ServerFacts> {
    return this.session.use(async (session) => {
      await session.refreshProfile();
      return factsOf(session.server);
    });
  }

  me(): Promise<Identity> {
    return this.session.use((session) => session.me({ fresh: true }));
  }

  status(reference: string): Promise<Status | undefined> {
    return this.session.use((session) => lookUpPost(session, reference));
  }

  thread(reference: string): Promise<Status[] | undefined> {
    return this.session.use(async (session) => {
      const post = await lookUpPost(session, reference);
      return post && (await getThread(session.api, session.quirks, originalOf(post))).posts;
    });
  }

  account(reference: string): Promise<Author | undefined> {
    return this.session.use((session) => lookUpAccount(session, reference));
  }

  poll(id: string): Promise<Poll | undefined> {
    return this.session.use(({ api }) => getPoll(api, id));
  }

  lists(): Promise<{ id: string; title: string }[]> {
    return this.session.use(({ api }) => getLists(api));
  }

  /** For direct messages, the last post of each conversation. */
  timeline(timeline: Timeline): AsyncIterable<Status> {
    const { items } = timeline.row;
    if (items === "notifications") throw new UsageError("Notifications are not posts; use notifications().");
    return this.itemsOf(timeline, (item) =>
      tryParse(statusSchema, items === "conversations" ? lastStatusOf(item) : item),
    );
  }

  notifications(): AsyncIterable<Notification> {
    return this.itemsOf(timelineOf("notifications"), (item) => tryParse(notificationSchema, item));
  }

  request(path: string, call: AnyCall): Promise<unknown> {
    return this.session.use(({ api }) => anyRequest(api, path, call));
  }

  paginate(path: string, query: Query): AsyncIterable<unknown> {
    const { endpoint, from } = anyEndpoint(path, query);
    return this.itemsAt(endpoint, from);
  }

  /** An item that cannot be read is passed over, with a warning. */
  private async *itemsOf<Item>(
    timeline: Timeline,
    parse: (json: unknown) => Item | undefined,
  ): AsyncGenerator<Item> {
    const endpoint = await this.session.use(async (session) =>
      endpointOf(session, timeline, await resolveSubject(session, timeline)),
    );
    for await (const json of this.itemsAt(endpoint)) {
      const item = parse(json);
      if (item === undefined) this.owner.warn(`An item of ${timeline.name} cannot be read, and is left out.`);
      else yield item;
    }
  }

  private async *itemsAt(endpoint: Endpoint, from?: PageQuery): AsyncGenerator<unknown> {
    const pages = followPages(
      (cursor) => this.session.use(({ api }) => fetchPage(api, endpoint, cursor)),
      from,
    );
    for await (const { items } of this.session.keptOpenFor(pages)) yield* items;
  }
}
