// This folder is the Mastodon API as typed functions. This file makes one request: it adds the token, checks
// the answer against a schema, and turns a failure into a typed error. `statuses.ts`, `accounts.ts`, `media.ts`
// and the like hold the endpoints, and `paging.ts` reads those that come in pages. `entities.ts` and
// `read-status.ts` turn a server's JSON into our own types, forgivingly, and `quirks.ts` lists how the kinds of
// server differ.

import { createHash } from "node:crypto";
import { FormData } from "undici";
import * as v from "valibot";
import { excerpt } from "../formats/text/text.ts";
import type { Fields } from "../model/fields.ts";
import { TIMELINES } from "../model/timeline.ts";
import { LinkError } from "../net/errors.ts";
import type { Answer, Link } from "../net/link.ts";
import type { Budget } from "../net/rate-limits.ts";
import { MAX_REDIRECTS, redirectTarget } from "../net/redirects.ts";
import type { Rank } from "../net/right-of-way.ts";
import type { Request } from "../net/transport.ts";
import { parseJson } from "../store/disk/files.ts";
import { RefusedError, TokenError } from "./errors.ts";
import { faultyField, fieldsOf, optionalText, tryParse } from "./lenient.ts";

export function isRefusal(error: unknown, ...statuses: number[]): error is RefusedError {
  return error instanceof RefusedError && (statuses.length === 0 || statuses.includes(error.status));
}

/** A refusal in the API's own words, which can be acted on. A proxy's web page cannot. */
export function isApiRefusal(error: unknown, ...statuses: number[]): error is RefusedError {
  return isRefusal(error, ...statuses) && !error.isWebPage;
}

/** The server refuses the request itself, or the login lacks the scope for it. Asking again would not help. */
export function isDenied(error: unknown): boolean {
  return isApiRefusal(error) || (error instanceof TokenError && error.isScope);
}

/** Whether the server answered, though not with what was asked for, as one without the endpoint may. */
export function isWrongAnswer(error: unknown): boolean {
  return isRefusal(error) || (error instanceof LinkError && error.status !== undefined);
}

export type Query = Record<string, string | string[] | undefined>;

export interface Call<Output> {
  method?: Request["method"];
  /** Below `/api/v1/`, unless it starts with a slash. */
  path: string;
  query?: Query;
  /** An object goes as JSON. */
  body?: object | URLSearchParams | FormData;
  headers?: Record<string, string>;
  schema: v.GenericSchema<unknown, Output>;
  /** What is read of the answer, if that is less than the schema shows. */
  fields?: Fields;
  budget?: Budget;
  anonymous?: boolean;
  onHeaders?: Request["onHeaders"];
  beforeSending?: Request["beforeSending"];
}

export interface Credentials {
  token: string;
  /** The command that replaces the token. */
  remedy: string;
  /** The token is known to have all the scopes that a new login would ask for. */
  hasAllScopes?: boolean;
}

/** Is told what the answers show of which posts exist. */
export interface PostWatcher {
  onGone(id: string): void;
  /** The JSON of an answer to a GET. */
  onFetched(json: unknown): void;
}

const errorSchema = v.object({ error: optionalText, error_description: optionalText });

function reasonIn(json: unknown): string {
  const details = tryParse(errorSchema, json);
  return excerpt(details?.error_description ?? details?.error ?? "", 200);
}

/**
 * The pages of the lists give way to the queue. They are the calls that listen for headers, which the search among
 * the user's own posts does not: that is part of sending. Other requests are small, and never wait.
 */
function rankOf({ path, onHeaders }: Call<unknown>): Rank {
  if (path === TIMELINES.notifications.endpoint || path === TIMELINES.dms.endpoint) return "mentions";
  return onHeaders ? "rest" : "queue";
}

/** Requests to one server. Success is the expected JSON, not merely a status of 200. */
export class Api {
  readonly origin: string;
  /** Set for a server whose own errors are web pages. */
  trustsHtmlErrors = false;
  watcher?: PostWatcher;
  /** Set for the library's client, whose callers may read any field. */
  wantsWholeAnswers = false;
  private revoked?: TokenError;

  constructor(
    readonly link: Link,
    readonly baseUrl: string,
    private readonly credentials?: Credentials,
  ) {
    this.origin = new URL(baseUrl).origin;
  }

  /** Tells one token from another without giving it away. */
  get tokenHash(): string {
    return createHash("sha256")
      .update(this.credentials?.token ?? "")
      .digest("hex")
      .slice(0, 12);
  }

  get<Output>(path: string, schema: Call<Output>["schema"], query?: Query): Promise<Output> {
    return this.repeating({ path, schema, query });
  }

  /** For a request that does no harm when it arrives twice. */
  async repeating<Output>(call: Call<Output>): Promise<Output> {
    return (await this.link.retrying(true, () => this.attempt(call))).value;
  }

  /** For a request that must not arrive twice: the caller settles an unknown outcome. */
  async once<Output>(call: Call<Output>): Promise<Output> {
    return (await this.link.retrying(false, () => this.attempt(call))).value;
  }

