import { depthFirst } from "../../../formats/list/thread-order.ts";
import { foldText } from "../../../formats/text/text.ts";
import { EVERYONE, mayBeShown } from "../../../model/audience.ts";
import type { ExportOptions } from "../../../model/export-options.ts";
import { compareIds, identityOf } from "../../../model/ids.ts";
import type { Card } from "./catalogue.ts";

/** The user's options, with those that have to be parsed in their parsed form. */
export interface Selection extends Omit<ExportOptions, "visibility" | "tagged" | "since" | "until"> {
  visibilities: string[];
  tags: string[];
  since: number;
  until: number;
}

/** What becomes one file: a post, and with `threaded` its author's continuations. */
export type Chain = [top: Card, ...continuations: Card[]];

/** Oldest first. A chain is left out if the identity of its top post is among `excluded`. */
export function selectChains(cards: Card[], selection: Selection, excluded: ReadonlySet<string>): Chain[] {
  const { includeLocalOnly = false } = selection;
  const isShown = (card: Card, visibilities: string[]): boolean =>
    (selection.includeDeleted || !card.isDeleted) &&
    card.visibilities.every((visibility) =>
      mayBeShown({ visibility, localOnly: card.isLocalOnly }, { visibilities, includeLocalOnly }),
    );
  const mayStart = (card: Card): boolean => isShown(card, selection.visibilities);
  const mayContinue = (card: Card): boolean =>
    isShown(card, [...selection.visibilities, ...EVERYONE.visibilities]);
  const chains = selection.threaded
    ? joinThreads(cards, mayStart, mayContinue)
    : cards.filter(mayStart).map((card): Chain => [card]);
  const selected = chains
    .filter((chain) => !excluded.has(identityOf(chain[0].id)) && isSelected(chain, selection))
    .sort(([one], [other]) => one.time - other.time);
  return selection.limit === undefined ? selected : selected.slice(-selection.limit);
}

/** A post that may not be shown is passed over, and the thread goes on below it. */
function joinThreads(
  cards: Card[],
  mayStart: (card: Card) => boolean,
  mayContinue: (card: Card) => boolean,
): Chain[] {
  const authors = new Map(cards.map(({ id, authorId }) => [identityOf(id), authorId]));
  const places = depthFirst(cards, ({ id, parent = "", authorId, isReplyToOther }) => ({
    id: identityOf(id),
    // An imported post does not know its author's id on the server, but it does know that it is a self-reply.
    parentId:
      authors.get(parent) === authorId || (authors.has(parent) && !isReplyToOther) ? parent : undefined,
  }));
  const chains: Chain[] = [];
  const chainAtDepth: (Chain | undefined)[] = [];
  for (const { post, depth } of places) {
    let chain = chainAtDepth[depth - 1];
    if (chain && mayContinue(post)) chain.push(post);
    if (!chain && mayStart(post)) {
      chain = [post];
      chains.push(chain);
    }
    chainAtDepth[depth] = chain;
  }
  return chains;
}

/** Media, tags and pins count from the whole thread; dates and ids from its top. */
function isSelected(chain: Chain, selection: Selection): boolean {
  const [top] = chain;
  const { sinceId, maxId } = selection;
  const hasTag = (wanted: string): boolean =>
    chain.some(({ tags }) => tags.some((tag) => foldText(tag) === foldText(wanted)));
  return (
    !(selection.excludeReplies && top.isReplyToOther) &&
    !(selection.excludeReblogs && top.isBoost) &&
    (!selection.onlyMedia || chain.some(({ hasMedia }) => hasMedia)) &&
    (!selection.pinned || chain.some(({ isPinned }) => isPinned)) &&
    (selection.tags.length === 0 || selection.tags.some(hasTag)) &&
    top.time >= selection.since &&
    top.time <= selection.until &&
    (sinceId === undefined || compareIds(top.id, sinceId) > 0) &&
    (maxId === undefined || compareIds(top.id, maxId) < 0)
  );
}
