import { LOGIN_ROUTES } from "./login-routes.ts";
import { MARKER_ROUTES } from "./marker-routes.ts";
import { PEOPLE_ROUTES } from "./people-routes.ts";
import { PROFILE_ROUTES } from "./profile-routes.ts";
import { NOT_FOUND, READ_ROUTES, refuse } from "./read-routes.ts";
import { RELATION_ROUTES } from "./relation-routes.ts";
import { WRITE_ROUTES } from "./write-routes.ts";

export const PNG = Buffer.from(
  "iVBORw0KGgoAAAANSUhEUgAAAAEAAAABCAYAAAAfFcSJAAAADUlEQVR42mNkqP9fDwAEBQH/2Z1Z1QAAAABJRU5ErkJggg==",
  "base64",
);

function serveFile({ world, headers }, name) {
  const bytes = world.media.get(name.replace(/\.\w+$/, ""))?.bytes;
  if (!bytes) return NOT_FOUND;
  const start = Number(/^bytes=(\d+)-$/.exec(headers.range ?? "")?.[1] ?? 0);
  const range = start > 0 && { "content-range": `bytes ${start}-${bytes.length - 1}/${bytes.length}` };
  return {
    status: range ? 206 : 200,
    body: bytes.subarray(start),
    headers: { "content-type": "image/png", etag: '"1"', ...range },
  };
}

const ROUTES = [
  ...PEOPLE_ROUTES,
  ...READ_ROUTES,
  ...WRITE_ROUTES,
  ...MARKER_ROUTES,
  ...LOGIN_ROUTES,
  ...RELATION_ROUTES,
  ...PROFILE_ROUTES,
  ["GET /files/:name", null, serveFile],
].map(([pattern, scope, handle]) => ({
  pattern: new RegExp(`^${pattern.replace(/:\w+/g, "([^/]+)")}$`),
  scope,
  handle,
}));

export async function parseBody(bytes, type = "") {
  if (type.includes("json")) return { body: JSON.parse(bytes), encoding: "json" };
  if (bytes.length === 0) return { body: {} };
  const body = {};
  for (const [name, value] of await new Response(bytes, { headers: { "content-type": type } }).formData()) {
    const [keys, isList] = [name.match(/\w+/g), name.endsWith("[]")];
    const key = keys.pop();
    let holder = body;
    for (const outer of keys) holder = holder[outer] ??= {};
    const plain =
      typeof value === "string"
        ? value
        : { name: value.name, type: value.type, bytes: Buffer.from(await value.arrayBuffer()) };
    holder[key] = isList ? [...(holder[key] ?? []), plain] : plain;
  }
  return { body, encoding: "form" };
}

export const findRoute = (line) => ROUTES.find(({ pattern }) => pattern.test(line));

export function route(request) {
  const { world, headers, line } = request;
  const found = findRoute(line);
  if (!found || world.quirks.missingEndpoints.some((name) => line.endsWith(name))) return NOT_FOUND;
  const grant = world.tokens.get(headers.authorization?.replace("Bearer ", ""));
  const { pattern, handle } = found;
  const scope = world.quirks.scopesInstead?.[found.scope] ?? found.scope;
  if (scope && !grant) return refuse(401, "The access token is invalid");
  if (scope && !grant.scopes.includes(scope) && !grant.scopes.includes(scope.replace(/:.*/, ""))) {
    return refuse(403, "This action is outside the authorized scopes");
  }
  return handle({ ...request, user: grant?.user }, ...pattern.exec(line).slice(1).map(decodeURIComponent));
}
