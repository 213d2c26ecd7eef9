import * as v from "valibot";
import type { PostRequest } from "../model/post.ts";
import { quoteParameter } from "../model/post-support.ts";
import type { ServerProfile } from "../model/server.ts";
import { originalOf, type Poll, type Status } from "../model/status.ts";
import { LinkError } from "../net/errors.ts";
import type { Budget } from "../net/rate-limits.ts";
import { type Api, isWrongAnswer, unlessMissing } from "./api.ts";
import { pollSchema, type ScheduledStatus, scheduledSchema, statusSchema } from "./entities.ts";
import { maybe, optionalText, text, tryParse } from "./lenient.ts";
import { pagesDown } from "./paging.ts";
import { QUIRKS } from "./quirks.ts";

export type StatusAction = `${"" | "un"}${"favourite" | "reblog" | "bookmark" | "pin" | "mute"}`;

const BUDGETS: Record<StatusAction, Budget> = {
  favourite: "favs",
  unfavourite: "favs",
  reblog: "posts",
  unreblog: "deletes",
  bookmark: "bookmarks",
  unbookmark: "bookmarks",
  pin: "general",
  unpin: "general",
  mute: "mutes",
  unmute: "mutes",
};

export function statusPath(id: string, suffix = ""): string {
  return `statuses/${encodeURIComponent(id)}${suffix}`;
}

export function getStatus(api: Api, id: string): Promise<Status | undefined> {
  return getStatusAs(api, id, statusSchema);
}

/** Undefined if the server says that there is no such post. */
export async function getStatusAs<Post>(
  api: Api,
  id: string,
  schema: v.GenericSchema<unknown, Post>,
): Promise<Post | undefined> {
  const post = await unlessMissing(api.get(statusPath(id), schema));
  if (post === undefined) api.watcher?.onGone(id);
  return post;
}

/** The post, or for a boost's id the boosted post. */
export async function getOriginal(api: Api, id: string): Promise<Status | undefined> {
  const status = await getStatus(api, id);
  return status && originalOf(status);
}

/** The result of a request, or undefined if the server seems not to have the endpoint. */
async function unlessLacking<Result>(request: Promise<Result>): Promise<Result | undefined> {
  try {
    return await request;
  } catch (error) {
    // A status above 501, such as a gateway's 502, is a passing failure, and does not mean that the endpoint
    // is missing.
    if (isWrongAnswer(error) && !(error instanceof LinkError && (error.status ?? 0) > 501)) return undefined;
    throw error;
  }
}

const sourceSchema = v.object({
  text: v.string(),
  spoiler_text: maybe(v.string()),
  content_type: optionalText,
});

export interface Source {
  text: string;
  warning: string;
  contentType?: string;
}

/** The text and the warning as typed, where the server tells them. */
export async function getSource(api: Api, status: Status): Promise<Source | undefined> {
  const { source, warning, contentType } = status;
  // Some servers include the typed text in the status itself, but never the typed warning. So the request can
  // be saved only for a post without a warning.
  if (source !== undefined && warning === "") return { text: source, warning, contentType };
  const told = await unlessLacking(api.get(statusPath(status.id, "/source"), sourceSchema));
  // snac keeps no source for a poll.
  const typed = told && (told.text !== "" || status.html === "") ? told.text : source;
  return typed === undefined
    ? undefined
    : { text: typed, warning: told?.spoiler_text ?? warning, contentType: told?.content_type ?? contentType };
}

const versionSchema = v.object({
  content: text,
  spoiler_text: text,
  created_at: text,
  poll: maybe(v.object({ options: v.array(v.object({ votes_count: maybe(v.number()) })) })),
});

/** The versions of an edited post, oldest first. Empty if the server keeps no history. */
async function getVersions(api: Api, { id }: Status): Promise<v.InferOutput<typeof versionSchema>[]> {
  const versions = (await unlessLacking(api.get(statusPath(id, "/history"), v.array(versionSchema)))) ?? [];
  return versions.sort((one, other) => Date.parse(one.created_at) - Date.parse(other.created_at));
}

/**
 * Whether an open poll hides its totals. No server has a field for that, but the options then lack their
 * counts.
 */
export async function hidesTotals(
  api: Api,
  server: ServerProfile,
  post: Status,
  poll: Poll,
): Promise<boolean> {
  if (poll.options.every(({ votes }) => votes === undefined)) return true;
  if (server.software !== "gotosocial") return false;
  // GoToSocial shows the counts to the author all the same, except in the post's history.
  const options = (await getVersions(api, post)).at(-1)?.poll?.options;
  return options?.every(({ votes_count }) => votes_count === undefined) ?? false;
}

