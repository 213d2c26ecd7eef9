import { getLists } from "../../mastodon/accounts.ts";
import type { Query } from "../../mastodon/api.ts";
import { CONVERSATION, lastStatusIdOf } from "../../mastodon/conversations.ts";
import { fieldsOf } from "../../mastodon/lenient.ts";
import { notificationSchema } from "../../mastodon/notifications.ts";
import type { Endpoint } from "../../mastodon/paging.ts";
import { STATUS } from "../../mastodon/read-status.ts";
import { MsyncError } from "../../model/errors.ts";
import type { Timeline } from "../../model/timeline.ts";
import { lookUpAccount } from "../send/resolve.ts";
import type { Session } from "../session.ts";
import { excludedTypes } from "./noise.ts";

/** The server's id for the list, account or tag that a timeline is about. */
export async function resolveSubject(session: Session, { kind, subject = "" }: Timeline): Promise<string> {
  if (kind === "posts") return (await session.me()).id;
  if (kind === "user") {
    const account = await lookUpAccount(session, subject);
    if (!account) throw new MsyncError(`the server cannot find the account ${subject}.`);
    return account.id;
  }
  if (kind !== "list") return subject;
  const lists = await getLists(session.api);
  const list =
    lists.find(({ title }) => title === subject) ??
    lists.find(({ title }) => title.toLowerCase() === subject.toLowerCase());
  if (list) return list.id;
  const titles = lists.map(({ title }) => `"${title}"`).join(", ");
  throw new MsyncError(
    `you have no list "${subject}"; ${titles ? `your lists are ${titles}` : "you have none"}.`,
  );
}

/**
 * Mastodon can hold back notifications from strangers until the user accepts them. An accepted one keeps its
 * old id, which the cursor has passed by then, so it would never be seen. So they are fetched while held back.
 */
function notificationQuery({ settings, quirks }: Session): Query {
  const wantsHeldBack = quirks.holdsNotificationsBack && !settings.flag("exclude_held_back");
  return { "exclude_types[]": excludedTypes(settings), include_filtered: wantsHeldBack ? "true" : undefined };
}

const FIELDS = { statuses: STATUS, notifications: fieldsOf(notificationSchema), conversations: CONVERSATION };

export function endpointOf(session: Session, timeline: Timeline, subjectId: string): Endpoint {
  const { row } = timeline;
  return {
    path: row.endpoint.replace(":id", () => encodeURIComponent(subjectId)),
    query: row.items === "notifications" ? notificationQuery(session) : row.query,
    pagesById: row.paging === "id",
    pageSize: Math.min(session.options.pageSize ?? row.pageSize, row.pageSize),
    idOf: row.items === "conversations" ? lastStatusIdOf : undefined,
    // The archive is fed from the list's pages, and keeps all that they have.
    fields: session.settings.isArchived(timeline) ? undefined : FIELDS[row.items],
  };
}
