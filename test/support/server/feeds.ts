// The pages of each feed.

import { mastodonFields } from "./mastodon-fields.ts";
import { page, pageByNumber } from "./paging.ts";
import { presentNotification, presentStatus } from "./present.ts";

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

export function collection(request, name, entries) {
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

export function conversations(request) {
  const { world, user } = request;
  const messages = world.ordered.filter(
    (status) => status.visibility === "direct" && world.find(status.id, user),
  );
  const latest = new Set(new Map(messages.map((message) => [rootOf(message), message])).values());
  const rows = messages.filter((message) => latest.has(message));
  if (world.quirks.numbersConversations) {
    const roots = [...new Set(messages.map(rootOf))];
    const all = rows.map((last) => ({
      id: String(roots.indexOf(rootOf(last)) + 1),
      last_status: presentStatus(request, last),
    }));
    return pageByNumber(request, all.reverse());
  }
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

export function notifications(request) {
  const { world, user, query } = request;
  const excluded = world.quirks.ignoresExcludeTypes ? [] : query.getAll("exclude_types[]");
  const rows = world.notifications.filter(
    ({ to, type, isHeldBack }) =>
      to === user.name &&
      !excluded.includes(type) &&
      (!isHeldBack || query.get("include_filtered") === "true"),
  );
  const present = (row) => ({
    ...presentNotification(request, row),
    ...(row.isHeldBack && { filtered: true }),
  });
  return page(request, "notifications", rows, present, { maxLimit: 80 });
}

export function accountStatuses(request, id) {
  const { query, world } = request;
  const isListed = (status) =>
    status.author.id === id &&
    !status.deleted &&
    !(query.has("exclude_reblogs") && status.boostOf) &&
    (!query.has("pinned") || status.pinned) &&
    (!world.quirks.accountListsPublicOnly || status.visibility === "public");
  return statusPage(request, "account", isListed, { linksOnlyWhenFull: true });
}

function isInFeeds({ world }, status) {
  return !(world.isRebuilding && status.notYetInFeeds);
}

export function homeTimeline(request) {
  const { quirks, isRebuilding } = request.world;
  const isListed = (status) => !status.notInHome && isInFeeds(request, status);
  return {
    ...statusPage(request, "home", isListed, { cap: quirks.homeCap }),
    status: isRebuilding ? 206 : 200,
  };
}

/** `feeds` is a key of `timelines_access`. */
export function publicPage(request, name, feeds, isIncluded) {
  const access = request.user.isModerator ? undefined : request.world.quirks.timelinesAccess?.[feeds];
  const isOpen = ({ author }) => access?.[author.name.includes("@") ? "remote" : "local"] !== "disabled";
  return statusPage(request, name, (status) => isOpen(status) && isIncluded(status));
}

export function listPage(request, { members }) {
  return statusPage(
    request,
    "list",
    (status) => members.includes(status.author.name) && isInFeeds(request, status),
  );
}

/** `world.trending` is in order of rank. Mastodon pages it by `offset`, and knows no bounds by id. */
export function trendingPage(request) {
  const { query, world } = request;
  const ranked = (world.trending ?? []).slice(Number(query.get("offset") ?? 0));
  const limit = Math.min(Number(query.get("limit") ?? 20), 40);
  return { json: ranked.slice(0, limit).map((status) => presentStatus(request, status)) };
}
