import { mastodonFields } from "./mastodon-fields.ts";
import { page } from "./paging.ts";
import { presentAccount } from "./present.ts";
import { NOT_FOUND } from "./read-routes.ts";

// Whom a user follows, mutes and blocks is in `user.relations`, as "follow NAME" and so on. The settings of a
// follow or mute are in `user.relationDetails[NAME]`, under the API's names.

const namesIn = ({ relations }, action) =>
  [...relations]
    .filter((relation) => relation.startsWith(`${action} `))
    .map((relation) => relation.slice(action.length + 1));

/** As on Mastodon, the cursor is the id of the follow or the like, which only the Link header shows. */
function pageOf(request, name, items, present, maxLimit = 80) {
  const rows = items.map((item, index) => ({ id: String(index + 1), key: BigInt(index + 1), item }));
  if (!request.world.quirks.hasLinks) return { json: items.map(present) };
  return page(request, name, rows, ({ item }) => present(item), {
    maxLimit,
    linksOnlyWhenFull: true,
    nextParameter: "max_id",
  });
}

function accounts(request, name, names, extra = () => ({})) {
  const people = names.filter((other) => !other.startsWith("#"));
  return pageOf(request, name, people, (other) => ({
    ...presentAccount(request, request.world.user(other)),
    ...extra(other),
  }));
}

function followers(request) {
  const { world, user } = request;
  const fans = [...world.users.values()].filter(({ relations }) => relations.has(`follow ${user.name}`));
  return accounts(
    request,
    "followers",
    fans.map(({ name }) => name),
  );
}

function relationships(request) {
  const { world, user, query } = request;
  const ids = new Set(query.getAll("id[]"));
  const json = [...world.users.values()]
    .filter(({ id }) => ids.has(id))
    .map(({ id, name, relations }) => {
      const [following, muting, blocking] = ["follow", "mute", "block"].map((action) =>
        user.relations.has(`${action} ${name}`),
      );
      const { mute_expires_at, ...details } = user.relationDetails?.[name] ?? {};
      const usual = { showing_reblogs: following, muting_notifications: muting };
      return {
        id,
        ...mastodonFields(request, "relationship", id),
        following,
        followed_by: relations.has(`follow ${user.name}`),
        muting,
        blocking,
        ...usual,
        ...details,
      };
    });
  return { json };
}

function listMembers(request, id) {
  const list = request.world.lists.find((known) => known.id === id);
  return list ? accounts(request, "members", [...(list.members ?? [])]) : NOT_FOUND;
}

export const PEOPLE_ROUTES = [
  ["GET /api/v1/accounts/relationships", "read:follows", relationships],
  [
    "GET /api/v1/accounts/:id/following",
    "read:accounts",
    (request) => accounts(request, "following", namesIn(request.user, "follow")),
  ],
  ["GET /api/v1/accounts/:id/followers", "read:accounts", followers],
  ["GET /api/v1/lists/:id/accounts", "read:lists", listMembers],
  [
    "GET /api/v1/mutes",
    "read:mutes",
    (request) =>
      accounts(request, "mutes", namesIn(request.user, "mute"), (name) => ({
        mute_expires_at: request.user.relationDetails?.[name]?.mute_expires_at ?? null,
      })),
  ],
  [
    "GET /api/v1/blocks",
    "read:blocks",
    (request) => accounts(request, "blocks", namesIn(request.user, "block")),
  ],
  [
    "GET /api/v1/domain_blocks",
    "read:blocks",
    (request) =>
      pageOf(request, "domain_blocks", namesIn(request.user, "block-domain"), (domain) => domain, 200),
  ],
];
