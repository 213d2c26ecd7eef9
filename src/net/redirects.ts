import type { Headers } from "./transport.ts";

export const MAX_REDIRECTS = 5;

/** Where an answer sends the client, if it is a redirect to a web address. */
export function redirectTarget(from: URL, status: number, headers: Headers): URL | undefined {
  const { location } = headers;
  if (![301, 302, 303, 307, 308].includes(status) || !location || !URL.canParse(location, from.href)) {
    return undefined;
  }
  const target = new URL(location, from);
  return /^https?:$/.test(target.protocol) ? target : undefined;
}
