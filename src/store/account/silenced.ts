import type { Account } from "./account.ts";
import { Standings } from "./standings.ts";

/** Those whom the user has muted or blocked from this folder, as it will be once the queue is sent. */
export class Silenced {
  /** As `References.personKey` gives them: `user@host`. */
  people: string[] = [];
  /** In lower case and punycode. */
  domains: string[] = [];
  private readonly standings: Standings;

  constructor(account: Account) {
    this.standings = new Standings(account, ["mute", "block", "block-domain"]);
  }

  /** Fills in `people` and `domains`, and gives whether they have changed. It is cheap when no file has. */
  refresh(): boolean {
    const { standings } = this;
    if (!standings.refresh()) return false;
    const before = JSON.stringify([this.people, this.domains]);
    this.people = [...new Set([...standings.targetsOf("mute"), ...standings.targetsOf("block")])].sort();
    this.domains = standings.targetsOf("block-domain").sort();
    return JSON.stringify([this.people, this.domains]) !== before;
  }
}
