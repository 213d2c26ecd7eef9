import { accountInLabel, type ListEntry, postIdOf } from "../../formats/list/parse.ts";
import { mentionsIn, recipientsOf } from "../../formats/values/address.ts";
import type { Draft, Visibility } from "../../model/post.ts";
import type { StateFile } from "../account/state-file.ts";
import { findPost } from "../lists/list-files.ts";
import { isOpen, namesInText, recordedMentions } from "../lists/mention-records.ts";
import { Addressing, isMentionable } from "./addressing.ts";

export interface FilledReply {
  draft: Draft;
  parent: ListEntry;
  /**
   * Names from the parent that were not added as mentions, because they may not have been its recipients, or
   * cannot be written as a mention.
   */
  leftOut: string[];
}

/**
 * Fills in a reply's mentions, warning and audience from its parent's entry in the list files. Undefined if
 * the lists do not have the parent.
 */
export function withReplyDefaults(
  store: StateFile,
  draft: Draft,
  keepsVisibility: boolean,
  parent?: ListEntry,
): FilledReply | undefined {
  const entry = parent ?? (draft.replyTo ? findPost(store.account, draft.replyTo)?.entry : undefined);
  if (!entry) return undefined;
  const { fields } = entry;
  const addressing = new Addressing(store);
  const encrypt = draft.encrypt ?? (fields.encrypted ? true : undefined);
  const typed = (encrypt ? recipientsOf : mentionsIn)(draft.body).filter((acct) => addressing.resolves(acct));
  const named = namesInText(entry, addressing);
  const mentioned = recordedMentions(store.account, entry) ?? (isOpen(entry) ? named : undefined);
  const recipients = addressing.others([accountInLabel(fields.author) ?? [], mentioned ?? []].flat(), typed);
  const mentions = recipients.filter(isMentionable).map((acct) => `@${addressing.spell(acct)} `);
  return {
    draft: {
      ...draft,
      replyTo: postIdOf(entry),
      body: mentions.join("") + draft.body,
      // The warning of an encrypted message is as secret as its text.
      warning: draft.warning ?? (fields.encrypted && !encrypt ? undefined : fields.cw),
      encrypt,
      visibility:
        keepsVisibility || draft.encrypt
          ? draft.visibility
          : visibilityUnder(fields.visibility, store.current.me?.defaultVisibility),
      localOnly: fields["local only"] ? true : draft.localOnly,
    },
    parent: entry,
    leftOut: [
      ...(mentioned ? [] : addressing.others(named, typed)),
      ...recipients.filter((acct) => !isMentionable(acct)),
    ],
  };
}

/**
 * The visibility to write into a reply's file. Sync obeys a written value exactly, even if the account's
 * default has become narrower by then. So a value is written only under a private or direct parent. Any other
 * reply is left at `default`, and sync picks the narrower of the parent's visibility and the account's
 * default.
 */
function visibilityUnder(parent: string | undefined, rememberedDefault?: string): Visibility | undefined {
  if (parent === "direct") return parent;
  return parent === "private" && rememberedDefault !== "direct" ? parent : undefined;
}
