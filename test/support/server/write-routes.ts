import { presentMedia, presentPoll, presentScheduled, presentStatus } from "./present.ts";
import { NOT_FOUND, refuse, withPoll, withStatus } from "./read-routes.ts";

const HOUR = 3_600_000;

export function makePoll(world, options, { seconds = 86_400, multiple = false } = {}) {
  return {
    id: String(9000 + ++world.sequence),
    options,
    expiresAt: world.now() + seconds * 1000,
    multiple,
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
  if (text === "" && media.length === 0 && !body[quirks.quoteParameter]) {
    return refuse(422, "Validation failed: Text can't be blank");
  }
  if ([...(warning + text.replace(/https?:\/\/\S+/g, "x".repeat(23)))].length > quirks.maxCharacters) {
    return refuse(422, `Validation failed: Text character limit of ${quirks.maxCharacters} exceeded`);
  }
  const { poll } = quirks.pollEncodings.includes(encoding) ? body : {};
  const fields = { warning, media, sensitive: String(body.sensitive) === "true" };
  return {
    text,
    fields: {
      ...fields,
      poll:
        poll &&
        makePoll(world, poll.options, {
          seconds: Number(poll.expires_in),
          multiple: String(poll.multiple) === "true",
        }),
    },
  };
}

function createStatus(request) {
  const { world, user, body, headers } = request;
  const { quirks } = world;
  const key = headers["idempotency-key"];
  const earlier =
    key &&
    quirks.idempotency !== "ignore" &&
    world.statuses.find((status) => status.idempotencyKey === key && world.now() - status.time < HOUR);
  if (earlier) {
    return quirks.idempotency === "honour" && !earlier.deleted
      ? { json: presentStatus(request, earlier) }
      : refuse(Number(quirks.idempotency) || 404, "Replay failed");
  }

  const parent = body.in_reply_to_id && world.find(body.in_reply_to_id, user);
  if (body.in_reply_to_id && !parent && quirks.orphanReplies !== "unthreaded") {
    return refuse(quirks.orphanReplies, "The post you are trying to reply to does not appear to exist.");
  }
  const content = readContent(request);
  if (content.status) return content;
  const quoted = world.find(body[quirks.quoteParameter], user);
  const details = {
    ...content.fields,
    parent: parent || undefined,
    quoted,
    language: body.language,
    visibility: body.visibility ?? user.privacy,
  };
  const at = Date.parse(body.scheduled_at);
  const isScheduled = quirks.scheduling === "correct" && at > world.now();
  if (isScheduled && (at - world.now() < 300_000 || world.scheduled.length >= (quirks.scheduledCap ?? 300))) {
    return refuse(422, "Validation failed: cannot be scheduled");
  }
  for (const upload of details.media) upload.attached = true;
  if (isScheduled) {
    const item = {
      id: String(++world.sequence),
      key: BigInt(world.sequence),
      at,
      name: user.name,
      text: content.text,
      details,
    };
    world.scheduled.push(item);
    return { json: presentScheduled(item) };
  }
  return {
    json: presentStatus(request, world.post(user.name, content.text, { ...details, idempotencyKey: key })),
  };
}

function editStatus(request, status) {
  const { world, user, body } = request;
  if (!world.quirks.hasSource) return refuse(405, "Method Not Allowed");
  if (status.author !== user) return NOT_FOUND;
  const content = readContent(request, status.media);
  if (content.status) return content;
  const { poll } = content.fields;
  if (poll && poll.options.join() === status.poll?.options.join()) {
    Object.assign(poll, { id: status.poll.id, votes: status.poll.votes });
  }
  for (const upload of content.fields.media) upload.attached = true;
  Object.assign(status, content.fields, {
    text: content.text,
    language: body.language ?? status.language,
    editedAt: world.now(),
  });
  world.actions.push(`edit ${status.id}`);
  return { json: presentStatus(request, status) };
}

function deleteStatus(request, status) {
  if (status.author !== request.user) return NOT_FOUND;
  status.deleted = true;
  request.world.actions.push(`delete ${status.id}`);
  return { json: presentStatus(request, status) };
}

function collect(collection, action) {
  return withStatus((request, status) => {
    const { world, user } = request;
    const { quirks } = world;
    const target =
      collection === "bookmarks" && quirks.bookmarksWrappers ? status : (status.boostOf ?? status);
    const refusal =
      (status !== target && 422) ||
      (collection === "favs" ? quirks.repeatedFavStatus : quirks.repeatedBookmarkStatus);
    if (user[collection].has(target) && refusal) return refuse(refusal, "Duplicate record");
    world.collect(user, collection, target);
    world.actions.push(`${action} ${target.id}`);
    return { json: presentStatus(request, status) };
  });
}

/** Given a boost's id, this answers 200 and undoes nothing. */
function uncollect(collection, action) {
  return withStatus((request, status) => {
    const { world, user } = request;
    if (user[collection].delete(status)) {
      world.actions.push(`${action} ${status.id}`);
    } else if (world.quirks.repeatedUndoStatus) {
      return refuse(world.quirks.repeatedUndoStatus, "Could not undo");
    }
    return { json: presentStatus(request, status) };
  });
}

function reblog(request, status) {
  const { world, user } = request;
  const target = status.boostOf ?? status;
  if (status.boostOf && world.quirks.cannotBoostWrappers) return NOT_FOUND;
  if (["private", "direct"].includes(target.visibility)) return refuse(403, "This action is not allowed");
  const existing =
    !world.quirks.repeatsBoosts && target.boosts.find(({ author, deleted }) => author === user && !deleted);
  if (!existing) world.actions.push(`boost ${target.id}`);
  return { json: presentStatus(request, existing || world.boost(user.name, target)) };
}

function unreblog(request, status) {
  const own = status.boosts.find(({ author, deleted }) => author === request.user && !deleted);
  if (own) {
    own.deleted = true;
    request.world.actions.push(`unboost ${status.id}`);
  }
  return { json: presentStatus(request, status) };
}

function upload(request) {
  const { world, body } = request;
  if (!body.file) return refuse(422, "Validation failed: File can't be blank");
  const id = `m${++world.sequence}`;
  const { file, description } = body;
  const stored = {
    id,
    description,
    bytes: file.bytes,
    fileName: file.name,
    mimeType: file.type,
    time: world.now(),
    pollsLeft: world.quirks.processingPolls ?? 0,
  };
  world.media.set(id, stored);
  return {
    status: stored.pollsLeft > 0 ? 202 : 200,
    json: { ...presentMedia(request, stored), ...(world.quirks.uploadsLackUrl && { url: null }) },
  };
}

function vote(request, poll) {
  const { world, user, body } = request;
  if (poll.votes.has(user) || poll.expiresAt <= world.now()) {
    return refuse(422, "Validation failed: You have already voted, or the poll has ended");
  }
  poll.votes.set(user, body.choices.map(Number));
  world.actions.push(`vote ${body.choices}`);
  return { json: presentPoll(request, poll) };
}

function relate(action, isTag = false) {
  return ({ world, user }, id) => {
    const name = isTag ? `#${id}` : [...world.users.values()].find((other) => other.id === id)?.name;
    if (!name) return NOT_FOUND;
    if (action.startsWith("un")) {
      user.relations.delete(`${action.slice(2)} ${name}`);
    } else {
      user.relations.add(`${action} ${name}`);
    }
    return { json: { id, name: id } };
  };
}

function unschedule({ world }, id) {
  const index = world.scheduled.findIndex((item) => item.id === id);
  if (index < 0) return NOT_FOUND;
  world.scheduled.splice(index, 1);
  return { json: {} };
}

export const WRITE_ROUTES = [
  ["POST /api/v1/statuses", "write:statuses", createStatus],
  ["PUT /api/v1/statuses/:id", "write:statuses", withStatus(editStatus)],
  ["DELETE /api/v1/statuses/:id", "write:statuses", withStatus(deleteStatus)],
  ["POST /api/v1/statuses/:id/favourite", "write:favourites", collect("favs", "fav")],
  ["POST /api/v1/statuses/:id/unfavourite", "write:favourites", uncollect("favs", "unfav")],
  ["POST /api/v1/statuses/:id/bookmark", "write:bookmarks", collect("bookmarks", "bookmark")],
  ["POST /api/v1/statuses/:id/unbookmark", "write:bookmarks", uncollect("bookmarks", "unbookmark")],
  ["POST /api/v1/statuses/:id/reblog", "write:statuses", withStatus(reblog)],
  ["POST /api/v1/statuses/:id/unreblog", "write:statuses", withStatus(unreblog)],
  ["POST /api/v2/media", "write:media", upload],
  ["POST /api/v1/polls/:id/votes", "write:statuses", withPoll(vote)],
  ["DELETE /api/v1/scheduled_statuses/:id", "write:statuses", unschedule],
  ...["follow", "mute", "block"].flatMap((action) =>
    ["", "un"].map((un) => [
      `POST /api/v1/accounts/:id/${un}${action}`,
      `write:${action}s`,
      relate(un + action),
    ]),
  ),
  ...["follow", "unfollow"].map((action) => [
    `POST /api/v1/tags/:name/${action}`,
    "write:follows",
    relate(action, true),
  ]),
];
