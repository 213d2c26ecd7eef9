import { mastodonFields } from "./mastodon-fields.ts";
import { createStatus, deleteStatus, editStatus, unschedule } from "./post-routes.ts";
import { presentMedia, presentPoll, presentStatus } from "./present.ts";
import { NOT_FOUND, refuse, withPoll, withStatus } from "./read-routes.ts";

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

function describeUpload(request, id) {
  const stored = request.world.media.get(id);
  if (!stored || (stored.attached && !request.world.quirks.editsIgnore.includes("descriptions")))
    return NOT_FOUND;
  stored.description = request.body.description;
  return { json: presentMedia(request, stored) };
}

function vote(request, poll) {
  const { world, user, body } = request;
  if (poll.votes.has(user) || poll.expiresAt <= world.now()) {
    return refuse(422, "Validation failed: You have already voted, or the poll has ended");
  }
  const choices = body.choices.map((choice) =>
    world.quirks.readsNumbersAsZero && typeof choice === "number" ? 0 : Number(choice),
  );
  poll.votes.set(user, choices);
  world.actions.push(`vote ${choices}`);
  return { json: presentPoll(request, poll) };
}

function relate(action, isTag = false) {
  return (request, id) => {
    const { world, user } = request;
    const name = isTag ? `#${id}` : [...world.users.values()].find((other) => other.id === id)?.name;
    if (!name) return NOT_FOUND;
    if (action === "follow" && world.users.get(name)?.movedTo)
      return refuse(403, "This action is not allowed");
    if (action.startsWith("un")) {
      user.relations.delete(`${action.slice(2)} ${name}`);
    } else {
      user.relations.add(`${action} ${name}`);
    }
    return { json: { id, name: id, ...mastodonFields(request, isTag ? "tag" : "relationship", id) } };
  };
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
  ["PUT /api/v1/media/:id", "write:media", describeUpload],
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
