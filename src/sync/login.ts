import { randomBytes } from "node:crypto";
import fs from "node:fs";
import type { Handle } from "../formats/values/address.ts";
import { verifyCredentials } from "../mastodon/accounts.ts";
import { Api, isRefusal } from "../mastodon/api.ts";
import { discoverServer } from "../mastodon/discovery.ts";
import { TokenError } from "../mastodon/errors.ts";
import { fetchProfile } from "../mastodon/instance.ts";
import {
  type App,
  authorizationUrl,
  exchangeCode,
  offersPkce,
  registerApp,
  SCOPES,
} from "../mastodon/oauth.ts";
import { QUIRKS } from "../mastodon/quirks.ts";
import { MsyncError, messageOf } from "../model/errors.ts";
import type { Link } from "../net/link.ts";
import type { Account } from "../store/account/account.ts";
import { Settings } from "../store/account/settings.ts";
import type { StateFile } from "../store/account/state-file.ts";
import { saveToken, type TokenStore } from "../store/account/token.ts";
import { makeFolder } from "../store/disk/files.ts";

/**
 * The setting that is present while a login waits for its authorisation code. It holds the PKCE secret, or
 * `none` if the server has no PKCE.
 */
export const PENDING_KEY = "code_verifier";
/**
 * The setting that lists the scopes that the registered app asks for. Once the login is finished, the token
 * has them.
 */
const SCOPES_KEY = "scopes";
const NO_VERIFIER = "none";

/** The steps of logging one account in. Nothing is stored until the server has answered. */
export class Login {
  private serverUrl?: string;
  private redeemed?: string;

  constructor(
    private readonly store: StateFile,
    private readonly handle: Handle,
    private readonly link: Link,
    private readonly chosen: { server?: string; proxy?: string; relay?: string },
  ) {}

  private get account(): Account {
    return this.store.account;
  }

  private async anonymousApi(): Promise<Api> {
    const settings = Settings.read(this.account);
    this.serverUrl ??=
      this.chosen.server ??
      (settings.values.has("instance_url")
        ? settings.serverUrl()
        : await discoverServer(this.link, this.handle));
    return new Api(this.link, this.serverUrl);
  }

