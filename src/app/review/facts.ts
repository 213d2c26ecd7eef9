// What the review says of a post that is queued, of an edit, and of a request that has left already.

import fs from "node:fs";
import { draftFaults } from "../../formats/post/checks.ts";
import { postLength } from "../../formats/post/length.ts";
import { contentFacts, type Fact, mentionsFact, type Review } from "../../formats/post/review-text.ts";
import { localTime } from "../../formats/values/local-time.ts";
import { parseMoment } from "../../formats/values/when.ts";
import { messageOf } from "../../model/errors.ts";
import { type Draft, isOnlyWarning, type PostRequest } from "../../model/post.ts";
import { unsupportedPart } from "../../model/post-support.ts";
import { DEFAULT_LIMITS } from "../../model/server.ts";
import { isoTime } from "../../model/time.ts";
import { canHandOver } from "../../store/outbox/handover.ts";
import type { Outbox } from "../../store/outbox/outbox.ts";
import { attachmentFile } from "../../store/outbox/post-files.ts";
import { type Forecast, reachText } from "./forecast.ts";
import type { Prospect, Queued, Subject } from "./prospects.ts";

const NEXT_SYNC = "the next sync";

export function postReview(queued: Queued, draft: Draft, prospect: Prospect, isHeld: boolean): Review {
  const { reach, parent, quoted, language } = prospect;
  const fault =
    prospect.fault ??
    faultOf(queued.outbox, { ...draft, visibility: reach.visibility as Draft["visibility"] }) ??
    timeFault(draft);
  const sensitive = isOnlyWarning(draft) || draft.sensitive;
  return {
    body: draft.body,
    facts: [
      ["will be held", isHeld ? undefined : fault, true],
      lengthFact(queued.outbox, reach.encrypt ? { body: "" } : draft),
      ...contentFacts({ ...draft, language, sensitive }, missingFileFact(queued)),
      ["format", draft.format],
      ...subjectFacts(parent, quoted),
      ...audienceFacts(queued.outbox, reach, draft.body),
      ["time", timeOf(queued, draft, prospect, isHeld || fault !== undefined)],
    ],
  };
}

/** Shows the post as it will be afterwards: what the edit's file does not mention stays as it is published. */
export function editReview(queued: Queued, edit: Draft, edited: Subject, isHeld: boolean): Review {
  const { fields, attachments = [], pollOptions = [] } = edited.entry ?? {};
  const { descriptions = [] } = edit;
  const staying = Array.from({ length: Math.max(attachments.length, descriptions.length) }, (_, index) => ({
    path: attachments[index]?.url ?? `number ${index + 1} of the post`,
    description:
      descriptions[index] || (attachments[index] ? (attachments[index].description ?? "") : "(as it is)"),
  }));
  const after: Draft = {
    ...edit,
    body: edit.body || (fields?.body ?? ""),
    warning: edit.warning ?? fields?.cw,
    attachments: edit.attachments ?? staying,
    poll: edit.poll ?? pollOptions,
    pollExpires:
      edit.pollExpires ?? (edit.poll && edited.entry && pollOptions.length === 0 ? undefined : "as before"),
  };
  const removed = Object.entries({ warning: edit.warning, attachments: edit.attachments, poll: edit.poll })
    .filter(([, value]) => value?.length === 0)
    .map(([name]) => `the ${name}`);
  const fault = faultOf(queued.outbox, { ...edit, replyTo: undefined, visibility: undefined });
  return {
    body: after.body,
    facts: [
      ["will be held", isHeld ? undefined : fault, true],
      lengthFact(queued.outbox, after),
      ...contentFacts(after, edit.attachments ? missingFileFact(queued) : () => ["", undefined]),
      ["sensitive", edit.sensitive === false ? "no" : undefined],
      ["format", edit.format],
      ["removes", removed.join(", ")],
      edited.describe("edits"),
      ["unchanged", edited.entry ? undefined : "whatever is not shown here"],
      ...audienceFacts(queued.outbox, { ...edited.reach, source: "as published" }, after.body),
      ["time", isHeld || fault ? "not while it is held" : NEXT_SYNC],
    ],
  };
}

