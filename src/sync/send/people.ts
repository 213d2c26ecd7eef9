import type { Ticket } from "../../store/outbox/outbox.ts";
import type { Session } from "../session.ts";

export const PEOPLE_SENDERS = {} as Record<
  "pin" | "mute-thread" | "accept" | "reject" | "list" | "block-domain",
  (session: Session, ticket: Ticket) => Promise<void>
>;
