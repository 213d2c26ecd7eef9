import { accountInLabel, type ListEntry, postIdOf } from "../../formats/list/parse.ts";
import { escapeRegExp } from "../../formats/text/text.ts";
import { mentionsIn } from "../../formats/values/address.ts";
import { MsyncError } from "../../model/errors.ts";
import { identityOf } from "../../model/ids.ts";
import { NOT_EDITABLE } from "../../model/intent.ts";
import type { Draft } from "../../model/post.ts";
import type { Account } from "../account/account.ts";
import { readLog } from "../account/log.ts";
import type { StateFile } from "../account/state-file.ts";
import { Addressing } from "./addressing.ts";

export interface PublishedText {
  id: string;
  draft: Draft;
  /** How the text may differ from the one on the server. */
  caveats: string[];
}

/** GoToSocial and Akkoma give the author the text as it was typed. */
interface ArchivedStatus {
  text?: unknown;
  akkoma?: { source?: { content?: unknown } };
  edited_at?: string | null;
}

/** One of the user's published posts as a draft. Throws if the post is someone else's. */
export function publishedText(store: StateFile, entry: ListEntry): PublishedText {
  const { fields, attachments } = entry;
  const addressing = new Addressing(store);
  const [id, author] = [postIdOf(entry), accountInLabel(fields.author)];
  if (!id || !author) throw new MsyncError("That entry holds no post to edit.");
  if (addressing.others([author], []).length > 0) {
    throw new MsyncError(`${id} is a post by @${author}. You can edit only your own.`);
  }
  if (fields.encrypted) throw new MsyncError(`${id}: ${NOT_EDITABLE}.`);
  const typed = typedText(store.account, id, entry);
  const asOf = typed?.editedAt ?? fields["edited on"] ?? fields["posted on"] ?? "";
  const caveats = [
    !typed &&
      "The text is rebuilt from the list entry, not as you typed it. Check its formatting and links. An edit made since that entry is not in it.",
    wasEditedSince(store.account, id, asOf) &&
      "You have edited this post since this copy was fetched. Changing the text here replaces that edit.",
  ];
  const descriptions = attachments.map(({ description = "" }) => description);
  return {
    id,
    draft: {
      body: typed?.text ?? withWholeMentions(fields.body ?? "", addressing),
      warning: fields.cw,
      descriptions: descriptions.length > 0 ? descriptions : undefined,
    },
    caveats: caveats.filter((caveat) => caveat !== false),
  };
}

function typedText(
  account: Account,
  id: string,
  { fields }: ListEntry,
): { text: string; editedAt?: string } | undefined {
  const post = { id, createdAt: fields["posted on"] ?? "" };
  const status = account.feature("savedPost")?.(account, post) as ArchivedStatus | undefined;
  const text = status?.akkoma?.source?.content ?? status?.text;
  const editedAt = status?.edited_at ?? undefined;
  const isOutdated = (Date.parse(editedAt ?? "") || 0) < Date.parse(fields["edited on"] ?? "");
  return typeof text === "string" && text !== "" && !isOutdated ? { text, editedAt } : undefined;
}

/** Lists are only appended to, so an entry does not show the edits that came after it. */
function wasEditedSince(account: Account, id: string, time: string): boolean {
  return readLog(account).some(({ kind, entry, time: loggedAt }) => {
    const [verb, target = ""] = entry.split(" ");
    const isEdit = kind === "sent" && verb === "EDIT" && identityOf(target) === identityOf(id);
    return isEdit && Date.parse(loggedAt) > Date.parse(time);
  });
}

/** A list names a local account without its host, which some servers would not take for a mention. */
function withWholeMentions(text: string, addressing: Addressing): string {
  return [...new Set(mentionsIn(text))]
    .filter((acct) => !addressing.resolves(acct))
    .reduce(
      (whole, acct) =>
        whole.replace(
          new RegExp(String.raw`(?<![\w/])@${escapeRegExp(acct)}(?![\w@]|[.-]+\w)`, "g"),
          () => `@${addressing.spell(acct)}`,
        ),
      text,
    );
}
