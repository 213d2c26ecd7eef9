import { MsyncError } from "../model/errors.ts";
import { SECOND } from "../model/time.ts";
import { Link, type LinkOptions } from "../net/link.ts";
import type { OriginMemory } from "../net/transport.ts";
import type { Account } from "../store/account/account.ts";
import type { Settings } from "../store/account/settings.ts";
import { readJson, replaceFile } from "../store/disk/files.ts";
import type { LinkSettings, Observer } from "./options.ts";

/** A cache that can be deleted at any time. It is apart from the state because it holds a secret. */
const MEMORY_FILE = "tls-session.json";

type Route = Pick<LinkOptions, "proxy" | "relay">;

/** How the account reaches its server. What is `chosen` for this run goes before the settings. */
export function routeOf(settings: Settings, chosen: Route & Pick<LinkSettings, "noRelay">): Route {
  const proxy = chosen.proxy ?? settings.get("proxy");
  const relay = chosen.noRelay ? undefined : (chosen.relay ?? settings.get("relay_command"));
  // The proxy may be there to hide the user, so it is never passed by in silence.
  if (proxy && relay) {
    throw new MsyncError(
      'A relay cannot go through the account\'s proxy. Give ssh a ProxyCommand and run "msync config proxy \'\'", or use "msync sync --no-relay".',
    );
  }
  return { proxy, relay };
}

export function openLink(
  account: Account,
  settings: LinkSettings,
  observer: Observer,
  extra: Pick<LinkOptions, "signal"> & Partial<LinkOptions>,
): Link {
  const stored = Object.entries(readJson(account.path(MEMORY_FILE)) ?? {});
  return new Link({
    tries: settings.tries,
    timeoutMs: settings.timeoutSeconds * SECOND,
    maxWaitMs: settings.maxWaitSeconds * SECOND,
    memory: Object.fromEntries(stored.map(([origin, memory]) => [origin, { ...(memory as OriginMemory) }])),
    remembered: {},
    bytesLeft: () => Infinity,
    onWait: (seconds) => observer.progress(account.name, `rate limited, going on in ${seconds} s`),
    onRetry: (_, pauseMs) =>
      observer.progress(account.name, `a request failed; retrying in ${Math.ceil(pauseMs / SECOND)} s`),
    onAnswer: (description) => observer.detail(account.name, description),
    ...extra,
  });
}

export function rememberConnections(account: Account, link: Link): void {
  const { memory, counts } = link.transport;
  if (counts.connections > 0 && Object.keys(memory).length > 0) {
    // The library's client writes it too, without the sync lock.
    account.locked(() => replaceFile(account.path(MEMORY_FILE), `${JSON.stringify(memory)}\n`));
  }
}
