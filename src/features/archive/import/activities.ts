// The parts of Mastodon's ActivityPub JSON that an import uses. Whatever is not named here is dropped as it is
// read, and with it the private key that `actor.json` can hold.

import * as v from "valibot";
import { parseHandle } from "../../../formats/values/address.ts";
import { count, entity, flag, listOf, maybe, optionalText, text } from "../../../mastodon/lenient.ts";
import { isWebUrl } from "../../../model/ids.ts";

const webUrl = v.pipe(v.string(), v.check(isWebUrl));
const time = v.pipe(
  v.string(),
  v.check((value) => /^\d{4}-\d\d-\d\dT/.test(value) && !Number.isNaN(Date.parse(value))),
  v.transform((value) => new Date(value).toISOString()),
);
const total = maybe(entity({ totalItems: count }, ({ totalItems }) => totalItems));

/** ActivityPub lets a list of one be written without its brackets. */
function oneOrMany<Output>(schema: v.GenericSchema<unknown, Output>): v.GenericSchema<unknown, Output[]> {
  const asList = v.transform((value: unknown): unknown => [value].flat());
  return v.fallback(v.pipe(v.unknown(), asList, listOf(schema)), () => []);
}

const tags = oneOrMany(
  v.object({ type: text, name: text, href: text, icon: maybe(v.object({ url: webUrl })) }),
);
const addressees = { to: oneOrMany(v.string()), cc: oneOrMany(v.string()) };
const pollOptions = listOf(v.object({ name: text, replies: total }));

export const actorSchema = v.pipe(
  v.object({
    id: webUrl,
    preferredUsername: v.pipe(v.string(), v.nonEmpty()),
    webfinger: optionalText,
    name: text,
    url: maybe(webUrl),
    followers: optionalText,
    tag: tags,
  }),
  v.transform((actor) => {
    const { host, origin } = new URL(actor.id);
    // A server's handles can have another domain than its pages. Only newer archives say which.
    const handleHost = parseHandle(actor.webfinger?.replace(/^acct:/, "") ?? "")?.host ?? host;
    return {
      ...actor,
      origin,
      hosts: [handleHost, host],
      handle: `${actor.preferredUsername}@${handleHost}`,
    };
  }),
);

const noteSchema = v.object({
  id: webUrl,
  type: v.picklist(["Note", "Question", "Article"]),
  url: maybe(webUrl),
  published: maybe(time),
  updated: maybe(time),
  ...addressees,
  directMessage: flag,
  localOnly: maybe(v.boolean()),
  summary: text,
  sensitive: flag,
  content: text,
  contentMap: maybe(v.record(v.string(), text)),
  inReplyTo: optionalText,
  attachment: oneOrMany(
    v.object({
      type: text,
      mediaType: text,
      url: optionalText,
      href: maybe(webUrl),
      name: optionalText,
      blurhash: optionalText,
    }),
  ),
  tag: tags,
  oneOf: pollOptions,
  anyOf: pollOptions,
  endTime: maybe(time),
  closed: maybe(time),
  votersCount: maybe(v.number()),
  likes: total,
  shares: total,
});

const common = { published: maybe(time), ...addressees };

export const activitySchema = v.variant("type", [
  v.object({ type: v.literal("Create"), ...common, object: noteSchema }),
  // A boost of one's own private post has the post inside. Any other has only its address.
  v.object({ type: v.literal("Announce"), id: webUrl, ...common, object: v.union([v.string(), noteSchema]) }),
]);

export type Actor = v.InferOutput<typeof actorSchema>;
export type Note = v.InferOutput<typeof noteSchema>;
export type Activity = v.InferOutput<typeof activitySchema>;

/**
 * Splits a post's address into its author's address and its id, which is the id that the API uses too. The author's
 * is `/users/NAME`, or for a newer account `/ap/users/NUMBER`.
 */
export function splitPostUrl(url: string): { author: string; id: string } | undefined {
  const [, author, id] = /^(https?:\/\/.+)\/statuses\/(\w{1,40})(?:\/activity)?$/.exec(url) ?? [];
  return author && id ? { author, id } : undefined;
}

export function postUrlOf(activity: Activity): string {
  return activity.type === "Create" ? activity.object.id : activity.id;
}

export function isAddressOf({ id, origin, preferredUsername }: Actor, author: string): boolean {
  return author === id || author === `${origin}/users/${preferredUsername}`;
}
