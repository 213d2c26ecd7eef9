import dns from "node:dns/promises";
import { once } from "node:events";
import net from "node:net";
import tls from "node:tls";
import ipaddr from "ipaddr.js";
import { isLoopback } from "../formats/values/address.ts";
import { MsyncError, messageOf, systemCode } from "../model/errors.ts";
import { ForbiddenAddressError, LinkError } from "./errors.ts";
import { bareHost, portOf, tunnel } from "./proxy.ts";

export interface DialOptions {
  proxy?: URL;
  /**
   * Refuse local and private addresses. This is set for URLs that other people chose, such as a post's media,
   * so that they cannot make msync send requests into the user's own network.
   */
  publicOnly: boolean;
  offerHttp2: boolean;
  session?: Buffer;
  onSession(session: Buffer): void;
  /** Told of the TCP socket as soon as there is one. */
  onSocket(socket: net.Socket): void;
  signal: AbortSignal;
}

const HEAD_START_MS = 300;
const MAX_ADDRESSES = 4;
const UNREACHABLE: Record<string, string> = {
  ENOTFOUND: "its name cannot be looked up",
  EAI_AGAIN: "its name cannot be looked up",
  ECONNREFUSED: "the connection was refused",
  ENETUNREACH: "the network is unreachable",
  EHOSTUNREACH: "there is no route to it",
};

/** Made once for the process, to save time. It holds only Node's TLS defaults, and nothing of any account. */
let sharedContext: tls.SecureContext | undefined;

export function isPublicAddress(address: string): boolean {
  const parsed = ipaddr.process(address);
  // On a network without IPv4, every IPv4 host has such an address, which ends in its own.
  const isNat64 = parsed.kind() === "ipv6" && parsed.match(ipaddr.parseCIDR("64:ff9b::/96"));
  return (isNat64 ? ipaddr.fromByteArray(parsed.toByteArray().slice(-4)) : parsed).range() === "unicast";
}

/**
 * Opens a connection that is ready for HTTP. If a proxy is set and fails, there is no fallback to a direct
 * connection.
 */
export async function dial(url: URL, options: DialOptions): Promise<net.Socket> {
  const { proxy, publicOnly } = options;
  const host = bareHost(url);
  if (publicOnly && (isLoopback(url.hostname) || (net.isIP(host) && !isPublicAddress(host)))) {
    throw forbidden(url);
  }
  if (host.endsWith(".onion") && !proxy) {
    throw new MsyncError(
      `${host} needs Tor. Set "msync config proxy socks5://127.0.0.1:9050", or ALL_PROXY.`,
    );
  }
  let socket: net.Socket | undefined;
  try {
    const connecting = connectTcp(proxy ?? url, publicOnly && !proxy, options.signal);
    // Reading the root certificates takes about 50 ms, which can pass while the name is looked up.
    if (url.protocol === "https:") sharedContext ??= tls.createSecureContext();
    socket = await connecting;
    options.onSocket(socket);
    if (proxy) socket = await tunnel(socket, proxy, url);
  } catch (cause) {
    // A proxy that has refused the tunnel may leave its connection open.
    socket?.destroy();
    if (cause instanceof MsyncError) throw cause;
    const reason = UNREACHABLE[systemCode(cause) ?? ""] ?? messageOf(cause);
    const route = proxy ? ` through the proxy ${proxy.host}` : "";
    throw new LinkError("offline", `Offline: ${url.host} cannot be reached${route} (${reason}).`, {
      sent: false,
      cause,
    });
  }
  return url.protocol === "https:" ? startTls(socket, url, options) : socket;
}

function forbidden(url: URL): ForbiddenAddressError {
  return new ForbiddenAddressError(
    `${url.host} is a local or private address, and not the account's own server`,
  );
}

async function connectTcp(url: URL, publicOnly: boolean, signal: AbortSignal): Promise<net.Socket> {
  const found = await dns.lookup(bareHost(url), { all: true });
  // The name is looked up only once, and these same addresses are dialled. A second lookup could give a
  // private address after the check had passed.
  if (publicOnly && !found.every(({ address }) => isPublicAddress(address))) throw forbidden(url);
  signal.throwIfAborted();
  const [first, other] = [true, false].map((same) =>
    found.filter(({ family }) => (family === found[0]?.family) === same),
  );
  const alternating = found
    .flatMap((_, index) => [first?.[index], other?.[index]])
    .flatMap((entry) => entry?.address ?? []);
  return race(alternating.slice(0, MAX_ADDRESSES), portOf(url), signal);
}

/**
 * Connects to the addresses one shortly after another, and keeps the first connection that succeeds. Node's
 * own version of this abandons each attempt when it starts the next, after 250 ms, which is too soon for a
 * slow link. Here the earlier attempts keep running.
 */
function race(addresses: string[], port: number, signal: AbortSignal): Promise<net.Socket> {
  return new Promise((resolve, reject) => {
    const sockets: net.Socket[] = [];
    let failures = 0;
    let timer: NodeJS.Timeout | undefined;
    const finish = (winner?: net.Socket): void => {
      clearTimeout(timer);
      for (const socket of sockets) if (socket !== winner) socket.destroy();
    };
    const startNext = (): void => {
      clearTimeout(timer);
      const host = addresses[sockets.length];
      if (host === undefined) return;
      const socket = net.connect({ host, port, noDelay: true });
      const onFailure = (error: Error): void => {
        if (++failures < addresses.length) {
          startNext();
        } else {
          finish();
          reject(error);
        }
      };
      sockets.push(socket.once("error", onFailure));
      socket.once("connect", () => {
        finish(socket);
        // An error without a listener would crash the process. Whoever uses the socket learns of a later
        // failure when it closes.
        resolve(socket.off("error", onFailure).on("error", () => {}));
      });
      timer = setTimeout(startNext, HEAD_START_MS);
    };
    signal.addEventListener("abort", () => finish());
    startNext();
  });
}

async function startTls(socket: net.Socket, url: URL, options: DialOptions): Promise<tls.TLSSocket> {
  const host = bareHost(url);
  const secure = tls.connect({
    socket,
    host,
    servername: net.isIP(host) ? undefined : host,
    secureContext: sharedContext,
    session: options.session,
    ALPNProtocols: options.offerHttp2 ? ["h2", "http/1.1"] : ["http/1.1"],
  });
  secure.on("session", options.onSession).on("error", () => {});
  try {
    await once(secure, "secureConnect", { signal: options.signal });
    return secure;
  } catch (cause) {
    secure.destroy();
    throw explainTlsFailure(url, cause, Boolean(secure.authorizationError));
  }
}

function explainTlsFailure(url: URL, cause: unknown, isCertificate: boolean): LinkError {
  if (isCertificate) {
    const message =
      `The certificate of ${url.host} is not trusted (${messageOf(cause)}). This may be a captive portal: ` +
      "open a browser and log in to the network. Otherwise check your clock, or name a private authority in NODE_EXTRA_CA_CERTS.";
    return new LinkError("untrusted", message, { sent: false, cause });
  }
  if (/WRONG_VERSION_NUMBER|PACKET_LENGTH_TOO_LONG/.test(systemCode(cause) ?? "")) {
    const message = `${url.host} does not speak TLS. This may be a captive portal; for a local server, write http:// before its name.`;
    return new LinkError("intercepted", message, { sent: false, cause });
  }
  return new LinkError("cut", `The connection to ${url.host} broke during the handshake.`, {
    sent: false,
    cause,
  });
}
