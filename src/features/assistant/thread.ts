// A proposal that goes on from an earlier one, which may still wait, or be queued or published by now.
import { excerpt } from "../../formats/text/text.ts";
import { mentionsIn } from "../../formats/values/address.ts";
import { ownsName } from "../../model/delivery.ts";
import { MsyncError } from "../../model/errors.ts";
import { intentOf, withIntent } from "../../model/intent.ts";
import { type Draft, isVisibility } from "../../model/post.ts";
import { Addressing } from "../../store/drafts/addressing.ts";
import { latestFirst } from "../../store/outbox/history.ts";
import { readMeantPost, recordedIntent } from "../../store/outbox/intents.ts";
import type { Outbox } from "../../store/outbox/outbox.ts";
import { viewProposal } from "./proposals/approving.ts";
import { SUBJECT_LENGTH, type Subject } from "./proposals/proposal.ts";

interface EarlierProposal {
  subject: Subject;
  warning?: string;
  mentions: string[];
  /** An assistant that saw nothing private wrote it, and the user cannot have changed it. */
  isOwnWords: boolean;
}

export function earlierProposal(outbox: Outbox, id: string): EarlierProposal {
  const { account, deliveries } = outbox;
  const delivery = latestFirst(deliveries).find(({ label, stage }) => label === id && stage.is !== "unsent");
  const proposal = viewProposal(account, id)?.proposal;
  const queued =
    delivery && ownsName(delivery.stage) ? readMeantPost(account, delivery.file ?? "", delivery) : undefined;
  const draft = proposal?.draft ?? queued?.draft;
  // Of a post that an earlier release has published, the audience is not known any more.
  const intent = draft
    ? intentOf(draft)
    : delivery && (queued?.intent ?? recordedIntent(delivery, undefined));
  if (!intent || intent.encrypt) throw new MsyncError(`There is no proposed post ${id} to reply to.`);
  const { visibility, localOnly } = intent;
  const text = draft && excerpt(draft.body, SUBJECT_LENGTH);
  return {
    subject: { role: "replies to", reference: id, author: "you", visibility, localOnly, text },
    ...(draft
      ? { warning: draft.warning, mentions: mentionsIn(draft.body) }
      : { mentions: [], ...delivery?.threadStart }),
    isOwnWords: proposal?.sawPrivate === false,
  };
}

/** As in a typed reply, the warning and the mentions carry over. An empty warning says not to take it. */
export function continuing({ store }: Outbox, earlier: EarlierProposal, draft: Draft): Draft {
  const { visibility, localOnly } = earlier.subject;
  const mentions = new Addressing(store).others(earlier.mentions, mentionsIn(draft.body));
  return withIntent(
    {
      ...draft,
      body: mentions.map((acct) => `@${acct} `).join("") + draft.body,
      warning: (draft.warning ?? earlier.warning) || undefined,
    },
    { visibility: isVisibility(visibility) ? visibility : undefined, localOnly: localOnly || undefined },
  );
}
