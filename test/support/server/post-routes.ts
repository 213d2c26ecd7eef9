import { presentScheduled, presentStatus } from "./present.ts";
import { publish, schedule, storedText } from "./publishing.ts";
import { NOT_FOUND, refuse } from "./read-routes.ts";

const HOUR = 3_600_000;

export function makePoll(world, options, { seconds = 86_400, multiple = false, hidesTotals = false } = {}) {
  return {
    id: String(9000 + ++world.sequence),
    options,
    expiresAt: world.now() + seconds * 1000,
    multiple,
    hidesTotals,
    votes: new Map(),
  };
}

/** What creating and editing share. Returns the fields, or a refusal. */
function readContent({ world, body, encoding }, own = []) {
  const { quirks } = world;
  const asked = (body.media_ids ?? []).map(
    (id) => own.find((upload) => upload.id === id) ?? world.media.get(id),
  );
  const media = asked.filter(
    (upload) => upload && (!upload.attached || own.includes(upload)) && !(upload.pollsLeft > 0),
  );
  if (media.length < asked.length && !quirks.dropsUnknownMedia) {
    return refuse(422, "Cannot attach files that are unknown, attached or being processed");
  }
  const [text, warning] = [(body.status ?? "").trim(), body.spoiler_text ?? ""];
  const hasWords = text !== "" || (warning !== "" && quirks.loneWarning);
  if (!hasWords && media.length === 0 && !body[quirks.quoteParameter]) {
    return refuse(422, "Validation failed: Text can't be blank");
  }
  // As before Unicode 15.1, a mark joins the letter before it, and a stacked consonant counts by itself.
  const counted = (warning + text.replace(/https?:\/\/\S+/g, "x".repeat(23))).replace(/\p{M}/gu, "");
  if ([...counted].length > quirks.maxCharacters) {
    return refuse(422, `Validation failed: Text character limit of ${quirks.maxCharacters} exceeded`);
  }
  const { poll } = quirks.pollEncodings.includes(encoding) ? body : {};
  const fields = {
    warning,
    media,
    sensitive: String(body.sensitive) === "true",
    contentType: body.content_type,
  };
  return {
    text,
    fields: {
      ...fields,
      poll:
        poll &&
        makePoll(world, poll.options, {
          seconds: Number(poll.expires_in),
          multiple: String(poll.multiple) === "true",
          hidesTotals: String(poll.hide_totals) === "true",
        }),
    },
  };
}

/** The answer to a request whose key has been used within the hour. */
function replay(request, { made, isScheduled }) {
  const { quirks, scheduled } = request.world;
  const isThere = isScheduled ? scheduled.includes(made) : !made.deleted;
  // Mastodon looks for the earlier result among the kind of post that this request asks for.
  if (quirks.idempotency !== "honour" || !isThere || isScheduled !== wantsSchedule(request)) {
    return Number(quirks.idempotency) ? refuse(Number(quirks.idempotency), "Replay failed") : NOT_FOUND;
  }
  return { json: (isScheduled ? presentScheduled : presentStatus)(request, made) };
}

function wantsSchedule({ world, body }) {
  return world.quirks.scheduling === "correct" && Date.parse(body.scheduled_at) > world.now();
}

export function createStatus(request) {
  const { world, user, body, headers } = request;
  const { quirks } = world;
  const idempotencyKey = headers["idempotency-key"];
  const ownKey = idempotencyKey && quirks.idempotency !== "ignore" && `${user.id} ${idempotencyKey}`;
  const earlier = world.idempotencyKeys.get(ownKey);
  if (earlier && world.now() - earlier.time < HOUR) return replay(request, earlier);

  const parent = body.in_reply_to_id && world.find(body.in_reply_to_id, user);
  if (body.in_reply_to_id && !parent && quirks.orphanReplies !== "unthreaded") {
    return refuse(quirks.orphanReplies, "The post you are trying to reply to does not appear to exist.");
  }
  if (world.find(body[quirks.quoteParameter], user)?.forbidsQuotes) {
    return refuse(404, "The post you are trying to quote does not appear to exist.");
  }
  const content = readContent(request);
  if (content.status) return content;
  const asked = {
    text: content.text,
    ...content.fields,
    parent: parent || undefined,
    quoted: world.find(body[quirks.quoteParameter], user),
    language: body.language,
    visibility: body.visibility,
    localOnly: body.local_only === undefined ? undefined : String(body.local_only) === "true",
    application: "msync",
    idempotencyKey,
  };
  const at = Date.parse(body.scheduled_at);
  const isScheduled = wantsSchedule(request);
  if (isScheduled && (at - world.now() < 300_000 || world.scheduled.length >= (quirks.scheduledCap ?? 300))) {
    return refuse(422, "Validation failed: cannot be scheduled");
  }
  for (const upload of asked.media) upload.attached = true;
  const made = isScheduled ? schedule(world, user, asked, at) : publish(world, user, asked);
  if (ownKey) world.idempotencyKeys.set(ownKey, { made, isScheduled, time: world.now() });
  return { json: (isScheduled ? presentScheduled : presentStatus)(request, made) };
}

export function editStatus(request, status) {
  const { world, user, body } = request;
  if (!world.quirks.hasSource) return refuse(405, "Method Not Allowed");
  if (status.author !== user) return NOT_FOUND;
  const content = readContent(request, status.media);
  if (content.status) return content;
  const { poll } = content.fields;
  if (poll && poll.options.join() === status.poll?.options.join()) {
    Object.assign(poll, { id: status.poll.id, votes: status.poll.votes });
  }
  const { editsIgnore } = world.quirks;
  for (const upload of content.fields.media) upload.attached = true;
  for (const { id, description } of editsIgnore.includes("descriptions")
    ? []
    : (body.media_attributes ?? [])) {
    Object.assign(content.fields.media.find((upload) => upload.id === id) ?? {}, { description });
  }
  if (editsIgnore.includes("poll")) content.fields.poll = status.poll;
  if (world.quirks.sensitiveNeedsWarning && !content.fields.sensitive) content.fields.warning = "";
  world.edit(status, {
    ...content.fields,
    text: storedText(world, content.text),
    language: body.language ?? status.language,
  });
  world.actions.push(`edit ${status.id}`);
  return { json: presentStatus(request, status) };
}

export function deleteStatus(request, status) {
  if (status.author !== request.user) return NOT_FOUND;
  status.deleted = true;
  request.world.actions.push(`delete ${status.id}`);
  return { json: presentStatus(request, status) };
}

export function unschedule({ world, user }, id) {
  const index = world.scheduled.findIndex((item) => item.id === id && item.name === user.name);
  if (index < 0) return NOT_FOUND;
  world.scheduled.splice(index, 1);
  return { json: {} };
}
