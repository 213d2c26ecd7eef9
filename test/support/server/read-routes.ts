import {
  accountStatuses,
  collection,
  conversations,
  homeTimeline,
  listPage,
  notifications,
  publicPage,
  trendingPage,
} from "./feeds.ts";
import { mastodonFields } from "./mastodon-fields.ts";
import { overridden } from "./overrides.ts";
import { page } from "./paging.ts";
import {
  presentAccount,
  presentHistory,
  presentInstance,
  presentMedia,
  presentOwnAccount,
  presentPoll,
  presentScheduled,
  presentStatus,
} from "./present.ts";

export const refuse = (status, error) => ({ status, json: { error } });
export const NOT_FOUND = refuse(404, "Record not found");

export function withStatus(answer) {
  return (request, id, ...rest) => {
    const status = request.world.find(id, request.user);
    return status ? answer(request, status, ...rest) : NOT_FOUND;
  };
}

export function withPoll(answer) {
  return (request, id) => {
    const poll = request.world.statuses.find((status) => status.poll?.id === id && !status.deleted)?.poll;
    return poll ? answer(request, poll) : NOT_FOUND;
  };
}

function context(request, status) {
  const { world, user } = request;
  const isBlocked = ({ name }) =>
    [`block ${name}`, `block-domain ${name.split("@")[1]}`].some((relation) => user?.relations.has(relation));
  const isShown = (other) =>
    world.find(other.id, user) && (world.quirks.showsBlockedReplies || !isBlocked(other.author));
  const [ancestors, descendants] = [[], []];
  // A deleted post ends the way up, and the way down from above it.
  for (let above = status.parent; above && !above.deleted; above = above.parent) ancestors.unshift(above);
  for (const stack = status.replies.toReversed(); stack.length > 0; ) {
    const reply = stack.pop();
    descendants.push(reply);
    if (!request.world.quirks.shallowContext) stack.push(...reply.replies.toReversed());
  }
  const show = (list) => list.filter(isShown).map((other) => presentStatus(request, other));
  const json = { ancestors: show(ancestors), descendants: show(descendants) };
  // `refreshes` is the number of answers that come before the replies that are `notYetFetched`.
  if (!(status.refreshes-- > 0)) return { json };
  json.descendants = show(descendants.filter(({ notYetFetched }) => !notYetFetched));
  return { json, headers: { "mastodon-async-refresh": 'id="context", retry=0, result_count=0' } };
}

