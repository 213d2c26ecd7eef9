// The JSON in the frames. docs/design/relay.md says which frame follows which.
import * as v from "valibot";
import { MsyncError, messageOf } from "../../model/errors.ts";
import { isWebUrl } from "../../model/ids.ts";
import { parseJson } from "../../store/disk/files.ts";
import {
  ForbiddenAddressError,
  LINK_FAILURES,
  LinkError,
  TooLargeError,
  TurnedAwayError,
} from "../errors.ts";
import { type Frame, ProtocolError } from "./wire.ts";

const count = v.pipe(v.number(), v.safeInteger(), v.minValue(0));
const url = v.pipe(v.string(), v.check(isWebUrl));
const texts = v.record(v.string(), v.string());
const timeoutMs = v.pipe(v.number(), v.minValue(1));

export const requestSchema = v.object({
  /** The requests of one session share their connections, until a `close` frame with this number. */
  session: count,
  timeoutMs,
  reusesConnections: v.boolean(),
  url,
  method: v.picklist(["GET", "POST", "PUT", "PATCH", "DELETE"]),
  headers: texts,
  publicOnly: v.boolean(),
  body: v.optional(v.string()),
  /** The body follows in `data` frames. */
  uploadBytes: v.optional(count),
  /** The headers of the answer to pass on, and whether to do that before its body has come. */
  wantedHeaders: v.array(v.string()),
  wantsHeadersFirst: v.boolean(),
  /** See `packFields`. */
  fields: v.optional(
    v.array(
      v.object({
        fields: v.record(v.string(), v.union([v.literal(true), count])),
        wholeIf: v.optional(v.object({ name: v.string(), values: v.array(v.string()) })),
      }),
    ),
  ),
  file: v.optional(v.object({ credit: count, shrinksUpTo: v.optional(count) })),
});
export type RelayedRequest = v.InferOutput<typeof requestSchema>;

export const streamSchema = v.object({
  url,
  server: url,
  headers: texts,
  protocols: v.array(v.string()),
  messages: v.array(v.string()),
  timeoutMs,
});
export type RelayedStream = v.InferOutput<typeof streamSchema>;

export const startSchema = v.object({ status: count, headers: texts, isShrunk: v.optional(v.boolean()) });
export const creditSchema = v.object({ taken: count, limit: count });

const PLAIN_ERRORS = {
  forbidden: ForbiddenAddressError,
  "too large": TooLargeError,
  "turned away": TurnedAwayError,
};

export const failureSchema = v.object({
  kind: v.picklist([...LINK_FAILURES, "forbidden", "too large", "turned away", "other"]),
  message: v.pipe(v.string(), v.maxLength(2000)),
  sent: v.boolean(),
  stale: v.boolean(),
});
type Failure = v.InferOutput<typeof failureSchema>;

export function contentOf<Schema extends v.GenericSchema>(
  { kind, body }: Frame,
  schema: Schema,
): v.InferOutput<Schema> {
  const result = v.safeParse(schema, parseJson(body.toString()));
  // valibot's own words would quote the value, which may be a token.
  if (!result.success) throw new ProtocolError(`a ${kind} frame is malformed`);
  return result.output;
}

/** What is not known to have stayed at the relay counts as sent. */
export function describeFailure(error: unknown): Failure {
  const message = messageOf(error).slice(0, 2000);
  const [plain] = Object.entries(PLAIN_ERRORS).find(([, Kind]) => error instanceof Kind) ?? [];
  const { failure, sent, stale } =
    error instanceof LinkError ? error : { failure: undefined, sent: true, stale: false };
  const kind =
    (plain as Failure["kind"] | undefined) ?? failure ?? (error instanceof MsyncError ? "other" : "cut");
  return { kind, message, sent, stale };
}

/** The error that the same request would have met if it had been made from here. */
export function errorOf({ kind, message, sent, stale }: Failure): Error {
  if (kind === "other") return new MsyncError(message);
  if (kind === "forbidden" || kind === "too large") return new PLAIN_ERRORS[kind](message);
  const placed = `${message} That was between the relay and the server.`;
  return kind === "turned away" ? new TurnedAwayError(placed) : new LinkError(kind, placed, { sent, stale });
}
