import type { RefusedError } from "../../mastodon/errors.ts";

const GONE_OR_LACKING = "what it names is gone, or the server cannot do this through its API";

/** What a status means, for the servers and proxies that do not say. */
const MEANINGS: Record<number, string> = {
  400: "it could not make sense of the request; its web pages may be able to do this",
  403: "it does not allow you to do this; its web pages may say why",
  404: GONE_OR_LACKING,
  405: "it cannot do this through its API; its web pages may be able to",
  410: GONE_OR_LACKING,
  413: "it is too large for the server or a proxy in front of it; make it smaller, or ask the admin to raise the limit",
};

/** The reason for which a refused entry is held. It is never a status alone. */
export function holdReasonFor({ status, reason, message }: RefusedError): string {
  // For these two, servers' own words say no more than the status does.
  if (reason && status !== 404 && status !== 413) return message;
  return `${message}: ${MEANINGS[status] ?? "it has refused this without giving a reason; its web pages may give one"}`;
}