/** An edited post as it was first published, where the server keeps that. */
export async function getFirstVersion(api: Api, status: Status): Promise<Status | undefined> {
  const [first, second] = await getVersions(api, status);
  return first && second && { ...status, html: first.content, warning: first.spoiler_text };
}

export function actOnStatus(api: Api, id: string, action: StatusAction): Promise<Status> {
  const budget = BUDGETS[action];
  return api.once({ method: "POST", path: statusPath(id, `/${action}`), schema: statusSchema, budget });
}

/**
 * Deletes a post, and returns whether it is gone. A 404 does not prove that, since some servers lack the
 * endpoint, so the post is then read to make sure.
 */
export async function deleteStatus(api: Api, id: string): Promise<boolean> {
  // Older servers answer an empty object.
  const schema = v.nullable(
    v.pipe(
      v.looseObject({}),
      v.check((answer) => !("error" in answer)),
    ),
  );
  const answer = await unlessMissing(
    api.repeating({ method: "DELETE", path: statusPath(id), schema, budget: "deletes" }),
  );
  if (answer === undefined) return (await getStatus(api, id)) === undefined;
  api.watcher?.onGone(id);
  return true;
}

function encodePost(request: PostRequest, server: ServerProfile): object | URLSearchParams {
  const { poll } = request;
  const fields = {
    status: request.text,
    spoiler_text: request.warning || undefined,
    visibility: request.visibility,
    local_only: request.localOnly,
    in_reply_to_id: request.replyToId,
    language: request.language,
    content_type: request.contentType,
    sensitive: request.sensitive,
    scheduled_at: request.scheduledAt,
    [quoteParameter(server) ?? "quoted_status_id"]: request.quoteId,
  };
  if (!poll || !QUIRKS[server.software].wantsPollForm) {
    const media_ids = request.mediaIds.length > 0 ? request.mediaIds : undefined;
    return {
      ...fields,
      media_ids,
      media_attributes: request.descriptions,
      poll: poll && {
        options: poll.options,
        expires_in: poll.seconds,
        multiple: poll.multiple,
        hide_totals: poll.hidesTotals || undefined,
      },
    };
  }
  const form = new URLSearchParams();
  for (const [name, value] of Object.entries(fields)) {
    if (value !== undefined) form.append(name, String(value));
  }
  for (const mediaId of request.mediaIds) form.append("media_ids[]", mediaId);
  for (const option of poll.options) form.append("poll[options][]", option);
  form.append("poll[expires_in]", String(poll.seconds));
  if (poll.multiple) form.append("poll[multiple]", "true");
  return form;
}

export function publish(
  api: Api,
  server: ServerProfile,
  request: PostRequest,
  key: string,
): Promise<Status | ScheduledStatus> {
  const schema = v.lazy(
    (answer): v.GenericSchema<unknown, Status | ScheduledStatus> =>
      answer instanceof Object && "params" in answer ? scheduledSchema : statusSchema,
  );
  return api.once({
    method: "POST",
    path: "statuses",
    body: encodePost(request, server),
    headers: { "idempotency-key": key },
    schema,
    budget: "posts",
  });
}

/** Edits a post. The server clears every part of it that the request leaves out. */
export function replaceStatus(
  api: Api,
  server: ServerProfile,
  id: string,
  request: PostRequest,
): Promise<Status> {
  return api.once({
    method: "PUT",
    path: statusPath(id),
    body: encodePost(request, server),
    schema: statusSchema,
    budget: "posts",
  });
}

export async function listScheduled(api: Api): Promise<ScheduledStatus[]> {
  const scheduled: ScheduledStatus[] = [];
  for await (const { items } of pagesDown(api, {
    path: "scheduled_statuses",
    pagesById: true,
    pageSize: 40,
  })) {
    scheduled.push(...items.flatMap((item) => tryParse(scheduledSchema, item) ?? []));
  }
  return scheduled;
}

/**
 * Returns false if the server no longer has the scheduled post, which may mean that it has been published.
 */
export async function cancelScheduledStatus(api: Api, id: string): Promise<boolean> {
  const path = `scheduled_statuses/${encodeURIComponent(id)}`;
  return (
    (await unlessMissing(
      api.repeating({ method: "DELETE", path, schema: v.nullable(v.object({})), budget: "cancellations" }),
    )) !== undefined
  );
}

export function getPoll(api: Api, id: string): Promise<Poll | undefined> {
  return unlessMissing(api.get(`polls/${encodeURIComponent(id)}`, pollSchema));
}

export function castVote(api: Api, pollId: string, choices: number[]): Promise<Poll> {
  return api.once({
    method: "POST",
    path: `polls/${encodeURIComponent(pollId)}/votes`,
    // The choices go as strings, since snac reads any JSON number as 0. Other servers accept both.
    body: { choices: choices.map(String) },
    budget: "votes",
    schema: pollSchema,
  });
}
