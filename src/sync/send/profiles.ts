import type { Ticket } from "../../store/outbox/outbox.ts";
import type { Session } from "../session.ts";

export const PROFILE_SENDERS = {} as Record<
  "profile" | "whois" | "search",
  (session: Session, ticket: Ticket) => Promise<void>
>;
