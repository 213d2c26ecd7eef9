import { parseLabel } from "../../formats/list/grouping.ts";
import type { ListEntry } from "../../formats/list/parse.ts";
import { mentionsIn } from "../../formats/values/address.ts";
import { timelineOf } from "../../model/timeline.ts";
import { newestOfEach, readCopies } from "../../store/index/copies.ts";
import type { Row } from "../../store/index/list-index.ts";
import { byThread } from "../reading/overview.ts";
import type { Shelf } from "./shelf.ts";

export interface Conversation {
  /** The identity of its first message. */
  key: string;
  /** Every entry of each message, in whatever list. */
  rows: Row[];
  /** One entry for each message, the newest last. */
  messages: Row[];
}

/** The direct messages in all the lists, by thread. The conversation with the newest message comes first. */
export function conversationsOf({ lens, mutes }: Shelf): Conversation[] {
  const notHidden = mutes.hidingIn(timelineOf("dms"));
  const rows = lens.index.rows({ isDirect: true, notHidden, kinds: ["post", "mention", "notification"] });
  const parents = new Map(rows.flatMap(({ post, parent }) => (post && parent ? [[post, parent]] : [])));
  const direct = new Set(rows.map(({ post }) => post));
  // Two people who answer one public post in private have not met.
  const above = newestOfEach(
    lens.index.rows({ posts: [...parents.values()].filter((post) => !direct.has(post)) }),
  );
  for (const [post, parent] of parents) if (above.has(parent)) parents.delete(post);
  const timeOf = (row: Row | undefined): number => row?.time ?? 0;
  return Array.from(
    byThread(
      rows.filter(({ post }) => post),
      parents,
    ),
    ([key, own]) => {
      const messages = [...newestOfEach(own).values()].sort((one, other) => timeOf(one) - timeOf(other));
      return { key, rows: own, messages };
    },
  ).sort((one, other) => timeOf(other.messages.at(-1)) - timeOf(one.messages.at(-1)));
}

/** The last message, and the handles of all but the user who have written or are addressed. */
export function gistOfConversation(
  shelf: Shelf,
  { messages }: Conversation,
): { last?: ListEntry; people: string[] } {
  const entries = shelf.lens.entriesNow(readCopies(shelf.lens.index, messages).map(({ text }) => text));
  const authors = entries.map(({ fields }) => parseLabel(fields.author).handle);
  // A server may write a mention without its host.
  const isNamed = (handle: string): boolean => authors.some((author) => author.split("@")[0] === handle);
  const addressed = entries
    .flatMap(({ fields }) => mentionsIn(fields.body ?? ""))
    .filter((one) => !isNamed(one));
  const people = [...new Set([...authors, ...addressed])].filter((handle) => handle && !shelf.isMe(handle));
  return { last: entries.at(-1), people };
}
