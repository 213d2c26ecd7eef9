// Sends the entries that not every server can carry out: pins, thread mutes and domain blocks here, and answers
// to requests and changes to lists in requests.ts and lists.ts. docs/reference/servers.md says which server has what.
import { changeDomainBlock } from "../../mastodon/people.ts";
import type { Ticket } from "../../store/outbox/outbox.ts";
import type { Session } from "../session.ts";
import { sendMembership } from "./lists.ts";
import { holdIfUnable, whileTried } from "./outcome.ts";
import { sendAnswer } from "./requests.ts";
import { sendToggle, TOGGLES } from "./toggles.ts";

type Send = (session: Session, ticket: Ticket) => Promise<void>;

/** `deed` completes "this server cannot". */
function ifAble(deed: string, send: Send): Send {
  return (session, ticket) => send(session, ticket).catch((error) => holdIfUnable(session, error, deed));
}

function sendDomainBlock(session: Session, ticket: Ticket): Promise<void> {
  return whileTried(session, ticket, () => changeDomainBlock(session.api, ticket.target, ticket.undo));
}

export const PEOPLE_SENDERS = {
  pin: ifAble("pin posts", (session, ticket) => sendToggle(session, ticket, TOGGLES.pin)),
  "mute-thread": ifAble("mute threads", (session, ticket) =>
    sendToggle(session, ticket, TOGGLES["mute-thread"]),
  ),
  "block-domain": ifAble("block domains", sendDomainBlock),
  accept: ifAble("answer requests", sendAnswer),
  reject: ifAble("answer requests", sendAnswer),
  list: ifAble("make this change to a list", sendMembership),
} satisfies Record<string, Send>;
