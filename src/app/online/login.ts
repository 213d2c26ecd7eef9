import path from "node:path";
import { type Handle, parseHandle } from "../../formats/values/address.ts";
import { UsageError } from "../../model/errors.ts";
import { Account } from "../../store/account/account.ts";
import {
  type AccountSource,
  accountsFolder,
  allAccounts,
  chooseAccount,
  folderNameOf,
} from "../../store/account/accounts.ts";
import { Settings } from "../../store/account/settings.ts";
import { StateFile } from "../../store/account/state-file.ts";
import { hasToken, type TokenStore, tokenStoreOf } from "../../store/account/token.ts";
import { Login, PENDING_KEY } from "../../sync/login.ts";
import { openLink, routeOf } from "../../sync/open-link.ts";
import { linkSettings } from "../sync-options.ts";

export { checkTokenShape, reauthorizeCommand } from "../../store/account/token.ts";

export interface LoginTarget {
  /** Its folder may not exist yet. */
  account: Account;
  handle: Handle;
  /** It has a token, and no new login waits to be finished. */
  isLoggedIn: boolean;
}

export interface LoginOptions {
  server?: string;
  proxy?: string;
  relay?: string;
  tokenStore?: TokenStore;
  timeoutSeconds?: number;
  /** Is told of each request. */
  onDetail(text: string): void;
}

/** A login goes from `authorizationUrl` through `redeem` to `finish`, and may be spread over several runs. */
export interface LoginSteps {
  /** The code that the user has stored with `config auth_code` since an earlier run. */
  savedCode?: string;
  /** The page on which the user allows msync in. With `afresh`, the app is registered anew. */
  authorizationUrl(options: { afresh: boolean }): Promise<string>;
  /** Turns the code from that page into a token. */
  redeem(code: string): Promise<string>;
  /** Checks the token and stores it. `reason` says why the keyring was not used. */
  finish(token: string): Promise<{ store: TokenStore; reason?: string; isOverriddenByCommand: boolean }>;
}

/** A full handle may name a new account. A prefix, or `reauthorize`, names one that exists. */
export function findLoginTarget(
  typed: string | undefined,
  { reauthorize, ...source }: AccountSource & { reauthorize: boolean },
): LoginTarget {
  const word = typed ?? "";
  const namesExisting =
    reauthorize || (word !== "" && allAccounts(source).length > 0 && !word.includes("@", 1));
  const named = namesExisting ? chooseAccount(typed, source) : undefined;
  const handle = parseHandle(named?.name.replace(/_(\d+)$/, ":$1") ?? word);
  if (!handle) throw new UsageError("Give the account in full: msync new -a you@example.social");
  const name = folderNameOf(`${handle.user}@${handle.host}`);
  const isSame = (other: Account): boolean =>
    [name.toLowerCase(), word.replace(/^@/, "").toLowerCase()].includes(other.name.toLowerCase());
  const account =
    named ??
    allAccounts(source).find(isSame) ??
    new Account(path.join(source.home ?? accountsFolder(), name), source.warn, source.features);
  const settings = Settings.read(account);
  return { account, handle, isLoggedIn: hasToken(settings) && !isAwaitingCode(settings) };
}

function isAwaitingCode({ values }: Settings): boolean {
  return values.has(PENDING_KEY) && values.has("auth_code");
}

/** Runs `work` with the steps of a login, and closes the connections afterwards. */
export async function logIn(
  { account, handle, isLoggedIn }: LoginTarget,
  { server, proxy, relay, tokenStore, timeoutSeconds, onDetail }: LoginOptions,
  work: (steps: LoginSteps) => Promise<void>,
): Promise<void> {
  const settings = Settings.read(account);
  const observer = { progress: () => {}, detail: (_: string, text: string) => onDetail(text) };
  const link = openLink(account, linkSettings({ timeoutSeconds }), observer, {
    signal: new AbortController().signal,
    ...routeOf(settings, { proxy, relay }),
  });
  const login = new Login(new StateFile(account), handle, link, { server, proxy, relay });
  // A token that is in a file stays in one unless the user says otherwise.
  const isInFile = settings.values.has("access_token") && tokenStoreOf(settings) === "file";
  try {
    await work({
      // The original C++ msync leaves the used code behind when its login is finished.
      savedCode: isLoggedIn ? undefined : settings.get("auth_code"),
      authorizationUrl: (options) => login.begin(options),
      redeem: (code) => login.redeem(code),
      finish: async (token) => {
        const stored = await login.finish(token, tokenStore ?? (isInFile ? "file" : undefined));
        // An account that can log in is not gone after all.
        Settings.change(account, { archive_only: undefined });
        return { ...stored, isOverriddenByCommand: settings.values.has("token_command") };
      },
    });
  } finally {
    link.transport.close();
  }
}
