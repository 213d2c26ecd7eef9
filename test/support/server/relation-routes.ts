// Pins, thread mutes, answers to requests, changes to lists, and domain blocks. A follow request is
// `requested_by` in the user's `relationDetails`, and requests to notify are the names in `user.notifyRequests`.
import { isMastodon, mastodonFields } from "./mastodon-fields.ts";
import { iso, presentAccount, presentStatus } from "./present.ts";
import { NOT_FOUND, refuse, withStatus } from "./read-routes.ts";

const DONE = { json: {} };
const userWith = ({ users }, id) => [...users.values()].find((user) => user.id === id);

function mark(field, action, isOn) {
  return withStatus((request, status) => {
    const { world, user } = request;
    if (action === "pin" && status.author !== user)
      return refuse(422, "Validation failed: Someone else's post cannot be pinned");
    if (action === "pin" && status.pinned) return refuse(422, "Duplicate record");
    if (Boolean(status[field]) !== isOn) world.actions.push(`${action} ${status.id}`);
    status[field] = isOn;
    return { json: presentStatus(request, status) };
  });
}

function followRequests(request) {
  const asking = Object.entries(request.user.relationDetails ?? {}).filter(([, ties]) => ties.requested_by);
  return { json: asking.map(([name]) => presentAccount(request, request.world.user(name))) };
}

function answerFollow(action) {
  return (request, id) => {
    const { world, user } = request;
    const name = userWith(world, id)?.name;
    if (!user.relationDetails?.[name]?.requested_by) return NOT_FOUND;
    Object.assign(user.relationDetails[name], { requested_by: false, followed_by: action === "authorize" });
    world.actions.push(`${action} ${name}`);
    return { json: { id, ...mastodonFields(request, "relationship", id) } };
  };
}

function notifyRequests(request) {
  const { world, user } = request;
  if (!isMastodon(world.quirks)) return NOT_FOUND;
  const json = [...(user.notifyRequests ?? [])].map((name) => ({
    id: `9${world.user(name).id}`,
    account: presentAccount(request, world.user(name)),
    created_at: iso(0),
    updated_at: iso(0),
    notifications_count: "1",
  }));
  return { json };
}

function answerNotify(action) {
  return ({ world, user }, id) => {
    const name = userWith(world, id.slice(1))?.name;
    if (!user.notifyRequests?.delete(name)) return NOT_FOUND;
    world.actions.push(`${action} ${name}`);
    return DONE;
  };
}

function createList(request) {
  const { world, body } = request;
  const list = { id: String(world.lists.length + 1), title: body.title };
  world.lists.push({ ...list, members: [] });
  return { json: { ...list, ...mastodonFields(request, "list") } };
}

function changeMembers(change) {
  return (request, id) => {
    const { world, body } = request;
    const list = world.lists.find((known) => known.id === id);
    const name = userWith(world, body.account_ids[0])?.name;
    return list && name ? change(request, list, name) : NOT_FOUND;
  };
}

function addMember({ world, user }, list, name) {
  const members = [...(list.members ?? [])];
  if (members.includes(name)) return refuse(422, "Validation failed: Account has already been taken");
  if (!user.relations.has(`follow ${name}`))
    return refuse(422, "Validation failed: Account must be a followed account");
  list.members = [...members, name];
  world.actions.push(`list ${name}`);
  return DONE;
}

function removeMember(_, list, name) {
  list.members = [...(list.members ?? [])].filter((member) => member !== name);
  return DONE;
}

function blockDomain(change) {
  return ({ user, body }) => {
    user.relations[change](`block-domain ${body.domain}`);
    return DONE;
  };
}

export const RELATION_ROUTES = [
  ["POST /api/v1/statuses/:id/pin", "write:accounts", mark("pinned", "pin", true)],
  ["POST /api/v1/statuses/:id/unpin", "write:accounts", mark("pinned", "unpin", false)],
  ["POST /api/v1/statuses/:id/mute", "write:mutes", mark("muted", "mute-thread", true)],
  ["POST /api/v1/statuses/:id/unmute", "write:mutes", mark("muted", "unmute-thread", false)],
  ["GET /api/v1/follow_requests", "read:follows", followRequests],
  ["POST /api/v1/follow_requests/:id/authorize", "write:follows", answerFollow("authorize")],
  ["POST /api/v1/follow_requests/:id/reject", "write:follows", answerFollow("reject")],
  ["GET /api/v1/notifications/requests", "read:notifications", notifyRequests],
  ["POST /api/v1/notifications/requests/:id/accept", "write:notifications", answerNotify("accept")],
  ["POST /api/v1/notifications/requests/:id/dismiss", "write:notifications", answerNotify("dismiss")],
  ["POST /api/v1/lists", "write:lists", createList],
  ["POST /api/v1/lists/:id/accounts", "write:lists", changeMembers(addMember)],
  ["DELETE /api/v1/lists/:id/accounts", "write:lists", changeMembers(removeMember)],
  ["POST /api/v1/domain_blocks", "write:blocks", blockDomain("add")],
  ["DELETE /api/v1/domain_blocks", "write:blocks", blockDomain("delete")],
];