function search(request) {
  const { world, query } = request;
  const q = query.get("q").replace(/^@/, "");
  // A search for everything also goes through the text, where a word matches in the singular too.
  const stems = query.has("type")
    ? []
    : q
        .toLowerCase()
        .split(" ")
        .map((word) => word.replace(/s$/, ""));
  const holdsStems = (text) => stems.length > 0 && stems.every((stem) => text.toLowerCase().includes(stem));
  const statuses = world.statuses.filter(
    (status) =>
      !status.deleted &&
      (presentStatus(request, status).url === q ||
        (holdsStems(status.text) && world.isVisible(status, request.user))),
  );
  const tags = new Set(statuses.flatMap(({ text }) => text.match(/(?<=#)\w+/g) ?? []).filter(holdsStems));
  // Only a search that resolves asks WebFinger, so a lookup never finds an alias.
  const aliased = query.get("resolve") === "true" && world.aliases.get(q.toLowerCase());
  const accounts = [...world.users.values()].filter(({ name }) => name === aliased || name.startsWith(q));
  return {
    json: {
      ...mastodonFields(request, "search"),
      ...(tags.size > 0 && {
        hashtags: [...tags].map((name) => ({ id: name, name, ...mastodonFields(request, "tag", name) })),
      }),
      accounts: accounts.map((user) => presentAccount(request, user)),
      statuses: statuses.map((status) => presentStatus(request, status)),
    },
  };
}

function mediaState(request, id) {
  const upload = request.world.media.get(id);
  if (!upload || upload.attached || request.world.quirks.hidesUploads) return NOT_FOUND;
  upload.pollsLeft--;
  return { status: upload.pollsLeft > 0 ? 206 : 200, json: presentMedia(request, upload) };
}

function instance(request) {
  const { hasInstanceV2, apiVersion, timelinesAccess } = request.world.quirks;
  if (!hasInstanceV2) return NOT_FOUND;
  const json = presentInstance(request);
  if (apiVersion) json.api_versions = { mastodon: apiVersion };
  if (timelinesAccess)
    json.configuration = overridden(json.configuration, { timelines_access: timelinesAccess });
  return { json };
}

function lookup(request) {
  const user = request.world.users.get(request.query.get("acct"));
  return user && !user.isUnknown ? { json: presentAccount(request, user) } : NOT_FOUND;
}

function ownAccount(request) {
  return { json: presentOwnAccount(request) };
}

function history(request, status) {
  return request.world.quirks.hasHistory ? { json: presentHistory(request, status) } : NOT_FOUND;
}

function scheduledPosts(request) {
  const rows = request.world.scheduled.filter(({ name }) => name === request.user.name);
  return page(request, "scheduled", rows, (row) => presentScheduled(request, row), {
    linksOnlyWhenFull: true,
  });
}

function listTimeline(request, id) {
  const list = request.world.lists.find((known) => known.id === id);
  return list ? listPage(request, list) : NOT_FOUND;
}

/** Each row: the method and path, the scope needed (null for none), and the handler. */
export const READ_ROUTES = [
  ["GET /api/v2/instance", null, instance],
  ["GET /api/v1/instance", null, (request) => ({ json: presentInstance(request) })],
  ["GET /api/v1/accounts/verify_credentials", "read:accounts", ownAccount],
  ["GET /api/v1/accounts/lookup", null, lookup],
  ["GET /api/v1/accounts/:id/statuses", "read:statuses", accountStatuses],
  ["GET /api/v1/timelines/home", "read:statuses", homeTimeline],
  [
    "GET /api/v1/timelines/public",
    "read:statuses",
    (request) =>
      publicPage(
        request,
        "public",
        "live_feeds",
        ({ visibility, author }) =>
          visibility === "public" && !(request.query.has("local") && author.name.includes("@")),
      ),
  ],
  [
    "GET /api/v1/timelines/tag/:name",
    "read:statuses",
    (request, tag) =>
      publicPage(request, "tag", "hashtag_feeds", ({ text }) => text.toLowerCase().includes(`#${tag}`)),
  ],
  ["GET /api/v1/trends/statuses", undefined, trendingPage],
  ["GET /api/v1/timelines/list/:id", "read:lists", listTimeline],
  [
    "GET /api/v1/lists",
    "read:lists",
    (request) => ({
      json: request.world.lists.map(({ id, title }) => ({ id, title, ...mastodonFields(request, "list") })),
    }),
  ],
  ["GET /api/v1/notifications", "read:notifications", notifications],
  ["GET /api/v1/conversations", "read:statuses", conversations],
  [
    "GET /api/v1/bookmarks",
    "read:bookmarks",
    (request) => collection(request, "bookmarks", request.user.bookmarks),
  ],
  [
    "GET /api/v1/favourites",
    "read:favourites",
    (request) => collection(request, "favourites", request.user.favs),
  ],
  ["GET /api/v1/filters", "read:filters", ({ world }) => ({ json: world.phraseFilters })],
  [
    "GET /api/v1/statuses/:id",
    "read:statuses",
    withStatus((request, status) => ({ json: presentStatus(request, status) })),
  ],
  ["GET /api/v1/statuses/:id/context", "read:statuses", withStatus(context)],
  ["GET /api/v1/statuses/:id/history", "read:statuses", withStatus(history)],
  [
    "GET /api/v1/statuses/:id/source",
    "read:statuses",
    withStatus(({ world }, { id, text, warning, contentType }) =>
      world.quirks.hasSource
        ? { json: { id, text, spoiler_text: warning, content_type: contentType } }
        : NOT_FOUND,
    ),
  ],
  [
    "GET /api/v1/polls/:id",
    "read:statuses",
    withPoll((request, poll) => ({ json: presentPoll(request, poll) })),
  ],
  ["GET /api/v1/media/:id", "write:media", mediaState],
  ["GET /api/v1/scheduled_statuses", "read:statuses", scheduledPosts],
  ["GET /api/v2/search", "read:search", search],
];
