import { mastodonFields } from "./mastodon-fields.ts";
import { page } from "./paging.ts";
import {
  presentAccount,
  presentHistory,
  presentInstance,
  presentMedia,
  presentNotification,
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

function statusPage(request, name, isIncluded, options) {
  const rows = request.world.ordered.filter(
    (status) => request.world.isVisible(status, request.user) && isIncluded(status),
  );
  return page(
    request,
    name,
    rows.slice(-(options?.cap ?? Infinity)),
    (status) => presentStatus(request, status),
    options,
  );
}

function collection(request, name, entries) {
  const { hasLinks, pagesCollectionsByTime } = request.world.quirks;
  const timed = (status, number) => {
    const id = new Date(Number(number)).toISOString();
    return { id, key: BigInt(id.replace(/\D/g, "")), status };
  };
  const rows = [...entries]
    .filter(([status]) => !status.deleted)
    .map(([status, key]) =>
      pagesCollectionsByTime ? timed(status, key) : { id: hasLinks ? String(key) : status.id, key, status },
    );
  return page(request, name, rows, ({ status }) => presentStatus(request, status), {
    linksOnlyWhenFull: true,
    ...(pagesCollectionsByTime && { nextParameter: "before", linksBack: false }),
  });
}

function rootOf(status) {
  return status.parent ? rootOf(status.parent) : status;
}

function context(request, status) {
  const isShown = (other) => request.world.find(other.id, request.user);
  const [ancestors, descendants] = [[], []];
  // A deleted post ends the way up, and the way down from above it.
  for (let above = status.parent; above && !above.deleted; above = above.parent) ancestors.unshift(above);
  for (const stack = status.replies.toReversed(); stack.length > 0; ) {
    const reply = stack.pop();
    descendants.push(reply);
    if (!request.world.quirks.shallowContext) stack.push(...reply.replies.toReversed());
  }
  const show = (list) => list.filter(isShown).map((other) => presentStatus(request, other));
  return { json: { ancestors: show(ancestors), descendants: show(descendants) } };
}

function conversations(request) {
  const { world, user } = request;
  const messages = world.ordered.filter(
    (status) => status.visibility === "direct" && world.find(status.id, user),
  );
  const latest = new Set(new Map(messages.map((message) => [rootOf(message), message])).values());
  const rows = messages.filter((message) => latest.has(message));
  return page(
    request,
    "conversations",
    rows,
    (last) => ({
      ...mastodonFields(request, "conversation"),
      id: `c${rootOf(last).key}`,
      last_status: presentStatus(request, last),
    }),
    { linksOnlyWhenFull: true },
  );
}

function notifications(request) {
  const { world, user, query } = request;
  const excluded = world.quirks.ignoresExcludeTypes ? [] : query.getAll("exclude_types[]");
  const rows = world.notifications.filter(({ to, type }) => to === user.name && !excluded.includes(type));
  return page(request, "notifications", rows, (row) => presentNotification(request, row), { maxLimit: 80 });
}

function accountStatuses(request, id) {
  const { query, world } = request;
  const isListed = (status) =>
    status.author.id === id &&
    !status.deleted &&
    !(query.has("exclude_reblogs") && status.boostOf) &&
    (!query.has("pinned") || status.pinned) &&
    (!world.quirks.accountListsPublicOnly || status.visibility === "public");
  return statusPage(request, "account", isListed, { linksOnlyWhenFull: true });
}

function search(request) {
  const { world, query } = request;
  const q = query.get("q").replace(/^@/, "");
  const statuses = world.statuses.filter(
    (status) => !status.deleted && presentStatus(request, status).url === q,
  );
  // Only a search that resolves asks WebFinger, so a lookup never finds an alias.
  const aliased = query.get("resolve") === "true" && world.aliases.get(q.toLowerCase());
  const accounts = [...world.users.values()].filter(({ name }) => name === aliased || name.startsWith(q));
  return {
    json: {
      ...mastodonFields(request, "search"),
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
  if (timelinesAccess) json.configuration.timelines_access = timelinesAccess;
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
  return list ? statusPage(request, "list", ({ author }) => list.members.includes(author.name)) : NOT_FOUND;
}

/** Each row: the method and path, the scope needed (null for none), and the handler. */
export const READ_ROUTES = [
  ["GET /api/v2/instance", null, instance],
  ["GET /api/v1/instance", null, (request) => ({ json: presentInstance(request) })],
  ["GET /api/v1/accounts/verify_credentials", "read:accounts", ownAccount],
  ["GET /api/v1/accounts/lookup", null, lookup],
  ["GET /api/v1/accounts/:id/statuses", "read:statuses", accountStatuses],
  [
    "GET /api/v1/timelines/home",
    "read:statuses",
    (request) =>
      statusPage(request, "home", (status) => !status.notInHome, { cap: request.world.quirks.homeCap }),
  ],
  [
    "GET /api/v1/timelines/public",
    "read:statuses",
    (request) =>
      statusPage(
        request,
        "public",
        ({ visibility, author }) =>
          visibility === "public" && !(request.query.has("local") && author.name.includes("@")),
      ),
  ],
  [
    "GET /api/v1/timelines/tag/:name",
    "read:statuses",
    (request, tag) => statusPage(request, "tag", ({ text }) => text.toLowerCase().includes(`#${tag}`)),
  ],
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
