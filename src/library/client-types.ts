import type { ServerFacts } from "../model/server.ts";
import type { Author, Notification, Poll, Status } from "../model/status.ts";

export interface LinkOptions {
  signal?: AbortSignal;
  /** For each request. The default is 3. */
  tries?: number;
  /** Give up when nothing moves for this long. The default is 30. */
  timeoutSeconds?: number;
  /** Wait this long in all for rate limits. The default is 300. */
  maxWaitSeconds?: number;
}

/** An object as the server sent it. */
// biome-ignore lint/suspicious/noExplicitAny: the caller knows the endpoint, as with JSON.parse
export type ApiObject = Record<string, any>;

/** A list repeats its name, so Mastodon's array parameters are written as `"types[]": […]`. */
export type Query = Record<string, string | number | boolean | string[] | undefined>;

export interface RequestOptions {
  method?: "GET" | "POST" | "PUT" | "PATCH" | "DELETE";
  query?: Query;
  /** A plain object goes as JSON. */
  body?: object | URLSearchParams | FormData;
  headers?: Record<string, string>;
}

/**
 * Asks the server at once, with the account's token, proxy and rate limits. Nothing here goes through the
 * queue. A lookup gives `undefined` for what the server does not have.
 */
export interface Client {
  /** The kind and version of the server, its limits, and what it supports. */
  server(): Promise<ServerFacts>;
  me(): Promise<{ id: string; username: string; defaultVisibility?: string }>;
  /** Takes a status id, or the URL of a post on any server. */
  status(post: string): Promise<Status | undefined>;
  /** The whole tree around a post, oldest first. */
  thread(post: string): Promise<Status[] | undefined>;
  /** Takes `user@host`, or the URL of a profile. */
  account(handle: string): Promise<Author | undefined>;
  poll(id: string): Promise<Poll | undefined>;
  lists(): Promise<{ id: string; title: string }[]>;
  /** Newest first. Takes the names that `msync config sync` does, such as `home` or `tag:tea`. */
  timeline(name: string): AsyncIterable<Status>;
  /** Newest first. */
  notifications(): AsyncIterable<Notification>;
  /**
   * Any endpoint. `path` is below `/api/v1/`, unless it starts with a slash. Only a GET is repeated after a
   * lost answer; otherwise that is a `LinkError` whose `sent` is true.
   */
  request<Answer = ApiObject>(path: string, options?: RequestOptions): Promise<Answer>;
  /** The items of any paged endpoint, newest first. A page is fetched only when the loop gets to it. */
  paginate<Item = ApiObject>(path: string, query?: Query): AsyncIterable<Item>;
}
