import { asciiHost, mentionsIn } from "../../formats/values/address.ts";
import type { Software } from "../../model/server.ts";
import type { Mention } from "../../model/status.ts";
import { Settings } from "../account/settings.ts";
import type { StateFile } from "../account/state-file.ts";

/** Hollo ignores a bare `@bob`, and snac looks for him on the server of the parent's author. */
const RESOLVES_BARE_NAMES: readonly Software[] = ["mastodon", "gotosocial", "pleroma", "akkoma"];

/** Whether `@acct` reads as that one account. A remote post can give a mention any name. */
export function isMentionable(acct: string): boolean {
  return mentionsIn(`@${acct}`)[0] === acct;
}

/** How accounts are named on one user's server. */
export class Addressing {
  private readonly software?: Software;
  private readonly handleHost: string;
  /** The host in the user's handle, and that of the API, which can differ. */
  private readonly localHosts: string[];
  private readonly ownNames: string[];

  constructor({ account, current }: StateFile) {
    const apiHost = Settings.read(account)
      .get("instance_url")
      ?.replace(/^https?:\/\/|\/.*/g, "");
    this.software = current.server?.software;
    this.handleHost = account.host;
    this.localHosts = [account.host, apiHost ?? account.host].map(asciiHost);
    this.ownNames = [account.user, current.me?.username ?? account.user].map((name) => name.toLowerCase());
  }

  /** The same for every spelling of one account. */
  keyOf(acct: string): string {
    const [user = "", host] = acct.toLowerCase().split("@");
    return host === undefined || this.localHosts.includes(asciiHost(host))
      ? user
      : `${user}@${asciiHost(host)}`;
  }

  /** The accounts that are neither the user nor one of `known`, each once. */
  others(accts: string[], known: string[]): string[] {
    const seen = new Set([...this.ownNames, ...known.map((acct) => this.keyOf(acct))]);
    return accts.filter((acct) => !seen.has(this.keyOf(acct)) && seen.add(this.keyOf(acct)));
  }

  resolves(acct: string): boolean {
    return acct.includes("@") || RESOLVES_BARE_NAMES.includes(this.software ?? "other");
  }

  /** The handle's host is the one that Hollo files its own accounts under. */
  spell(acct: string): string {
    return this.resolves(acct) ? acct : `${acct}@${this.handleHost}`;
  }

  /** Elsewhere a bare name is a local account, but snac passes on the name that the sender's server used. */
  acctOf({ acct, url }: Mention): string {
    const isSendersName = this.software === "snac" && !acct.includes("@") && URL.canParse(url);
    return isSendersName ? `${acct}@${new URL(url).host}` : acct;
  }
}
