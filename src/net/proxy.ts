import net from "node:net";
import querystring from "node:querystring";
import tls from "node:tls";
import ipaddr from "ipaddr.js";
import { SocksClient } from "socks";
import { Client } from "undici";
import { isLoopback, parseProxyUrl } from "../formats/values/address.ts";
import { messageOf } from "../model/errors.ts";
import { HOUR } from "../model/time.ts";
import { TurnedAwayError } from "./errors.ts";

export function bareHost(url: URL): string {
  return url.hostname.replace(/^\[|\]$/g, "");
}

export function portOf(url: URL): number {
  return Number(url.port) || ({ "https:": 443, "http:": 80 }[url.protocol] ?? 1080);
}

function fromEnvironment(name: string): string | undefined {
  return process.env[name.toLowerCase()] || process.env[name] || undefined;
}

/**
 * The proxy to use for a URL, if any. One that is `configured` for the account always applies. Otherwise the
 * environment decides, and only then does `NO_PROXY` count.
 */
export function proxyFor(url: URL, configured: string | undefined): URL | undefined {
  if (configured) return parseProxyUrl(configured);
  const names = url.protocol === "https:" ? ["HTTPS_PROXY", "ALL_PROXY"] : ["HTTP_PROXY", "ALL_PROXY"];
  // If only HTTPS_PROXY is set, use it for plain http too. Otherwise a post with an http:// link to its media
  // would make msync bypass the proxy and reveal the user's address.
  if (!isLoopback(url.hostname)) names.push("HTTPS_PROXY");
  const address = names.map(fromEnvironment).find(Boolean);
  const exceptions =
    fromEnvironment("NO_PROXY")
      ?.toLowerCase()
      .split(/[\s,]+/) ?? [];
  return address && !exceptions.some((exception) => isExcepted(url, exception))
    ? parseProxyUrl(address)
    : undefined;
}

/**
 * Whether one item of `NO_PROXY` covers the URL. As in curl, a name covers its subdomains, and an address may
 * have a prefix length.
 */
function isExcepted(url: URL, exception: string): boolean {
  const host = bareHost(url);
  if (ipaddr.isValidCIDR(exception) && net.isIP(host)) {
    const [address, range] = [ipaddr.parse(host), ipaddr.parseCIDR(exception)];
    return address.kind() === range[0].kind() && address.match(range);
  }
  const name = exception.replace(/^\*?\./, "");
  const forms = [host, url.hostname, `${url.hostname}:${portOf(url)}`];
  return (
    exception === "*" || (name !== "" && forms.some((form) => form === name || form.endsWith(`.${name}`)))
  );
}

/** Turns a connection to the proxy into one to the target. The proxy resolves the name, as Tor needs. */
export async function tunnel(socket: net.Socket, proxy: URL, target: URL): Promise<net.Socket> {
  // As in curl, a % that begins no escape stands for itself.
  const [user, password] = [querystring.unescape(proxy.username), querystring.unescape(proxy.password)];
  if (proxy.protocol.startsWith("socks")) {
    const connection = await SocksClient.createConnection({
      command: "connect",
      existing_socket: socket,
      proxy: {
        type: 5,
        host: bareHost(proxy),
        port: portOf(proxy),
        userId: user || undefined,
        password: password || undefined,
      },
      destination: { host: bareHost(target), port: portOf(target) },
      // The caller's watchdog is the real time limit. The socks package never clears its timer, which keeps
      // the socket in memory until it fires, so this one is long but not endless.
      timeout: HOUR,
    }).catch((error) => {
      // The socks package tells its errors apart only by their words.
      if (/authentication/i.test(messageOf(error))) throw loginRefused(proxy);
      throw /NotAllowed/.test(messageOf(error)) ? targetRefused(proxy, target) : error;
    });
    return connection.socket;
  }
  const host = bareHost(proxy);
  const toProxy =
    proxy.protocol === "https:"
      ? tls.connect({ socket, host, servername: net.isIP(host) ? undefined : host })
      : socket;
  const client = new Client(proxy.origin, {
    connect: (_, done) => queueMicrotask(() => done(null, toProxy)),
    headersTimeout: 0,
  });
  const authority = `${target.hostname}:${portOf(target)}`;
  const credentials = user
    ? { "proxy-authorization": `Basic ${Buffer.from(`${user}:${password}`).toString("base64")}` }
    : {};
  const answer = await client.connect({ path: authority, headers: { host: authority, ...credentials } });
  // tinyproxy answers a wrong password with 401.
  if (answer.statusCode === 407 || answer.statusCode === 401) throw loginRefused(proxy);
  if (answer.statusCode === 403) throw targetRefused(proxy, target);
  if (answer.statusCode !== 200) throw new Error(`it answered ${answer.statusCode}`);
  return answer.socket as net.Socket;
}

function loginRefused({ host, protocol, username }: URL): TurnedAwayError {
  const fault = username ? "does not accept the name and password" : "wants a name and password";
  return new TurnedAwayError(
    `The proxy ${host} ${fault}. Give them as ${protocol}//NAME:PASSWORD@${host}, with %25 for a %, in "msync config proxy" or the environment.`,
  );
}

function targetRefused(proxy: URL, target: URL): TurnedAwayError {
  return new TurnedAwayError(`The proxy ${proxy.host} does not allow connections to ${target.host}.`);
}
