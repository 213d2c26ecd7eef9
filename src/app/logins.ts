// Where each account's token is, and taking it away. Logging in needs the network, and is in `online/login.ts`.

import { plural, shellWord } from "../formats/text/text.ts";
import { MsyncError } from "../model/errors.ts";
import type { AccountFacts } from "../model/results.ts";
import type { Software } from "../model/server.ts";
import type { Account } from "../store/account/account.ts";
import { forgetToken } from "../store/account/logout.ts";
import { Settings } from "../store/account/settings.ts";
import { hasToken, tokenStoreOf } from "../store/account/token.ts";
import { openOutbox } from "../store/outbox/outbox.ts";
import { viewQueue } from "../store/outbox/view.ts";

/** Neither the keyring nor `token_command` is asked, so this never waits and never sees a secret. */
export function describeAccount(account: Account): AccountFacts {
  const settings = Settings.read(account);
  return {
    account: account.name,
    server: settings.values.has("instance_url") ? settings.serverUrl() : null,
    token: !hasToken(settings)
      ? "none"
      : settings.values.has("token_command")
        ? "command"
        : tokenStoreOf(settings),
    default: settings.flag("is_default"),
    archive_only: settings.flag("archive_only"),
    folder: account.folder,
  };
}

export interface Logout {
  wasLoggedIn: boolean;
  /** Where the user can make the token worthless, since msync has only forgotten it. */
  whereToRevoke: string;
  /** What may still hold a copy of the token, in whole sentences. */
  leftovers: string[];
  queued: number;
}

export async function logOut(account: Account, { force }: { force: boolean }): Promise<Logout> {
  const { server, token } = describeAccount(account);
  const outbox = openOutbox(account);
  // The server publishes a scheduled post without our help.
  const queued = viewQueue(outbox).filter(({ state }) => state !== "scheduled").length;
  const wasLoggedIn = token !== "none";
  if (wasLoggedIn && queued > 0 && !force) {
    throw new MsyncError(
      `${account.name} has ${plural(queued, "entry", "entries")} queued, which could not be sent afterwards. ` +
        `Run "msync sync -a ${shellWord(account.name)}" first, or give --force.`,
    );
  }
  const leftovers = await forgetToken(account, { force });
  const whereToRevoke = placeToRevoke(
    outbox.store.current.server?.software,
    server ?? `https://${account.host}`,
  );
  return { wasLoggedIn, whereToRevoke, leftovers, queued };
}

function placeToRevoke(software: Software = "mastodon", server: string): string {
  if (software === "mastodon") return `${server}/oauth/authorized_applications`;
  if (software === "gotosocial") return `"Access Tokens" at ${server}/settings`;
  if (software === "hollo") return `${server}/auth`;
  if (software === "snac") return `the folder token/ of ${server}, which only its admin can reach`;
  return `your account's settings on ${server}`;
}
