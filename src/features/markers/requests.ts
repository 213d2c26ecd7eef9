import * as v from "valibot";
import type { Api, Call } from "../../mastodon/api.ts";
import { RefusedError } from "../../mastodon/errors.ts";
import { entity, id } from "../../mastodon/lenient.ts";
import type { MarkedTimeline, Markers } from "../../model/markers.ts";
import { LinkError } from "../../net/errors.ts";

/**
 * Unlike other answers, this one is read strictly: a marker that was taken for missing would be overwritten.
 * For "nothing read yet", Mastodon has 0, and Akkoma an empty id or null.
 */
const markerSchema = v.nullish(
  entity({ last_read_id: v.nullable(v.union([id, v.literal("")])) }, ({ last_read_id }) =>
    last_read_id && last_read_id !== "0" ? last_read_id : undefined,
  ),
);
const markersSchema: v.GenericSchema<unknown, Markers> = entity(
  { home: markerSchema, notifications: markerSchema, error: v.optional(v.never()) },
  ({ home, notifications }) => ({ home: home ?? undefined, notifications: notifications ?? undefined }),
);

/** A 501 is turned into a refusal, since asking again would only hold up every sync with such a server. */
function ask(api: Api, call: Omit<Call<Markers>, "path" | "schema">): Promise<Markers> {
  return api.link.retrying(call.method !== "POST", async () => {
    try {
      return (await api.attempt({ ...call, path: "markers", schema: markersSchema })).value;
    } catch (error) {
      throw error instanceof LinkError && error.status === 501 ? new RefusedError(501, "", false) : error;
    }
  });
}

export function getMarkers(api: Api, timelines: MarkedTimeline[]): Promise<Markers> {
  return ask(api, { query: { "timeline[]": timelines } });
}

/**
 * Gives the markers that the server has kept. No server refuses to move a marker back, so this is never repeated:
 * another app may have moved on meanwhile. It goes as JSON, which is all that Hollo takes.
 */
export function setMarkers(api: Api, markers: Markers, beforeSending: () => void): Promise<Markers> {
  const body = Object.fromEntries(
    Object.entries(markers).map(([name, last]) => [name, { last_read_id: last }]),
  );
  return ask(api, { method: "POST", body, beforeSending });
}
