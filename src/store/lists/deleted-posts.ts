// `deleted.jsonl` says which posts are gone from the server. Their entries stay in the lists as they were.
import { parseQueueLine } from "../../formats/account/queue-line.ts";
import { type ListEntry, postIdOf } from "../../formats/list/parse.ts";
import { identityOf } from "../../model/ids.ts";
import type { Account } from "../account/account.ts";
import { LogFollower } from "../account/log.ts";
import { References } from "../account/references.ts";
import { appendJsonLines, readVersionedLines, stampOf } from "../disk/files.ts";

const FILE = "deleted.jsonl";
const FORMAT_VERSION = 1;
/** The lines of the log that tell of a deletion by msync. Earlier releases kept no other record of one. */
const IN_THE_LOG =
  /"kind":"sent","entry":"UNPOST |"kind":"retracting"|"kind":"dropped".*, so it has been deleted"/;

/** By each post's identity: true if it is deleted, and false if it has turned up again since. */
export function readDeletions(account: Account): Map<string, boolean> {
  const lines = readVersionedLines<{ id?: unknown; deleted?: unknown }>(account.path(FILE), FORMAT_VERSION);
  return new Map(lines.map(({ id, deleted }) => [identityOf(String(id)), deleted === true]));
}

export function recordDeletion(account: Account, id: string, deleted: boolean): void {
  const line = { format_version: FORMAT_VERSION, id, deleted };
  account.locked(() => appendJsonLines(account.path(FILE), [line], { durable: false }));
}

/** The posts that msync has deleted, or that a sync has found deleted. */
export class DeletedPosts {
  private stamp = "";
  private recorded = new Map<string, boolean>();
  /** By `References.postKey`. */
  private readonly logged = new Set<string>();
  /** The id of the post that is being deleted for having gone too wide, by its queue line. */
  private readonly retracting = new Map<string, string | undefined>();
  private readonly log: LogFollower;
  private readonly references: References;

  constructor(private readonly account: Account) {
    this.log = new LogFollower(account, IN_THE_LOG);
    this.references = new References(account);
  }

  /** Call it before `has`. It gives whether anything has changed, and is cheap when nothing has. */
  refresh(): boolean {
    const count = this.logged.size;
    for (const { kind, entry, id } of this.log.news()) {
      if (kind === "retracting") {
        this.retracting.set(entry, id);
      } else {
        const post = kind === "sent" ? parseQueueLine(entry)?.target : this.retracting.get(entry);
        if (post) this.logged.add(this.references.postKey(post));
      }
    }
    const stamp = stampOf(this.account.path(FILE));
    if (stamp === this.stamp) return this.logged.size > count;
    this.recorded = readDeletions(this.account);
    this.stamp = stamp;
    return true;
  }

  /** For a boost or a notification it is the post that counts. A boost that was taken back leaves that as it is. */
  has(entry: ListEntry): boolean {
    const id = postIdOf(entry);
    if (!id) return false;
    const { "boost of": boosted, url } = entry.fields;
    const isLogged = (name: string | undefined): boolean =>
      name !== undefined && this.logged.has(this.references.postKey(name));
    return this.recorded.get(identityOf(id)) ?? (this.logged.size > 0 && [id, boosted ?? url].some(isLogged));
  }
}
