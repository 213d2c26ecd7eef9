// The streaming API. msync reads from an event only which timeline has changed, or which post is deleted.
import * as v from "valibot";
import { isLoopback } from "../formats/values/address.ts";
import { MsyncError } from "../model/errors.ts";
import { looksLikeId } from "../model/ids.ts";
import type { Software } from "../model/server.ts";
import type { Timeline, TimelineKind } from "../model/timeline.ts";
import type { Handshake } from "../net/websocket.ts";
import { parseJson } from "../store/disk/files.ts";
import { type Api, isWrongAnswer } from "./api.ts";
import { maybe, optionalText, tryParse } from "./lenient.ts";

const HOME_STREAM: TimelineKind[] = ["home", "notifications"];

/** The timelines that each kind of server has a stream for. */
const STREAMED: Record<Software, TimelineKind[]> = {
  mastodon: [...HOME_STREAM, "dms", "local", "list", "tag"],
  gotosocial: [...HOME_STREAM, "dms", "local", "list"],
  // Akkoma drops the list or tag from a subscription, and older Pleroma takes no subscriptions at all.
  akkoma: [...HOME_STREAM, "dms", "local"],
  pleroma: HOME_STREAM,
  // snac names a streaming address, and serves nothing there.
  snac: [],
  // Hollo names no address so far.
  hollo: HOME_STREAM,
  other: HOME_STREAM,
};

/** One stream, and the timeline whose changes it tells of. */
export interface Subscription {
  timeline: string;
  kind: TimelineKind;
  request: { stream: string; list?: string; tag?: string };
}

/** `listIdOf` knows a list's id once a sync has read that list. */
export function subscriptionsFor(
  software: Software,
  timelines: Timeline[],
  listIdOf: (timeline: Timeline) => string | undefined,
): Subscription[] {
  const hasHome = timelines.some(({ kind }) => kind === "home");
  return timelines.flatMap((timeline) => {
    const { name, kind, subject } = timeline;
    const list = listIdOf(timeline);
    const requests: Partial<Record<TimelineKind, Subscription["request"]>> = {
      home: { stream: "user" },
      // The stream of home has the notifications too.
      notifications: { stream: hasHome ? "user" : "user:notification" },
      dms: { stream: "direct" },
      local: { stream: "public:local" },
      list: list === undefined ? undefined : { stream: "list", list },
      tag: { stream: "hashtag", tag: subject },
    };
    const request = STREAMED[software].includes(kind) ? requests[kind] : undefined;
    return request ? { timeline: name, kind, request } : [];
  });
}

const addressSchema = v.object({
  configuration: maybe(v.object({ urls: maybe(v.object({ streaming: optionalText })) })),
  urls: maybe(v.object({ streaming_api: optionalText })),
});

/**
 * The streaming address that the server names, if any. It is not kept with the server's profile: the token goes
 * there, so it has to be this server's word of today.
 */
export async function fetchStreamAddress(api: Api): Promise<string | undefined> {
  for (const path of ["/api/v2/instance", "/api/v1/instance"]) {
    try {
      const { configuration, urls } = await api.get(path, addressSchema);
      const address = configuration?.urls?.streaming || urls?.streaming_api;
      if (address) return address;
    } catch (error) {
      if (!isWrongAnswer(error)) throw error;
    }
  }
  return undefined;
}

/** Where to connect, as an http or https URL. Throws if the token would be less safe there than with the server. */
export function streamUrl(address: string, server: URL): URL {
  const named = URL.canParse(address) ? new URL(address.replace(/^\s*ws/i, "http")) : undefined;
  if (!named || !/^https?:$/.test(named.protocol)) {
    throw new MsyncError("the server's streaming address is not a WebSocket URL");
  }
  const isSameMachine =
    named.hostname === server.hostname || (isLoopback(named.hostname) && isLoopback(server.hostname));
  if (named.protocol === "http:" && !(server.protocol === "http:" && isSameMachine)) {
    throw new MsyncError(`the server names ws://${named.host}, where the token would travel unencrypted`);
  }
  return new URL(
    `${named.origin}${named.pathname.replace(/(\/api\/v1\/streaming)?\/*$/, "")}/api/v1/streaming`,
  );
}

/** The first stream is named in the URL, which every server understands. The others are asked for by `messages`. */
export function openingOf(
  url: URL,
  software: Software,
  token: string,
  subscriptions: Subscription[],
): Handshake & { messages: string[] } {
  const [first = {}, ...others] = new Map(
    subscriptions.map(({ request }) => [JSON.stringify(request), request]),
  ).values();
  // These two ignore `Authorization` here, and read the token from the header that names a protocol.
  const isPleroma = software === "pleroma" || software === "akkoma";
  return {
    url: new URL(`?${new URLSearchParams(Object.entries<string>(first))}`, url),
    headers: isPleroma ? {} : { authorization: `Bearer ${token}` },
    protocols: isPleroma ? [token] : [],
    messages: others.map((request) => JSON.stringify({ type: "subscribe", ...request })),
  };
}

const messageSchema = v.object({
  event: optionalText,
  stream: maybe(v.array(v.string())),
  error: optionalText,
});

const deletionSchema = v.object({ event: v.literal("delete"), payload: v.string() });

/** The id of the post that a message says is deleted, whether its payload is the bare id or that as JSON. */
export function deletedIn(text: string): string | undefined {
  const id = tryParse(deletionSchema, parseJson(text))?.payload.replace(/^"(.*)"$/, "$1");
  return id && looksLikeId(id) ? id : undefined;
}

/** The timelines that a message has news of. `refused`: the server has turned a subscription down, without saying which. */
export function readMessage(text: string, subscriptions: Subscription[]): string[] | "refused" {
  const { event, stream, error } = tryParse(messageSchema, parseJson(text)) ?? {};
  if (error) return "refused";
  // Mastodon writes ["list", "7"], GoToSocial ["list:7"], and Akkoma ["user:ID"]. Old servers name no stream.
  const source = stream?.join(":").toLowerCase();
  const isConcerned = ({ kind, request }: Subscription): boolean => {
    if (kind === "notifications") return event === "notification";
    if (kind === "dms" && event === "conversation") return true;
    const name = Object.values(request).join(":").toLowerCase();
    return event === "update" && (source === undefined || `${source}:`.startsWith(`${name}:`));
  };
  return subscriptions.filter(isConcerned).map(({ timeline }) => timeline);
}
