import * as v from "valibot";
import type { PostRequest } from "../model/post.ts";
import { quoteParameter } from "../model/post-support.ts";
import type { ServerProfile } from "../model/server.ts";
import { originalOf, type Poll, type Status } from "../model/status.ts";
import { LinkError } from "../net/errors.ts";
import { type Api, isWrongAnswer, unlessMissing } from "./api.ts";
import { pollSchema, type ScheduledStatus, scheduledSchema, statusSchema } from "./entities.ts";
import { maybe, text, tryParse } from "./lenient.ts";
import { pagesDown } from "./paging.ts";
import { QUIRKS } from "./quirks.ts";

export type StatusAction = "favourite" | "unfavourite" | "reblog" | "unreblog" | "bookmark" | "unbookmark";

export function statusPath(id: string, suffix = ""): string {
  return `statuses/${encodeURIComponent(id)}${suffix}`;
}

export function getStatus(api: Api, id: string): Promise<Status | undefined> {
  return unlessMissing(api.get(statusPath(id), statusSchema));
}

/** The post, or for a boost's id the boosted post. */
export async function getOriginal(api: Api, id: string): Promise<Status | undefined> {
  const status = await getStatus(api, id);
  return status && originalOf(status);
}

async function unlessLacking<Result>(request: Promise<Result>): Promise<Result | undefined> {
  try {
    return await request;
  } catch (error) {
    // A server that is only failing just now must not pass for one without the endpoint.
    if (isWrongAnswer(error) && !(error instanceof LinkError && (error.status ?? 0) > 501)) return undefined;
    throw error;
  }
}

const sourceSchema = v.object({ text: v.string(), spoiler_text: maybe(v.string()) });

/** The text and the warning as typed, where the server tells them. */
export async function getSource(
  api: Api,
  status: Status,
): Promise<{ text: string; warning: string } | undefined> {
  const { source, warning } = status;
  // A status never holds its warning as typed.
  if (source !== undefined && warning === "") return { text: source, warning };
  const told = await unlessLacking(api.get(statusPath(status.id, "/source"), sourceSchema));
  // snac keeps no source for a poll.
  const typed = told && (told.text !== "" || status.html === "") ? told.text : source;
  return typed === undefined ? undefined : { text: typed, warning: told?.spoiler_text ?? warning };
}

/** An edited post as it was first published, where the server keeps that. */
export async function getFirstVersion(api: Api, status: Status): Promise<Status | undefined> {
  const schema = v.array(v.object({ content: text, spoiler_text: text, created_at: text }));
  const versions = (await unlessLacking(api.get(statusPath(status.id, "/history"), schema))) ?? [];
  const [first, second] = versions.sort(
    (one, other) => Date.parse(one.created_at) - Date.parse(other.created_at),
  );
  return first && second && { ...status, html: first.content, warning: first.spoiler_text };
}

export function actOnStatus(api: Api, id: string, action: StatusAction): Promise<Status> {
  const budget = action === "reblog" ? "posts" : action === "unreblog" ? "deletes" : "general";
  return api.once({ method: "POST", path: statusPath(id, `/${action}`), schema: statusSchema, budget });
}

/** False when the post is still there: some servers lack the endpoint, and answer as if it were gone. */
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
  return answer !== undefined || (await getStatus(api, id)) === undefined;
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
    sensitive: request.sensitive,
    scheduled_at: request.scheduledAt,
    [quoteParameter(server) ?? "quoted_status_id"]: request.quoteId,
  };
  if (!poll || !QUIRKS[server.software].wantsPollForm) {
    const media_ids = request.mediaIds.length > 0 ? request.mediaIds : undefined;
    return {
      ...fields,
      media_ids,
      poll: poll && { options: poll.options, expires_in: poll.seconds, multiple: poll.multiple },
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
  const schema = v.union([scheduledSchema, statusSchema]);
  return api.once({
    method: "POST",
    path: "statuses",
    body: encodePost(request, server),
    headers: { "idempotency-key": key },
    schema,
    budget: "posts",
  });
}

/** The server clears whatever the request leaves out. */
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

/** False when the server no longer has it. */
export async function cancelScheduledStatus(api: Api, id: string): Promise<boolean> {
  const path = `scheduled_statuses/${encodeURIComponent(id)}`;
  return (
    (await unlessMissing(api.repeating({ method: "DELETE", path, schema: v.nullable(v.object({})) }))) !==
    undefined
  );
}

export function getPoll(api: Api, id: string): Promise<Poll | undefined> {
  return unlessMissing(api.get(`polls/${encodeURIComponent(id)}`, pollSchema));
}

export function castVote(api: Api, pollId: string, choices: number[]): Promise<Poll> {
  return api.once({
    method: "POST",
    path: `polls/${encodeURIComponent(pollId)}/votes`,
    body: { choices },
    schema: pollSchema,
  });
}