  async attempt<Output>(call: Call<Output>): Promise<{ value: Output; answer: Answer }> {
    if (this.revoked && !call.anonymous) throw this.revoked;
    const answer = await this.followRedirects(
      {
        ...this.requestFor(call),
        fields: this.wantsWholeAnswers ? undefined : (call.fields ?? fieldsOf(call.schema)),
        onHeaders: call.onHeaders,
        beforeSending: call.beforeSending,
      },
      call.budget ?? "general",
      rankOf(call),
    );
    const { status } = answer;
    const json = parseJson(answer.text.replace(/^\ufeff/, ""));
    const host = new URL(this.origin).host;
    if (status >= 500 || status === 408) {
      const failure = status === 504 ? "stalled" : "failed";
      throw new LinkError(failure, `${host} answered ${status}.`, {
        sent: true,
        status,
        reason: reasonIn(json),
      });
    }
    if (status >= 400) throw this.refusal(call, answer, json);
    const value = status < 300 ? tryParse(call.schema, status === 204 ? null : json) : undefined;
    if (value !== undefined) {
      if ((call.method ?? "GET") === "GET") this.watcher?.onFetched(json);
      return { value, answer };
    }
    const field = status < 300 ? faultyField(call.schema, json) : undefined;
    const isPage = /^\s*</.test(answer.text);
    const what = isPage
      ? "a web page: it may be down for maintenance, or this may be a captive portal"
      : field
        ? `JSON in which the field "${field}" is missing or unusable`
        : "something other than the expected JSON";
    throw new LinkError(isPage ? "intercepted" : "failed", `${host} answered with ${what}.`, {
      sent: true,
      status,
      isEmpty: answer.text === "",
    });
  }

  private requestFor({ method = "GET", path, query = {}, body, headers, anonymous }: Call<unknown>): Request {
    const url = new URL(this.baseUrl + (path.startsWith("/") ? path : `/api/v1/${path}`));
    for (const [name, values = []] of Object.entries(query)) {
      for (const value of [values].flat()) url.searchParams.append(name, value);
    }
    const all: Record<string, string> = { accept: "application/json", ...headers };
    if (this.credentials && !anonymous) all.authorization = `Bearer ${this.credentials.token}`;
    if (body === undefined || body instanceof FormData) {
      return { url, method, headers: all, body, isUpload: body !== undefined };
    }
    const isForm = body instanceof URLSearchParams;
    all["content-type"] = isForm ? "application/x-www-form-urlencoded" : "application/json";
    return { url, method, headers: all, body: isForm ? body.toString() : JSON.stringify(body) };
  }

  /** Only within the origin: neither the token nor a post goes anywhere else. */
  private async followRedirects(request: Request, budget: Budget, rank: Rank): Promise<Answer> {
    for (let { url } = request, redirects = 0; ; redirects++) {
      const answer = await this.link.fetch({ ...request, url }, budget, rank);
      const target = redirectTarget(url, answer.status, answer.headers);
      if (!target) return answer;
      const keepsMethod = request.method === "GET" || answer.status >= 307;
      if (target.origin !== this.origin || !keepsMethod || redirects >= MAX_REDIRECTS) {
        const message =
          `${url.host} redirects to ${target.origin}, which was not followed. This may be a captive portal; ` +
          'if the server has moved, set its address with "msync config instance_url".';
        throw new LinkError("intercepted", message, { sent: true, status: answer.status });
      }
      url = target;
    }
  }

  private newTokenHelps(reason: string): boolean {
    if (/login is/i.test(reason) || this.credentials?.hasAllScopes) return false;
    // Pleroma and Akkoma name the scopes that would do.
    const named = /insufficient permissions:(.+)/i.exec(reason)?.[1];
    return named === undefined || /\s(read|write)\b/.test(named);
  }

  private refusal(call: Call<unknown>, { status, text }: Answer, json: unknown): Error {
    const reason = reasonIn(json);
    const remedy = call.anonymous ? undefined : this.credentials?.remedy;
    if (remedy && status === 401) {
      this.revoked ??= new TokenError(
        `The server no longer accepts the token. The queue is kept; run "${remedy}".`,
        false,
      );
      return this.revoked;
    }
    if (
      remedy &&
      status === 403 &&
      /scope|insufficient permissions|login is (currently|missing)/i.test(reason)
    ) {
      const helps = this.newTokenHelps(reason);
      const advice = helps
        ? `run "${remedy}".`
        : "logging in again would not help, so do this on the server's web pages, or ask its admin.";
      return new TokenError(
        `The token is not allowed to do this (${reason}). The queue is kept; ${advice}`,
        true,
        helps,
      );
    }
    return new RefusedError(
      status,
      reason,
      json === undefined && text.trim() !== "" && status !== 413 && !this.trustsHtmlErrors,
    );
  }
}

/** Undefined for what the server says does not exist. */
export async function unlessMissing<Result>(request: Promise<Result>): Promise<Result | undefined> {
  try {
    return await request;
  } catch (error) {
    if (isApiRefusal(error, 404, 410)) return undefined;
    throw error;
  }
}