  private saveSettings(api: Api, changes: Record<string, string | undefined>): void {
    const { proxy, relay } = this.chosen;
    makeFolder(this.account.folder);
    // Store the host without `https://` where possible, since that is the form that the original C++ msync
    // reads.
    const instance_url = api.baseUrl === api.origin ? api.origin.replace(/^https:\/\//, "") : api.baseUrl;
    Settings.change(this.account, {
      account_name: this.handle.user,
      file_version: "1",
      instance_url,
      ...(proxy && { proxy }),
      ...(relay && { relay_command: relay }),
      ...changes,
    });
  }

  /**
   * Registers msync as an app, and returns the URL at which the user authorises it. If an earlier login is
   * still waiting for its code, that login's app is used again, unless `afresh` is set or it has other scopes.
   */
  async begin({ afresh }: { afresh: boolean }): Promise<string> {
    const api = await this.anonymousApi();
    const settings = Settings.read(this.account);
    const waiting =
      !afresh && settings.values.has(PENDING_KEY) && settings.serverUrl() === api.baseUrl
        ? appIn(settings)
        : undefined;
    if (waiting && settings.get(SCOPES_KEY) === SCOPES) return authorizationUrl(api.baseUrl, waiting);
    const [registered, hasPkce] = await Promise.all([registerApp(api), offersPkce(api)]).catch((cause) => {
      if (!isRefusal(cause)) throw cause;
      throw new MsyncError(
        `${api.baseUrl} did not register msync: ${cause.message}. If the API is elsewhere, give --server URL.`,
        { cause },
      );
    });
    const app: App = { ...registered, verifier: hasPkce ? randomBytes(32).toString("base64url") : undefined };
    this.saveSettings(api, {
      client_id: app.clientId,
      client_secret: app.clientSecret,
      auth_code: undefined,
      [SCOPES_KEY]: SCOPES,
      [PENDING_KEY]: app.verifier ?? NO_VERIFIER,
    });
    return authorizationUrl(api.baseUrl, app);
  }

  async redeem(code: string): Promise<string> {
    const app = appIn(Settings.read(this.account));
    if (!app) {
      throw new MsyncError(
        "There is a code but no app that it belongs to. Clear it with \"msync config auth_code ''\" and start again.",
      );
    }
    try {
      this.redeemed = await exchangeCode(await this.anonymousApi(), app, code);
      return this.redeemed;
    } catch (cause) {
      if (!isRefusal(cause)) throw cause;
      Settings.change(this.account, { auth_code: undefined });
      throw new MsyncError(
        `The code was not accepted: ${cause.message}. A code works once, for ten minutes; run this command again for a new one.`,
        { cause },
      );
    }
  }

  /**
   * Checks that the token belongs to this account, and stores it. Returns where it was stored, and the reason
   * if the keyring failed and a file was used instead.
   */
  async finish(
    token: string,
    wanted: TokenStore | undefined,
  ): Promise<{ store: TokenStore; reason?: string }> {
    const { baseUrl } = await this.anonymousApi();
    const api = new Api(this.link, baseUrl, { token, remedy: `msync new -a ${this.account.name}` });
    const [me, profile] = await Promise.all([
      verifyCredentials(api),
      fetchProfile(api).catch(() => undefined),
    ]).catch((cause) => {
      if (cause instanceof TokenError) {
        throw new MsyncError(
          "The server does not accept that token, or it lacks the scope read:accounts. Nothing was stored.",
          { cause },
        );
      }
      throw cause;
    });
    if (me.username.toLowerCase() !== this.handle.user.toLowerCase()) {
      if (fs.existsSync(this.account.folder)) Settings.change(this.account, { auth_code: undefined });
      throw new MsyncError(
        `That token is @${me.username}'s, not @${this.handle.user}'s, and was not stored. Log in to the server as ${this.handle.user} and try again.`,
      );
    }
    this.saveSettings(api, {});
    const kept = await this.keep(token, wanted);
    Settings.change(this.account, {
      auth_code: undefined,
      [PENDING_KEY]: undefined,
      ...(token !== this.redeemed && { [SCOPES_KEY]: undefined }),
    });
    this.store.update((state) => {
      state.me = me;
      // Some servers leave it to the client to apply the user's filters. A sync fetches those together with
      // the server's profile, so for such a server no profile is stored here, which makes the first sync
      // fetch both.
      state.server =
        profile && !QUIRKS[profile.software].leavesFiltersToClient
          ? { ...profile, fetchedAt: Date.now() }
          : undefined;
    });
    return kept;
  }

  private async keep(
    token: string,
    wanted: TokenStore | undefined,
  ): Promise<{ store: TokenStore; reason?: string }> {
    try {
      await saveToken(this.account, token, wanted ?? "keyring");
      return { store: wanted ?? "keyring" };
    } catch (error) {
      if (wanted) throw error;
      await saveToken(this.account, token, "file");
      return { store: "file", reason: messageOf(error) };
    }
  }
}

/** Whether the token is known to have all the scopes that logging in again would give it. */
export function hasAllScopes(settings: Settings): boolean {
  const isUnknown = settings.values.has(PENDING_KEY) || settings.values.has("token_command");
  return !isUnknown && settings.get(SCOPES_KEY) === SCOPES;
}

function appIn(settings: Settings): App | undefined {
  const [clientId, clientSecret, verifier] = ["client_id", "client_secret", PENDING_KEY].map((key) =>
    settings.get(key),
  );
  return clientId && clientSecret
    ? { clientId, clientSecret, verifier: verifier === NO_VERIFIER ? undefined : verifier }
    : undefined;
}
