import { identityOf } from "../../model/ids.ts";
import type { Timeline } from "../../model/timeline.ts";
import { rememberedCount, type TimelineState } from "../../model/timeline-state.ts";
import { idsFromEnd, ListedIds } from "../../store/lists/listed-ids.ts";

/**
 * Tells whether the list file holds an entry that the state does not remember. An ordinary sync reads only
 * the list's last entry, and only when it has something to write: if the state remembers that one, nobody
 * has written to the list since. Otherwise, as after a restored backup or a moved cursor, it is searched.
 */
export class ListCheck {
  private isAhead?: boolean;
  private listed?: ListedIds;

  constructor(
    private readonly file: string,
    private readonly timeline: Timeline,
    private readonly start: TimelineState,
  ) {
    this.isAhead = start.listMayBeAhead;
  }

  /** Whether this sync has found reason to think that the list reaches beyond the cursor. */
  get mayBeAhead(): boolean {
    return this.isAhead === true;
  }

  holds(identity: string): boolean {
    this.isAhead ??= this.endsInUnknownEntry();
    if (!this.isAhead && !this.mayRepeatForgotten()) return false;
    if (!this.listed) {
      const { cursor = "", recent, listMayBeAhead } = this.start;
      // After a move, `recent` came from the list itself and says nothing of how deep the cursor lies.
      const remembered = new Set(listMayBeAhead ? [identityOf(cursor)] : recent);
      this.listed = new ListedIds(idsFromEnd(this.file, this.timeline), (key) => remembered.has(key));
    }
    return this.listed.has(identity);
  }

  private endsInUnknownEntry(): boolean {
    const [last] = idsFromEnd(this.file, this.timeline);
    return last !== undefined && !this.start.recent.includes(identityOf(last));
  }

  /** A post that was bookmarked long ago comes back to the top when it is bookmarked anew. */
  private mayRepeatForgotten(): boolean {
    const { recent, adopted, collection } = this.start;
    const hasForgotten = adopted || recent.length >= rememberedCount(this.timeline);
    return this.timeline.row.paging === "link" && (hasForgotten || collection?.isWhole === false);
  }
}