/** What the server was asked for. `draft` is the file that the request was made from, if that is still there. */
export function requestReview(
  outbox: Outbox,
  request: PostRequest,
  draft: Draft | undefined,
  quoted?: Subject,
): Review {
  const { text, warning, language, sensitive, poll, mediaIds, meant, localOnly, scheduledAt } = request;
  const sent = draft ?? {
    body: text,
    poll: poll?.options,
    pollExpires: `${poll?.seconds}s`,
    pollMultiple: poll?.multiple,
  };
  const reach = { visibility: meant, localOnly, unknown: meant ? [] : ["your default visibility"] };
  return {
    body: text,
    facts: [
      ...contentFacts({ ...sent, warning, language, sensitive }, () => ["", undefined]),
      ["attachments", draft || mediaIds.length === 0 ? undefined : String(mediaIds.length)],
      ["replies to", request.replyToId],
      ...subjectFacts(undefined, quoted),
      ...audienceFacts(outbox, reach, text),
      ["time", scheduledAt && `${localTime(scheduledAt)}, published by the server`],
    ],
  };
}

function subjectFacts(parent: Subject | undefined, quoted: Subject | undefined): Fact[] {
  return [parent?.describe("replies to"), quoted?.describe("quotes")].filter((fact) => fact !== undefined);
}

function audienceFacts({ account }: Outbox, reach: Forecast, body: string): Fact[] {
  return [
    // A direct message's audience names them already.
    mentionsFact(reach.visibility === "direct" ? "" : body),
    ["audience", reachText(reach, body)],
    ["not known offline", reach.unknown.join("; ")],
    ["account", account.name],
  ];
}

function missingFileFact({ outbox, file }: Queued): (path: string) => Fact {
  return (path) => [
    "its file",
    fs.existsSync(attachmentFile(outbox.account, file, path)) ? undefined : "is missing",
    true,
  ];
}

function faultOf({ store }: Outbox, draft: Draft): string | undefined {
  const { server } = store.current;
  return draftFaults(draft)[0] ?? (server && unsupportedPart(draft, server));
}

function lengthFact({ store }: Outbox, { body, warning = "" }: Draft): Fact {
  const { server } = store.current;
  const limits = server?.limits ?? DEFAULT_LIMITS;
  const length = postLength(body, warning, limits);
  const excess = `${length} characters, and the ${server ? "" : "usual "}limit is ${limits.characters}`;
  return ["too long", length > limits.characters ? excess : undefined, true];
}

function timeFault({ at }: Draft): string | undefined {
  try {
    if (at !== undefined) parseMoment(at);
    return undefined;
  } catch (error) {
    return messageOf(error);
  }
}

function timeOf(
  { outbox, delivery }: Queued,
  draft: Draft,
  { parent, times }: Prospect,
  isHeld: boolean,
): string {
  const moments = times.flatMap((at) => (timeFault({ body: "", at }) ? [] : parseMoment(at).toMillis()));
  const due = Math.max(0, ...moments);
  const time = due > Date.now() ? localTime(isoTime(due)) : undefined;
  const notBefore = time ? `, and not before ${time}` : "";
  if (isHeld) return `not while it is held${notBefore}`;
  if (parent?.prospect?.isBlocked) return `not while a post before it in its thread is held${notBefore}`;
  const { server } = outbox.store.current;
  const sync = time ? `the first sync after ${time}` : NEXT_SYNC;
  if (parent?.prospect) return `${sync}, after the post it replies to`;
  if (!time) return sync;
  if (!server || !delivery) return `${time} if the server can schedule it, or else the first sync after that`;
  return canHandOver({ outbox, server }, delivery, draft)
    ? `${time} if a sync hands it to the server in time, or else the first sync after that`
    : sync;
}
