import * as v from "valibot";
import { DEFAULT_LIMITS, type Limits, type ServerProfile, type Software } from "../model/server.ts";
import type { KnownServer } from "../model/state.ts";
import { type Api, isRefusal, isWrongAnswer } from "./api.ts";
import { entity, listOf, maybe, optionalText, text } from "./lenient.ts";

const limit = maybe(v.pipe(v.number(), v.minValue(1)));
const pollFields = { max_options: limit, min_expiration: maybe(v.number()), max_expiration: limit };

const feedAccess = maybe(v.object({ local: optionalText, remote: optionalText }));

const instanceFields = {
  version: v.string(),
  source_url: text,
  api_versions: maybe(v.object({ mastodon: v.number() })),
  configuration: maybe(
    v.object({
      statuses: maybe(
        v.object({
          max_characters: limit,
          max_media_attachments: limit,
          characters_reserved_per_url: limit,
          supported_mime_types: listOf(v.string()),
        }),
      ),
      media_attachments: maybe(
        v.object({
          image_size_limit: limit,
          image_matrix_limit: limit,
          video_size_limit: limit,
          description_limit: limit,
          supported_mime_types: listOf(v.string()),
        }),
      ),
      polls: maybe(v.object({ ...pollFields, max_characters_per_option: limit })),
      timelines_access: maybe(v.object({ live_feeds: feedAccess, hashtag_feeds: feedAccess })),
    }),
  ),
  // Pleroma and Akkoma give their limits in the following fields, instead of under `configuration`.
  pleroma: maybe(v.object({ metadata: v.object({ post_formats: listOf(v.string()) }) })),
  max_toot_chars: limit,
  max_media_attachments: limit,
  upload_limit: limit,
  description_limit: limit,
  poll_limits: maybe(v.object({ ...pollFields, max_option_chars: limit })),
};

export const instanceSchema: v.GenericSchema<unknown, KnownServer> = entity(instanceFields, (instance) => {
  const { software, version } = identify(
    instance.version,
    instance.source_url,
    instance.api_versions !== undefined,
  );
  const { statuses, media_attachments: media, polls } = instance.configuration ?? {};
  const isPleroma = software === "pleroma" || software === "akkoma";
  const told: Partial<Limits> = {
    characters: statuses?.max_characters ?? instance.max_toot_chars,
    counting: software === "gotosocial" ? "codepoints" : isPleroma ? "graphemes" : "mastodon",
    charactersPerUrl: statuses?.characters_reserved_per_url,
    attachments:
      statuses?.max_media_attachments ?? instance.max_media_attachments ?? (isPleroma ? 1000 : undefined),
    imageBytes: media?.image_size_limit ?? instance.upload_limit,
    imagePixels: media?.image_matrix_limit,
    videoBytes: media?.video_size_limit ?? instance.upload_limit,
    descriptionCharacters:
      media?.description_limit ?? instance.description_limit ?? (isPleroma ? 5000 : undefined),
    mimeTypes: media?.supported_mime_types.length && !isPleroma ? media.supported_mime_types : undefined,
    pollOptions: polls?.max_options ?? instance.poll_limits?.max_options,
    pollOptionCharacters: polls?.max_characters_per_option ?? instance.poll_limits?.max_option_chars,
    pollMinSeconds: polls?.min_expiration ?? instance.poll_limits?.min_expiration,
    pollMaxSeconds: polls?.max_expiration ?? instance.poll_limits?.max_expiration,
  };
  const known = Object.fromEntries(Object.entries(told).filter(([, value]) => value !== undefined));
  const contentTypes = [statuses?.supported_mime_types, instance.pleroma?.metadata.post_formats].find(
    (types) => types?.length,
  );
  const access = instance.configuration?.timelines_access;
  return {
    software,
    version,
    limits: { ...DEFAULT_LIMITS, ...known },
    contentTypes,
    localFeedAccess: access?.live_feeds?.local,
    closedTagFeeds: closedAmong(access?.hashtag_feeds),
    closedLiveFeeds: closedAmong(access?.live_feeds),
  };
});

function closedAmong(access: { local?: string; remote?: string } | undefined): KnownServer["closedTagFeeds"] {
  const closed = (["local", "remote"] as const).filter((origin) => access?.[origin] === "disabled");
  return closed.length > 0 ? closed : undefined;
}

/**
 * Works out which software a server runs. Most servers give a Mastodon version as theirs, and add their own
 * name to it.
 */
function identify(
  claimed: string,
  sourceUrl: string,
  hasApiVersion: boolean,
): { software: Software; version: string } {
  const [, name, version = ""] = /(snac|pleroma|akkoma)[ /]?([\d.]*)/i.exec(claimed) ?? [];
  if (name) return { software: name.toLowerCase() as Software, version };
  // Hollo and GoToSocial both count their versions from 0, and only Hollo has `api_versions`.
  const own = /^(?:3\.5\.3\+)?(0\.\d+[\d.]*)/.exec(claimed)?.[1];
  if (/\/hollo\b/i.test(sourceUrl)) return { software: "hollo", version: claimed };
  if (/gotosocial/i.test(sourceUrl) || (own && !sourceUrl && !hasApiVersion)) {
    return { software: "gotosocial", version: own ?? claimed };
  }
  // A Mastodon admin can point `source_url` at a fork with any name, so a plain version of 4 or later
  // together with `api_versions` counts as Mastodon too. Other servers that have `api_versions` do not match,
  // since they have version numbers of their own or add their name in brackets.
  const isMastodon =
    /^[2-9]\.\d+\.\d+\S*$/.test(claimed) &&
    (sourceUrl === "" ||
      /mastodon|glitch|hometown/i.test(sourceUrl + claimed) ||
      (hasApiVersion && /^[4-9]/.test(claimed)));
  return { software: isMastodon ? "mastodon" : "other", version: claimed };
}

export const UNKNOWN_SERVER: ServerProfile = {
  software: "other",
  version: "unknown",
  limits: DEFAULT_LIMITS,
};

/**
 * The server's software, version and limits. Undefined if it has neither version of the instance endpoint.
 */
export async function fetchProfile(api: Api): Promise<KnownServer | undefined> {
  for (const path of ["/api/v2/instance", "/api/v1/instance"]) {
    try {
      return await api.get(path, instanceSchema);
    } catch (error) {
      // A server without the v2 endpoint may answer it with anything, even a web page or a 5xx.
      if (!(path.includes("v2") ? isWrongAnswer(error) : isRefusal(error))) throw error;
    }
  }
  return undefined;
}
