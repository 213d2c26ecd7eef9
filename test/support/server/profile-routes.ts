// Changing one's own profile, and reading anybody's.
import { isMastodon } from "./mastodon-fields.ts";
import { presentAccount, presentOwnAccount } from "./present.ts";
import { NOT_FOUND, refuse } from "./read-routes.ts";

const userWithId = (world, id) => [...world.users.values()].find((user) => user.id === id);

function updateCredentials(request) {
  const { world, user, body } = request;
  const { maxFields = isMastodon(world.quirks) ? 4 : 10, fieldsByPosition, keepsLastField } = world.quirks;
  const present = user.fields ?? [];
  const sent = Object.values(body.fields_attributes ?? {}).map(({ name, value }) => [name, value]);
  const named = [...sent, ...(fieldsByPosition ? present.slice(sent.length) : [])].filter(([name]) => name);
  const fields = sent.length === 0 || (keepsLastField && named.length === 0) ? present : named;
  if (fields.length > maxFields) {
    return refuse(422, `Validation failed: Fields is too long (maximum is ${maxFields} characters)`);
  }
  if (body.note?.length > 500) return refuse(422, "Validation failed: Note character limit of 500 exceeded");
  Object.assign(user, {
    fields,
    displayName: body.display_name ?? user.displayName,
    bio: body.note ?? user.bio,
    avatar: body.avatar ?? user.avatar,
  });
  world.actions.push("update profile");
  return { json: presentOwnAccount(request) };
}

function account(request, id) {
  const user = userWithId(request.world, id);
  return user ? { json: presentAccount(request, user) } : NOT_FOUND;
}

/** These come last, since `:id` fits the names of other endpoints too. */
export const PROFILE_ROUTES = [
  ["PATCH /api/v1/accounts/update_credentials", "write:accounts", updateCredentials],
  ["GET /api/v1/accounts/:id", "read:accounts", account],
];
