import { SECOND } from "../model/time.ts";
import { Link, type LinkOptions } from "../net/link.ts";
import type { OriginMemory } from "../net/transport.ts";
import type { Account } from "../store/account/account.ts";
import { readJson, replaceFile } from "../store/disk/files.ts";
import type { LinkSettings, Observer } from "./options.ts";

/** A cache that can be deleted at any time. It is apart from the state because it holds a secret. */
const MEMORY_FILE = "tls-session.json";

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
