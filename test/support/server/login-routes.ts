import { createHash } from "node:crypto";
import { mastodonFields } from "./mastodon-fields.ts";
import { NOT_FOUND, refuse } from "./read-routes.ts";

function registerApp(request) {
  const { world, body } = request;
  const app = {
    // As long as Mastodon's.
    client_id: `client-${++world.sequence}`.padEnd(43, "x"),
    client_secret: `secret-${world.sequence}`,
    scopes: body.scopes,
  };
  world.apps = [...(world.apps ?? []), app];
  return { json: { ...mastodonFields(request, "app", body), ...app, scopes: app.scopes.split(" ") } };
}

/** The user's half of OAuth: opening the printed URL in a browser. Returns the code that the page shows. */
export function authorize(world, printed, name) {
  const [address] = /http\S+\/oauth\/authorize\S+/.exec(printed);
  // Mastodon keeps the address in a cookie while the user signs in, which has to fit into nginx's buffer.
  if (address.length > 590) throw new Error("502 Bad Gateway");
  const query = new URL(address).searchParams;
  const app = world.apps.find(({ client_id }) => client_id === query.get("client_id"));
  if (
    query
      .get("scope")
      .split(" ")
      .some((scope) => !app.scopes.split(" ").includes(scope))
  ) {
    throw new Error("The scopes exceed the app's");
  }
  // Mastodon's codes can start with a dash.
  app.grant = {
    code: `-aCode${++world.sequence}`,
    name,
    scopes: query.get("scope"),
    challenge: query.get("code_challenge"),
  };
  return app.grant.code;
}

function issueToken(request) {
  const { world, body } = request;
  const app = world.apps?.find(
    ({ client_id, client_secret }) => client_id === body.client_id && client_secret === body.client_secret,
  );
  const grant = app?.grant;
  const challenge = body.code_verifier
    ? createHash("sha256").update(body.code_verifier).digest("base64url")
    : null;
  if (!grant || grant.code !== body.code || grant.challenge !== challenge) {
    return refuse(400, "invalid_grant");
  }
  app.grant = undefined;
  const access_token = world.issueToken(grant.name, grant.scopes);
  return { json: { access_token, token_type: "Bearer", ...mastodonFields(request, "token", grant.scopes) } };
}

function webFinger({ world, query, origin }) {
  const name = /^acct:([^@]+)@/.exec(query.get("resource"))?.[1];
  return world.users.has(name)
    ? {
        json: {
          links: [{ rel: "self", type: "application/activity+json", href: `${origin}/users/${name}` }],
        },
      }
    : NOT_FOUND;
}

function oauthMetadata(request) {
  const json = { ...mastodonFields(request, "oauthServer"), code_challenge_methods_supported: ["S256"] };
  return request.world.quirks.hasPkce ? { json } : NOT_FOUND;
}

export const LOGIN_ROUTES = [
  ["GET /.well-known/webfinger", null, webFinger],
  ["GET /.well-known/oauth-authorization-server", null, oauthMetadata],
  ["POST /api/v1/apps", null, registerApp],
  ["POST /oauth/token", null, issueToken],
];
