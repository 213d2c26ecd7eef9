// Entries as a terminal shows them: without repeats, and a batch at a time, so that memory stays flat.
import { asPlainPost, type Group, isReaction, postIdentityOf } from "../../formats/list/grouping.ts";
import type { ListEntry } from "../../formats/list/parse.ts";
import { listFileOf } from "../../formats/list/timeline-name.ts";
import type { Selection } from "../../store/index/selection.ts";
import { textsOf } from "../../store/lists/list-files.ts";
import { Folding } from "./folding.ts";
import type { Mutes } from "./hiding.ts";
import type { Lens } from "./lens.ts";
import type { Stretch } from "./timelines.ts";

/** The entries of a stretch, without those that mutes hide. */
export function selectionOf(
  { timeline, from, to, skipped }: Omit<Stretch, "batches">,
  mutes: Mutes,
): Selection {
  return {
    file: listFileOf(timeline),
    from,
    to,
    kinds: timeline.isMentionsOnly ? ["mention"] : undefined,
    notNamed: [...skipped],
    notHidden: mutes.hidingIn(timeline),
  };
}

/** The texts of the selected entries in each batch. Those of a rotated list are given as they are. */
export function* selectedTexts(lens: Lens, { batches }: Stretch, selection: Selection): Generator<string[]> {
  for (const { texts, place } of batches) {
    yield lens.textsNow(place ? textsOf(lens.account, lens.index.rows({ ...selection, ...place })) : texts);
  }
}

/** The same, with the favs and boosts of a post in one group. */
export function* selectedGroups(lens: Lens, { batches }: Stretch, selection: Selection): Generator<Group[]> {
  const folding = new Folding(lens, selection);
  for (const { texts, place } of batches) {
    const rows = place && lens.index.rows({ ...selection, ...place });
    yield rows
      ? folding.groupsOf(folding.foldsOf(rows).filter(([first], at) => first.start === rows[at]?.start))
      : lens.entriesNow(texts).map((entry) => ({ entry, others: [] }));
  }
}

/** The card of a fav shows only the start of the post, which is too little when the post was asked for. */
export function inFull(entry: ListEntry): Group {
  return { entry: isReaction(entry) ? asPlainPost(entry) : entry, others: [] };
}

/** Gives a filter that lets each post through once, however many lists, boosts and notifications hold it. */
export function firstOfEachPost(): (entry: ListEntry) => boolean {
  const shown = new Set<string>();
  return (entry) => {
    const identity = postIdentityOf(entry);
    // A copy, since a slice would keep the whole entry that it came from in memory.
    return !identity || (!shown.has(identity) && Boolean(shown.add(Buffer.from(identity).toString())));
  };
}
