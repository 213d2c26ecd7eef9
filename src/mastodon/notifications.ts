import * as v from "valibot";
import type { Author, Notification } from "../model/status.ts";
import { namedSchema, statusSchema } from "./entities.ts";
import { entity, flag, id, maybe, optionalText, text } from "./lenient.ts";

// Field names: https://docs.joinmastodon.org/entities/Notification/

const NOBODY: Author = { id: "", acct: "unknown", name: "", bot: false };

const WARNING_ACTIONS: ReadonlyMap<string, string> = new Map([
  ["none", "a warning only"],
  ["disable", "your account is frozen"],
  ["mark_statuses_as_sensitive", "some of your posts are marked as sensitive"],
  ["delete_statuses", "some of your posts are deleted"],
  ["sensitive", "all your media is marked as sensitive"],
  ["silence", "your account is limited"],
  ["suspend", "your account is suspended"],
]);

function warningDetail({ action, text }: { action: string; text: string }): string {
  const meaning = WARNING_ACTIONS.get(action);
  return [meaning ? `${action} (${meaning})` : action, text].filter(Boolean).join(": ");
}

export const notificationSchema: v.GenericSchema<unknown, Notification> = entity(
  {
    id,
    type: v.fallback(v.string(), "unknown"),
    created_at: text,
    account: v.fallback(namedSchema, NOBODY),
    status: maybe(statusSchema),
    emoji: optionalText,
    filtered: flag,
    target: maybe(namedSchema),
    report: maybe(v.object({ comment: text })),
    moderation_warning: maybe(v.object({ text, action: text })),
    collection: maybe(v.object({ name: text })),
    event: maybe(v.object({ target_name: text })),
  },
  (item) => ({
    id: item.id,
    type: item.type,
    createdAt: item.created_at,
    author: item.account,
    status: item.status,
    emoji: item.emoji,
    isHeldBack: item.filtered,
    detail:
      item.report?.comment ??
      (item.moderation_warning && warningDetail(item.moderation_warning)) ??
      item.collection?.name ??
      item.event?.target_name ??
      (item.target && `@${item.target.acct}`),
  }),
);
