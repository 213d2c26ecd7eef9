import { comparableTitle, memberIn } from "../../formats/account/targets.ts";
import { remembering } from "../../formats/text/remembering.ts";
import { asciiHost, comparableHandle } from "../../formats/values/address.ts";
import { personAt, postAt } from "../../formats/values/web-address.ts";
import { identityOf, isWebUrl } from "../../model/ids.ts";
import { isAboutPost, kindRow, type QueueEntry } from "../../model/queue.ts";
import type { Account } from "./account.ts";
import { Settings } from "./settings.ts";

/**
 * Says which post or person an id, a handle or a web address means to one account. Queue lines and files keep
 * what was typed, so whatever looks a reference up or compares two has to ask here.
 */
export class References {
  private ownHosts?: string[];

  constructor(private readonly account: Account) {}

  /** The post's id on the user's server, if the reference shows it. Otherwise an address to search for. */
  post(reference: string): string {
    const page = postAt(reference);
    return page && this.isOwn(page.host) ? page.id : (page?.url ?? reference);
  }

  /** The same text for all references to a post that can be told offline to be such. */
  readonly postKey: (reference: string) => string = remembering((reference) => {
    if (!isWebUrl(reference)) return identityOf(reference);
    const page = postAt(reference);
    if (!page) return new URL(reference).href.replace(/\/+$/, "");
    return this.isOwn(page.host) ? identityOf(page.id) : `${page.host} ${page.id}`;
  });

  /** Whether one of a post's ids and addresses is meant. Its author chooses the addresses, so no id means those. */
  isPost(reference: string, names: (string | undefined)[]): boolean {
    const [key, isAddress] = [this.postKey(reference), isWebUrl(reference)];
    return names.some((name) => name && (isAddress || !name.includes("://")) && this.postKey(name) === key);
  }

  /**
   * The handle, if the reference shows it. Otherwise an address to search for: the host of another server's pages
   * need not be the one in its handles.
   */
  person(reference: string): string {
    const page = personAt(reference);
    if (!page) return reference;
    if (page.home) return `${page.user}@${page.home}`;
    return this.isOwn(page.host) ? page.user : page.url;
  }

  /** `user@host` for comparing, however the account was typed. */
  personKey(reference: string): string {
    const page = personAt(reference);
    if (!page && isWebUrl(reference)) return reference.toLowerCase().replace(/\/+$/, "");
    const handle = page ? `${page.user}@${page.home ?? page.host}` : reference;
    const [user, host] = comparableHandle(handle).split("@");
    return `${user}@${host === undefined || this.isOwn(host) ? asciiHost(this.account.host) : host}`;
  }

  /** The same text for the targets of entries that differ only in how they are spelt. */
  targetKey({ kind, target }: Pick<QueueEntry, "kind" | "target">): string {
    const { takes } = kindRow(kind);
    const member = takes === "member" ? memberIn(target) : undefined;
    if (member) return `${comparableTitle(member.title)} ${this.personKey(member.account)}`;
    if (takes === "account") return this.personKey(target);
    return isAboutPost(kind) ? this.postKey(target) : target;
  }

  /** The host in the user's handle and that of the API can differ. */
  private isOwn(host: string): boolean {
    if (!this.ownHosts) {
      const api = (Settings.read(this.account).values.get("instance_url") ?? "").trim();
      const url = api.includes("://") ? api : `https://${api}`;
      this.ownHosts = [asciiHost(this.account.host), URL.canParse(url) ? new URL(url).host : ""];
    }
    return this.ownHosts.includes(host);
  }
}
