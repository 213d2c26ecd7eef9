// How the user stands with other accounts.
import * as v from "valibot";
import type { RelationDetails } from "../model/people.ts";
import type { Api } from "./api.ts";
import { flag, id, maybe } from "./lenient.ts";

/** It is loose, since servers add ties of their own, which `queue whois` tells of. */
const relationshipSchema = v.looseObject({
  id,
  following: flag,
  followed_by: flag,
  requested: flag,
  // snac and Mastodon before 4.1 do not tell this.
  requested_by: maybe(v.boolean()),
  showing_reblogs: maybe(v.boolean()),
  notifying: maybe(v.boolean()),
  languages: maybe(v.array(v.string())),
  muting_notifications: maybe(v.boolean()),
});

export type Relationship = v.InferOutput<typeof relationshipSchema> & RelationDetails;

/** A server may leave some out: snac answers only for one. */
export function getRelationships(api: Api, ids: string[]): Promise<Relationship[]> {
  return api.get("accounts/relationships", v.array(relationshipSchema), { "id[]": ids });
}

/** Empty if the server tells nothing of that account. */
export async function getRelationship(api: Api, accountId: string): Promise<Partial<Relationship>> {
  return (await getRelationships(api, [accountId]))[0] ?? {};
}
