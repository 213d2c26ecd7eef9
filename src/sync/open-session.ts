import { Api } from "../mastodon/api.ts";
import { refuseArchiveOnly } from "../store/account/accounts.ts";
import type { Settings } from "../store/account/settings.ts";
import { readToken, reauthorizeCommand } from "../store/account/token.ts";
import type { Outbox } from "../store/outbox/outbox.ts";
import { DeletionWatcher } from "./deletions.ts";
import { hasAllScopes } from "./login.ts";
import { openLink, routeOf } from "./open-link.ts";
import type { RunContext } from "./options.ts";
import type { Report } from "./report.ts";
import { Session } from "./session.ts";

/** Fetches the token and sets up the link. No connection is made until the first request. */
export async function openSession(
  outbox: Outbox,
  settings: Settings,
  report: Report,
  { options, observer, signal, bytesLeft }: RunContext,
): Promise<Session> {
  const { account, store } = outbox;
  refuseArchiveOnly(account);
  const [serverUrl, route] = [settings.serverUrl(), routeOf(settings, options)];
  const credentials = {
    token: await readToken(account, settings),
    remedy: reauthorizeCommand(account),
    hasAllScopes: hasAllScopes(settings),
  };
  const watcher = new DeletionWatcher(account);
  const link = openLink(account, options, observer, {
    signal,
    bytesLeft,
    ...route,
    remembered: store.current.rateWindows,
  });
  const api = new Api(link, serverUrl, credentials);
  api.watcher = watcher;
  return new Session(outbox, settings, api, options, report, observer);
}
