import { asPlainPost, parentOf, postIdentityOf } from "../../formats/list/grouping.ts";
import type { ListEntry } from "../../formats/list/parse.ts";
import { depthFirst, type ThreadPlace } from "../../formats/list/thread-order.ts";
import { threadAround } from "../../store/index/copies.ts";
import type { Lens } from "./lens.ts";

/**
 * The thread around a post, from all that the lists hold of it, each post followed by its replies. The post itself
 * stays the entry that is given, unless another has a later edition. An encrypted message gives way only to an opened one.
 */
export function conversationAround(lens: Lens, entry: ListEntry): ThreadPlace<ListEntry>[] {
  const asked = postIdentityOf(entry) ?? "";
  const copies = threadAround(lens.index, asked, parentOf(entry) || undefined).filter(
    ({ row, entry: copy }) =>
      row.post !== asked ||
      (row.edition !== null && Boolean(copy.fields.encrypted || !entry.fields.encrypted)),
  );
  const posts = lens.entriesNow(copies.map(({ text }) => text));
  if (!copies.some(({ row }) => row.post === asked)) posts.push(entry);
  const timeOf = ({ fields }: ListEntry): number => Date.parse(fields["posted on"] ?? "") || 0;
  return depthFirst(
    posts.map(asPlainPost).sort((one, other) => timeOf(one) - timeOf(other)),
    (post) => ({ id: postIdentityOf(post) ?? "", parentId: parentOf(post) }),
  );
}
