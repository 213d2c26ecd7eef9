import * as v from "valibot";
import type { Grant } from "../features/assistant/index.ts";
import { proposeAction, proposePost, withdrawProposal } from "../features/assistant/index.ts";
import { VISIBILITIES } from "../model/post.ts";
import type { QueueKind } from "../model/queue.ts";
import { described, filledUpTo, listUpTo, maybeFlag, maybeText, textUpTo } from "./schemas.ts";
import type { AddTool } from "./tool.ts";

const ACTIONS = [
  "fav",
  "boost",
  "bookmark",
  "pin",
  "mute-thread",
  "context",
  "vote",
  "follow",
  "mute",
  "block",
  "whois",
  "search",
] as const satisfies QueueKind[];

const filled = filledUpTo(2000);
const maybeFilled = v.optional(filled);
const proposed = {
  id: v.string(),
  state: v.picklist(["proposed", "queued"]),
  text: described(maybeText, "As it will go, with the mentions of a reply"),
  cw: maybeText,
  due: maybeText,
  action: maybeText,
  notices: v.array(v.string()),
};

export function addProposingTools(add: AddTool, grant: Grant): void {
  const { maySend, attachFrom } = grant;
  const fate = maySend
    ? "It is queued WITHOUT approval, and the next sync sends it."
    : 'It waits until the user runs "msync queue approve".';
  const annotations = { readOnlyHint: false, destructiveHint: maySend, openWorldHint: maySend };
  const attachment = v.strictObject({ file: filled, description: v.optional(textUpTo(10_000), "") });
  add({
    name: "propose_post",
    title: "Propose a post",
    description: `Proposes a post, checked against the server's limits. ${fate}`,
    annotations,
    input: {
      text: textUpTo(100_000),
      cw: described(
        v.optional(textUpTo(2000)),
        "A content warning. A reply takes its parent's, unless this is given.",
      ),
      visibility: described(
        v.optional(v.picklist(VISIBILITIES)),
        "Without it, the account's default, or the parent's if that is narrower",
      ),
      local_only: v.optional(v.pipe(v.boolean(), v.value(true))),
      reply_to: described(
        maybeFilled,
        "A post's id or URL; its author is mentioned for you. For a thread, the id of the proposal before.",
      ),
      quote: described(maybeFilled, "A post's id or URL"),
      at: described(
        maybeFilled,
        'When to publish: "2027-01-05T09:00+01:00", "+2h", or "slot" for the user\'s next free slot',
      ),
      language: described(maybeFilled, "An ISO 639 code"),
      poll: v.optional(
        v.strictObject({
          options: listUpTo(50, filled),
          expires: described(maybeFilled, "Such as 12h or 3d"),
          multiple: maybeFlag,
        }),
      ),
      attachments: described(
        v.optional(listUpTo(20, attachment)),
        attachFrom ? `Files in ${attachFrom}` : "The user has not allowed any",
      ),
      sensitive: maybeFlag,
    },
    output: proposed,
    run: ({ text, cw, local_only, reply_to, poll, attachments = [], ...same }) =>
      proposePost(grant, {
        ...same,
        body: text,
        warning: cw,
        localOnly: local_only,
        replyTo: reply_to,
        poll: poll?.options,
        pollExpires: poll?.expires,
        pollMultiple: poll?.multiple,
        attachments:
          attachments.length > 0
            ? attachments.map(({ file, description }) => ({ path: file, description }))
            : undefined,
      }),
  });
  add({
    name: "propose_action",
    title: "Propose an action",
    description: `Proposes a fav, a follow or the like. "context" fetches a thread, "whois" an account's posts, and "search" asks the server. ${fate}`,
    annotations,
    input: {
      action: v.picklist(ACTIONS),
      target: described(
        filled,
        "A post's id or URL, an account as user@host, a #tag to follow, or the words of a search",
      ),
      undo: described(maybeFlag, "Unfav, unfollow and so on"),
      choices: described(
        v.optional(listUpTo(50, filled)),
        "For a vote: the options' texts, or their positions from 1",
      ),
      duration: described(maybeFilled, "For a mute, such as 7d"),
    },
    output: proposed,
    run: ({ action, ...wanted }) => proposeAction(grant, { kind: action, ...wanted }),
  });
  add({
    name: "withdraw_proposal",
    title: "Withdraw a proposal",
    description:
      "Takes back a proposal that has not been approved. What is in the queue cannot be taken back.",
    annotations: { readOnlyHint: false, destructiveHint: true, idempotentHint: true, openWorldHint: false },
    input: { id: filled },
    output: { withdrawn: v.string() },
    run: ({ id }) => {
      withdrawProposal(grant, id);
      return { withdrawn: id };
    },
  });
}
