import { createHash } from "node:crypto";
import * as v from "valibot";
import { type Api, isWrongAnswer } from "./api.ts";
import { listOf } from "./lenient.ts";

/**
 * msync uses 21 of the narrower scopes, but naming them makes the authorization address too long. Mastodon keeps
 * that address in a cookie while the user signs in, and the cookie then outgrows nginx's default buffer.
 */
export const SCOPES = "read write";

export const APP_NAME = "msync";
const OUT_OF_BAND = "urn:ietf:wg:oauth:2.0:oob";

export interface App {
  clientId: string;
  clientSecret: string;
  /** The PKCE secret, where the server offers PKCE. */
  verifier?: string;
}

export async function offersPkce(api: Api): Promise<boolean> {
  try {
    const metadata = await api.once({
      path: "/.well-known/oauth-authorization-server",
      schema: v.object({ code_challenge_methods_supported: listOf(v.string()) }),
    });
    return metadata.code_challenge_methods_supported.includes("S256");
  } catch (error) {
    // Servers without the document answer 404, or their front page.
    if (isWrongAnswer(error)) return false;
    throw error;
  }
}

export async function registerApp(api: Api): Promise<App> {
  const body = new URLSearchParams({ client_name: APP_NAME, redirect_uris: OUT_OF_BAND, scopes: SCOPES });
  const app = await api.repeating({
    method: "POST",
    path: "apps",
    body,
    schema: v.object({ client_id: v.string(), client_secret: v.string() }),
  });
  return { clientId: app.client_id, clientSecret: app.client_secret };
}

export function authorizationUrl(baseUrl: string, app: App): string {
  const query = new URLSearchParams({
    response_type: "code",
    client_id: app.clientId,
    redirect_uri: OUT_OF_BAND,
    scope: SCOPES,
  });
  if (app.verifier) {
    query.set("code_challenge", createHash("sha256").update(app.verifier).digest("base64url"));
    query.set("code_challenge_method", "S256");
  }
  return `${baseUrl}/oauth/authorize?${query.toString().replaceAll("+", "%20")}`;
}

export async function exchangeCode(api: Api, app: App, code: string): Promise<string> {
  const body = new URLSearchParams({
    grant_type: "authorization_code",
    code,
    client_id: app.clientId,
    client_secret: app.clientSecret,
    redirect_uri: OUT_OF_BAND,
    ...(app.verifier && { code_verifier: app.verifier }),
  });
  return (
    await api.repeating({
      method: "POST",
      path: "/oauth/token",
      body,
      schema: v.object({ access_token: v.string() }),
    })
  ).access_token;
}
