import { isFollowRequest, requesterOf } from "../../formats/list/grouping.ts";
import { parseListEntry } from "../../formats/list/parse.ts";
import { TIMELINES } from "../../model/timeline.ts";
import type { Account } from "../account/account.ts";
import { References } from "../account/references.ts";
import { readBlocks, splitEntries } from "./list-files.ts";

const MAY_BE_REQUEST = / asked to follow you|^held back: /m;

/** The ids of the notifications that an answer to this person is for: their last follow request, and those held back. */
export function requestsFrom(account: Account, handle: string): { toFollow: string[]; heldBack: string[] } {
  const references = new References(account);
  const person = references.personKey(handle);
  const requests = { toFollow: [] as string[], heldBack: [] as string[] };
  for (const { bytes } of readBlocks(account.path(TIMELINES.notifications.file))) {
    for (const text of splitEntries(bytes.toString()).filter((one) => MAY_BE_REQUEST.test(one))) {
      const entry = parseListEntry(text);
      const [id, requester] = [entry.fields["notification id"], requesterOf(entry)];
      if (!id || !requester || references.personKey(requester) !== person) continue;
      if (isFollowRequest(entry)) requests.toFollow = [id];
      else requests.heldBack.push(id);
    }
  }
  return requests;
}
