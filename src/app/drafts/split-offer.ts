import { postLength } from "../../formats/post/length.ts";
import { mentionsIn } from "../../formats/values/address.ts";
import { MsyncError } from "../../model/errors.ts";
import { DEFAULT_LIMITS } from "../../model/server.ts";
import { openOutbox } from "../../store/outbox/outbox.ts";
import { postIn } from "../../store/outbox/post-files.ts";
import { checkPosts, type QueueingOptions } from "../queue/posts.ts";
import { bytesOf } from "./draft-text.ts";
import { canBeSplit, type Submitted } from "./submit.ts";

/**
 * The question to put to the user, if the draft is too long and could be queued as a thread. It queues nothing.
 * There is none for an edit, for an encrypted message, which has its own parts, or for a draft with another fault.
 */
export async function splitOffer(
  { account, file, origin }: Submitted,
  options: QueueingOptions,
): Promise<string | undefined> {
  if (options.split || options.force || origin?.edits) return undefined;
  const outbox = openOutbox(account);
  const delivery = outbox.find(origin?.delivery ?? "");
  if (delivery && !canBeSplit(delivery) && delivery.stage.is !== "unsent") return undefined;
  const { server } = outbox.store.current;
  const limits = server?.limits ?? DEFAULT_LIMITS;
  const { draft } = postIn(bytesOf(file), file, options.encoding);
  const length = draft ? postLength(draft.body, draft.warning ?? "", limits) : 0;
  if (!draft || length <= limits.characters) return undefined;
  const keptTime = delivery && canBeSplit(delivery) ? origin?.before?.at : undefined;
  const parts = await checkPosts(outbox, [file], {
    ...options,
    keptTime,
    split: true,
    notify: () => {},
  }).catch((error) => {
    if (error instanceof MsyncError) return [];
    throw error;
  });
  const named = new Set(mentionsIn(draft.body));
  const namedInParts = parts.map((part) => new Set(mentionsIn(part.draft.body)));
  // A cut in a text without spaces can turn what follows it into a mention, and so add a reader.
  if (parts.length < 2 || namedInParts.some((names) => [...names].some((name) => !named.has(name))))
    return undefined;
  const { visibility, widest } = parts[0]?.draft ?? {};
  const isUneven =
    ["private", "direct"].includes(visibility ?? widest ?? "") &&
    namedInParts.some(({ size }) => size < named.size);
  return [
    `It has ${length} characters, and the ${server ? "" : "usual "}limit is ${limits.characters}.`,
    isUneven && "Those whom it does not mention at its start may get only the parts that name them.",
    `Split it into a thread of ${parts.length} posts?`,
  ]
    .filter(Boolean)
    .join(" ");
}
