import { muteWordsMatcher } from "../../formats/post/mute-words.ts";
import type { Timeline, TimelineKind } from "../../model/timeline.ts";
import type { Account } from "../../store/account/account.ts";
import { References } from "../../store/account/references.ts";
import { Settings } from "../../store/account/settings.ts";
import { Silenced } from "../../store/account/silenced.ts";
import { stampOf } from "../../store/disk/files.ts";
import { judgingBy } from "../../store/index/passes.ts";
import type { Hiding } from "../../store/index/selection.ts";

/** The user has picked what stands in these, so a mute does not apply there. It is the same on Mastodon. */
const PICKED: TimelineKind[] = ["bookmarks", "favourites", "posts", "user"];

/** What mutes, blocks and `mute_words` hide of the entries that came before them. */
export class Mutes {
  /** The user, as `user@host`. */
  me = "";
  private readonly silenced: Silenced;
  private words?: Hiding["words"];
  private stamp?: string;

  constructor(private readonly account: Account) {
    this.silenced = new Silenced(account);
    this.refresh();
  }

  /** Gives whether they have changed. */
  refresh(): boolean {
    const { account } = this;
    const [stamp, before] = [stampOf(account.path("user.config")), this.words?.name];
    if (stamp !== this.stamp) {
      const settings = Settings.read(account);
      const setting = settings.get("mute_words") ?? "";
      const references = new References(account);
      this.me = references.personKey(settings.get("account_name") ?? account.user);
      const isMuted = muteWordsMatcher(setting, (handle) => references.personKey(handle) === this.me);
      [this.stamp, this.words] = [stamp, isMuted && judgingBy(setting, isMuted)];
    }
    return this.silenced.refresh() || this.words?.name !== before;
  }

  hidingIn({ kind, row }: Timeline): Hiding | undefined {
    const { people, domains } = PICKED.includes(kind) ? { people: [], domains: [] } : this.silenced;
    const words = row.noisy ? this.words : undefined;
    return words || people.length + domains.length > 0 ? { people, domains, words } : undefined;
  }
}

export function describeHidden(count: number): string {
  return `${count} hidden by mutes, blocks or mute_words`;
}
