import * as v from "valibot";
import type { Person } from "../model/people.ts";
import { type Api, isRefusal, isWrongAnswer } from "./api.ts";
import { entity, id, maybe, optionalText, text } from "./lenient.ts";

/** The `handle` of an account on the user's own server may still lack its domain. */
export const personSchema: v.GenericSchema<unknown, Person> = entity(
  {
    id,
    acct: v.pipe(v.string(), v.nonEmpty()),
    // Pleroma and Akkoma give the full handle here.
    fqn: optionalText,
    display_name: text,
    url: optionalText,
    mute_expires_at: optionalText,
  },
  ({ id, acct, fqn, display_name, url, mute_expires_at }) => ({
    id,
    handle: acct.includes("@") ? acct : (fqn ?? acct),
    name: display_name,
    url,
    mute_expires_at,
  }),
);

/** How many follows and followers the user's own profile claims. */
export async function getOwnCounts(api: Api): Promise<{ follows?: number; followers?: number }> {
  const schema = v.object({ id, following_count: maybe(v.number()), followers_count: maybe(v.number()) });
  const account = await api.get("accounts/verify_credentials", schema);
  return { follows: account.following_count, followers: account.followers_count };
}

const domainSchema = v.object({ version: v.string(), domain: optionalText, uri: optionalText });

/** The domain in the handles of the server's own accounts, which need not be the host that serves the API. */
export async function getLocalDomain(api: Api): Promise<string | undefined> {
  for (const path of ["/api/v2/instance", "/api/v1/instance"]) {
    try {
      const { domain, uri } = await api.get(path, domainSchema);
      return (domain ?? uri)?.replace(/^https?:\/\/|\/$/g, "");
    } catch (error) {
      if (!(path.includes("v2") ? isWrongAnswer(error) : isRefusal(error, 401, 403, 404))) throw error;
    }
  }
  return undefined;
}
