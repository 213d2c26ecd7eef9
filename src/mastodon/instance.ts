import * as v from "valibot";
import { DEFAULT_LIMITS, type Limits, type ServerProfile, type Software } from "../model/server.ts";
import { type Api, isRefusal, isWrongAnswer } from "./api.ts";
import { entity, listOf, maybe, text } from "./lenient.ts";

const limit = maybe(v.pipe(v.number(), v.minValue(1)));
const pollFields = { max_options: limit, min_expiration: maybe(v.number()), max_expiration: limit };

const instanceFields = {
  version: v.string(),
  source_url: text,
  configuration: maybe(
    v.object({
      statuses: maybe(
        v.object({ max_characters: limit, max_media_attachments: limit, characters_reserved_per_url: limit }),
      ),
      media_attachments: maybe(
        v.object({
          image_size_limit: limit,
          video_size_limit: limit,
          description_limit: limit,
          supported_mime_types: listOf(v.string()),
        }),
      ),
      polls: maybe(v.object({ ...pollFields, max_characters_per_option: limit })),
    }),
  ),
  // Pleroma and Akkoma have these instead.
  max_toot_chars: limit,
  max_media_attachments: limit,
  upload_limit: limit,
  description_limit: limit,
  poll_limits: maybe(v.object({ ...pollFields, max_option_chars: limit })),
};

export const instanceSchema: v.GenericSchema<unknown, ServerProfile> = entity(instanceFields, (instance) => {
  const { software, version } = identify(instance.version, instance.source_url);
  const { statuses, media_attachments: media, polls } = instance.configuration ?? {};
  const isPleroma = software === "pleroma" || software === "akkoma";
  const told: Partial<Limits> = {
    characters: statuses?.max_characters ?? instance.max_toot_chars,
    counting: software === "gotosocial" ? "codepoints" : isPleroma ? "graphemes" : "mastodon",
    charactersPerUrl: statuses?.characters_reserved_per_url,
    attachments:
      statuses?.max_media_attachments ?? instance.max_media_attachments ?? (isPleroma ? 1000 : undefined),
    imageBytes: media?.image_size_limit ?? instance.upload_limit,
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
  return { software, version, limits: { ...DEFAULT_LIMITS, ...known } };
});

/** Most servers claim a Mastodon version and add their own name. */
function identify(claimed: string, sourceUrl: string): { software: Software; version: string } {
  const [, name, version = ""] = /(snac|pleroma|akkoma)[ /]?([\d.]*)/i.exec(claimed) ?? [];
  if (name) return { software: name.toLowerCase() as Software, version };
  const own = /^(?:3\.5\.3\+)?(0\.\d+[\d.]*)/.exec(claimed)?.[1];
  if (/gotosocial/i.test(sourceUrl) || (own && !sourceUrl)) {
    return { software: "gotosocial", version: own ?? claimed };
  }
  const isMastodon =
    /^[2-9]\.\d+\.\d+\S*$/.test(claimed) &&
    (sourceUrl === "" || /mastodon|glitch|hometown/i.test(sourceUrl + claimed));
  return { software: isMastodon ? "mastodon" : "other", version: claimed };
}

export const UNKNOWN_SERVER: ServerProfile = {
  software: "other",
  version: "unknown",
  limits: DEFAULT_LIMITS,
};

/** Undefined when the server has neither document. */
export async function fetchProfile(api: Api): Promise<ServerProfile | undefined> {
  for (const path of ["/api/v2/instance", "/api/v1/instance"]) {
    try {
      return await api.get(path, instanceSchema);
    } catch (error) {
      // A server without the newer document may answer anything for it.
      if (!(path.includes("v2") ? isWrongAnswer(error) : isRefusal(error))) throw error;
    }
  }
  return undefined;
}
