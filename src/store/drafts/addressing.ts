import { asciiHost, mentionsIn } from "../../formats/values/address.ts";
import type { Software } from "../../model/server.ts";
import type { Mention } from "../../model/status.ts";
import { Settings } from "../account/settings.ts";
import type { StateFile } from "../account/state-file.ts";

/**
 * The servers that take `@bob`, without a host, for a local account. Hollo ignores such a mention, and snac
 * looks for bob on the server of the parent post's author.
 */
const RESOLVES_BARE_NAMES: readonly Software[] = ["mastodon", "gotosocial", "pleroma", "akkoma"];

/**
 * Whether writing `@acct` in a post mentions exactly that account. A remote post can give a mention any name,
 * even one with spaces or further mentions in it.
 */
export function isMentionable(acct: string): boolean {
  return mentionsIn(`@${acct}`)[0] === acct;
}

/** Compares and spells account names the way the user's own server does. */
export class Addressing {
  private readonly software?: Software;
  private readonly handleHost: string;
  /** The host in the user's handle, and that of the API, which can differ. */
  private readonly localHosts: string[];
  private readonly ownNames: string[];

  constructor({ account, current }: Pick<StateFile, "account" | "current">) {
    const apiHost = Settings.read(account)
      .get("instance_url")
      ?.replace(/^https?:\/\/|\/.*/g, "");
    this.software = current.server?.software;
    this.handleHost = account.host;
    this.localHosts = [account.host, apiHost ?? account.host].map(asciiHost);
    this.ownNames = [account.user, current.me?.username ?? account.user].map((name) => name.toLowerCase());
  }

  /** A key that is the same for every spelling of one account. */
  keyOf(acct: string): string {
    const [user = "", host] = acct.toLowerCase().split("@");
    return host === undefined || this.localHosts.includes(asciiHost(host))
      ? user
      : `${user}@${asciiHost(host)}`;
  }

  /** The same with the host, also for an account on the user's own server. Keys are pinned under this. */
  handleOf(acct: string): string {
    const key = this.keyOf(acct);
    return key.includes("@") ? key : `${key}@${this.localHosts[0]}`;
  }

  /** The accounts that are neither the user nor one of `known`, each once. */
  others(accts: string[], known: string[]): string[] {
    const seen = new Set([...this.ownNames, ...known.map((acct) => this.keyOf(acct))]);
    return accts.filter((acct) => !seen.has(this.keyOf(acct)) && seen.add(this.keyOf(acct)));
  }

  /** Whether the user's server will find the account from this spelling. */
  resolves(acct: string): boolean {
    return acct.includes("@") || RESOLVES_BARE_NAMES.includes(this.software ?? "other");
  }

  /**
   * A spelling that the server will find. A bare name gets the host of the user's handle rather than of the
   * API, since that is the host under which Hollo keeps its own accounts.
   */
  spell(acct: string): string {
    // snac does not read a port as part of a mention, so there the bare name is the only one that can work.
    const hasUnreadablePort = this.software === "snac" && /:\d+$/.test(this.handleHost);
    return this.resolves(acct) || hasUnreadablePort ? acct : `${acct}@${this.handleHost}`;
  }

  /**
   * The account that a received mention means. On most servers a name without a host is a local account. snac
   * passes on the name as the sender's server wrote it, so there the host is taken from the mention's URL.
   */
  acctOf({ acct, url }: Mention): string {
    const isSendersName = this.software === "snac" && !acct.includes("@") && URL.canParse(url);
    return isSendersName ? `${acct}@${new URL(url).host}` : acct;
  }
}
