import { identityOf } from "../../model/ids.ts";
import type { Timeline } from "../../model/timeline.ts";
import { rememberedCount, type TimelineState } from "../../model/timeline-state.ts";
import type { Account } from "../../store/account/account.ts";
import { ListedIds } from "../../store/lists/listed-ids.ts";
import { receivedIds } from "../../store/lists/pruned-ids.ts";

/**
 * Tells whether the list file already holds an entry that the state does not remember, so that it is not written
 * twice. That can happen after a backup of the state is restored, or after the cursor is moved back.
 *
 * An ordinary sync reads only the list's last entry, and only when it has something to write or to skip. If the state
 * remembers that entry, nobody else has written to the list, and there is no need to search it.
 */
export class ListCheck {
  private isAhead?: boolean;
  private listed?: ListedIds;

  constructor(
    private readonly account: Account,
    private readonly timeline: Timeline,
    private readonly start: TimelineState,
  ) {
    this.isAhead = start.listMayBeAhead;
  }

  /** Whether this sync has found reason to think that the list reaches beyond the cursor. */
  get mayBeAhead(): boolean {
    return this.isAhead === true;
  }

  /** The same, but it looks at the list if this sync has not done so yet. */
  looksAhead(): boolean {
    this.isAhead ??= this.endsInUnknownEntry();
    return this.isAhead;
  }

  holds(identity: string): boolean {
    if (!this.looksAhead() && !this.mayRepeatForgotten()) return false;
    if (!this.listed) {
      const { cursor = "", recent, listMayBeAhead } = this.start;
      // The search goes back through the list until it meets what the state remembers. After the cursor has been
      // moved, `recent` was filled from the end of this very list, so then only the cursor can stop the search.
      const remembered = new Set(listMayBeAhead ? [identityOf(cursor)] : recent);
      this.listed = new ListedIds(receivedIds(this.account, this.timeline), (key) => remembered.has(key));
    }
    return this.listed.has(identity);
  }

  private endsInUnknownEntry(): boolean {
    const [last] = receivedIds(this.account, this.timeline);
    const { recent, provisional = [] } = this.start;
    return last !== undefined && ![...recent, ...provisional].includes(identityOf(last));
  }

  /** A post that is bookmarked again, or trends again, may be one that the state has long forgotten. */
  private mayRepeatForgotten(): boolean {
    const { recent, adopted, collection } = this.start;
    const hasForgotten = adopted || recent.length >= rememberedCount(this.timeline);
    if (this.timeline.row.paging === "rank") return true;
    return this.timeline.row.paging === "link" && (hasForgotten || collection?.isWhole === false);
  }
}
