import * as v from "valibot";
import type { Identity, PhraseFilter } from "../model/server.ts";
import type { Author, Poll, Status } from "../model/status.ts";
import { entity, flag, id, listOf, maybe, optionalText, readBy, text, withKey } from "./lenient.ts";
import { AUTHOR, POLL, PROFILE, readAuthor, readPoll, readStatus, STATUS } from "./read-status.ts";

// Field names: https://docs.joinmastodon.org/entities/

type Schema<Output> = v.GenericSchema<unknown, Output>;

const hasId = v.object({ id });

export const authorSchema: Schema<Author> = readBy(readAuthor, hasId, PROFILE);
/** For someone who is only named. Through a relay, the rest of the profile does not come. */
export const namedSchema: Schema<Author> = readBy(readAuthor, hasId, AUTHOR);
export const statusSchema: Schema<Status> = readBy(readStatus, v.object({ id, account: hasId }), STATUS);
export const pollSchema: Schema<Poll> = readBy(
  readPoll,
  v.object({ id, options: v.array(v.object({})) }),
  POLL,
);

export const identitySchema: Schema<Identity> = entity(
  { id, username: v.string(), source: maybe(v.object({ privacy: optionalText })) },
  (account) => ({ id: account.id, username: account.username, defaultVisibility: account.source?.privacy }),
);

export const phraseFiltersSchema: Schema<PhraseFilter[]> = listOf(
  entity(
    {
      phrase: v.string(),
      context: listOf(v.string()),
      whole_word: flag,
      irreversible: flag,
      expires_at: optionalText,
    },
    (filter) => ({
      phrase: filter.phrase,
      wholeWord: filter.whole_word,
      hide: filter.irreversible,
      contexts: filter.context,
      expiresAt: filter.expires_at,
    }),
  ),
);

/** A status, and the JSON that it came from, for the archive. */
export interface Sourced {
  status: Status;
  json: unknown;
}

export const sourcedSchema: Schema<Sourced> = readBy((json) => {
  const status = readStatus(json);
  return status && { status, json };
});

export const contextSchema: Schema<{ ancestors: Sourced[]; descendants: Sourced[] }> = withKey(
  "descendants",
  v.object({ ancestors: listOf(sourcedSchema), descendants: listOf(sourcedSchema) }),
);

export interface ScheduledStatus {
  id: string;
  scheduledAt: string;
  text: string;
  warning?: string;
  /** Absent where the account's default will apply. */
  visibility?: string;
}

export const scheduledSchema: Schema<ScheduledStatus> = entity(
  {
    id,
    scheduled_at: v.string(),
    params: v.object({ text, spoiler_text: optionalText, visibility: optionalText }),
  },
  (item) => ({
    id: item.id,
    scheduledAt: item.scheduled_at,
    text: item.params.text,
    warning: item.params.spoiler_text,
    visibility: item.params.visibility,
  }),
);
