import * as v from "valibot";
import { type HtmlNode, parseHtml } from "../formats/html/tree.ts";
import { allowsPlainHttp, type Handle, isLoopback, parseServerUrl } from "../formats/values/address.ts";
import { isWebUrl } from "../model/ids.ts";
import { LinkError } from "../net/errors.ts";
import type { Link } from "../net/link.ts";
import { MAX_REDIRECTS, redirectTarget } from "../net/redirects.ts";
import { parseJson } from "../store/disk/files.ts";
import { listOf, text, tryParse } from "./lenient.ts";

const webFingerSchema = v.object({ links: listOf(v.object({ rel: text, href: text })) });

/**
 * Finds the API's base URL for a handle, whose host need not be the server's. It tries WebFinger, then the
 * host-meta document, and falls back on the handle's own host.
 */
export async function discoverServer(link: Link, { user, host }: Handle): Promise<string> {
  const origin = await reachableOrigin(link, host);
  const resource = encodeURIComponent(`acct:${user}@${host}`);
  const direct = await hostInWebFinger(link, `${origin}/.well-known/webfinger?resource=${resource}`);
  if (direct) return direct;
  const template = lrddTemplate(
    parseHtml((await fetchDocument(link, `${origin}/.well-known/host-meta`)) ?? ""),
  );
  if (!template || !isWebUrl(template)) return origin;
  return (
    (await hostInWebFinger(link, template.replace("{uri}", resource))) ??
    parseServerUrl(new URL(template).origin)
  );
}

/**
 * The host's https origin. A loopback or .onion host that cannot be reached over https gets plain http
 * instead.
 */
async function reachableOrigin(link: Link, host: string): Promise<string> {
  const url = new URL(`https://${host}/.well-known/host-meta`);
  if (!allowsPlainHttp(url.hostname)) return url.origin;
  try {
    await link.fetch({ url, method: "GET", headers: {} }, "general");
    return url.origin;
  } catch (error) {
    if (!(error instanceof LinkError) || error.failure === "untrusted") throw error;
    return `http://${host}`;
  }
}

async function hostInWebFinger(link: Link, address: string): Promise<string | undefined> {
  const links = tryParse(webFingerSchema, parseJson(await fetchDocument(link, address)))?.links;
  const self = links?.find(({ rel, href }) => rel === "self" && isWebUrl(href));
  return self && parseServerUrl(new URL(self.href).origin);
}

/**
 * Fetches a discovery document. The request carries no secret, so it may be redirected to another host. It is
 * never redirected from outside to a loopback address, nor to plain http where that is not allowed.
 */
async function fetchDocument(link: Link, address: string): Promise<string | undefined> {
  const start = new URL(address);
  let url: URL | undefined = start;
  for (let redirects = 0; url && redirects <= MAX_REDIRECTS; redirects++) {
    const isAllowed = isLoopback(url.hostname)
      ? isLoopback(start.hostname)
      : url.protocol === "https:" || allowsPlainHttp(url.hostname);
    if (!isAllowed) return undefined;
    const request = {
      url,
      method: "GET",
      headers: { accept: "application/jrd+json, application/xrd+xml, */*" },
    } as const;
    const answer = await link.retrying(true, () => link.fetch(request, "general"));
    if (answer.status === 200) return answer.text;
    url = redirectTarget(request.url, answer.status, answer.headers);
  }
  return undefined;
}

function lrddTemplate(nodes: HtmlNode[]): string | undefined {
  const elements = nodes.filter((node) => typeof node !== "string");
  return elements
    .map(({ attributes, children }) =>
      attributes.rel === "lrdd" ? attributes.template : lrddTemplate(children),
    )
    .find(Boolean);
}
