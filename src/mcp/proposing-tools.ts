import { z } from "zod";
import type { Grant } from "../features/assistant/index.ts";
import { proposeAction, proposePost, withdrawProposal } from "../features/assistant/index.ts";
import { VISIBILITIES } from "../model/post.ts";
import type { QueueKind } from "../model/queue.ts";
import { type AddTool, maybeText } from "./tool.ts";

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

const filled = z.string().trim().min(1).max(2000);
const flag = z.boolean().optional();
const proposed = {
  id: z.string(),
  state: z.enum(["proposed", "queued"]),
  text: maybeText.describe("As it will go, with the mentions of a reply"),
  cw: maybeText,
  due: maybeText,
  action: maybeText,
  notices: z.array(z.string()),
};

export function addProposingTools(add: AddTool, grant: Grant): void {
  const { maySend, attachFrom } = grant;
  const fate = maySend
    ? "It is queued WITHOUT approval, and the next sync sends it."
    : 'It waits until the user runs "msync queue approve".';
  const annotations = { readOnlyHint: false, destructiveHint: maySend, openWorldHint: maySend };
  const attachment = z.strictObject({ file: filled, description: z.string().max(10_000).default("") });
  add({
    name: "propose_post",
    title: "Propose a post",
    description: `Proposes a post, checked against the server's limits. ${fate}`,
    annotations,
    input: {
      text: z.string().max(100_000),
      cw: z
        .string()
        .max(2000)
        .optional()
        .describe("A content warning. A reply takes its parent's, unless this is given."),
      visibility: z
        .enum(VISIBILITIES)
        .optional()
        .describe("Without it, the account's default, or the parent's if that is narrower"),
      local_only: z.literal(true).optional(),
      reply_to: filled
        .optional()
        .describe(
          "A post's id or URL; its author is mentioned for you. For a thread, the id of the proposal before.",
        ),
      quote: filled.optional().describe("A post's id or URL"),
      at: filled
        .optional()
        .describe(
          'When to publish: "2027-01-05T09:00+01:00", "+2h", or "slot" for the user\'s next free slot',
        ),
      language: filled.optional().describe("An ISO 639 code"),
      poll: z
        .strictObject({
          options: z.array(filled).max(50),
          expires: filled.optional().describe("Such as 12h or 3d"),
          multiple: flag,
        })
        .optional(),
      attachments: z
        .array(attachment)
        .max(20)
        .optional()
        .describe(attachFrom ? `Files in ${attachFrom}` : "The user has not allowed any"),
      sensitive: flag,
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
      action: z.enum(ACTIONS),
      target: filled.describe(
        "A post's id or URL, an account as user@host, a #tag to follow, or the words of a search",
      ),
      undo: flag.describe("Unfav, unfollow and so on"),
      choices: z
        .array(filled)
        .max(50)
        .optional()
        .describe("For a vote: the options' texts, or their positions from 1"),
      duration: filled.optional().describe("For a mute, such as 7d"),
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
    output: { withdrawn: z.string() },
    run: ({ id }) => {
      withdrawProposal(grant, id);
      return { withdrawn: id };
    },
  });
}
