import { chosenOrAllAccounts } from "../app/accounts.ts";
import { DEFAULT_POST_NAME, fillInReply, savePostFile } from "../app/drafts/post-files.ts";
import type { ListEntry } from "../formats/list/parse.ts";
import type { HeaderKey } from "../formats/post/header.ts";
import { cleanHeaderValue, formatPostFile } from "../formats/post/post-file.ts";
import { parseFutureMoment } from "../formats/values/when.ts";
import { type Draft, isVisibility, type PostFormat } from "../model/post.ts";
import { OWN_ACCOUNTS } from "./support/account.ts";
import { asUsage, type Call } from "./support/command.ts";
import { print, printError, printRaw } from "./support/print.ts";

export function generate(call: Call): void {
  const { draft } = draftFrom(call);
  const file = call.text("output") || DEFAULT_POST_NAME;
  if (file === "-") return void printRaw(formatPostFile(draft));
  savePostFile(file, draft);
  print(`Wrote post template to ${file}`);
}

export function draftFrom(call: Call): { draft: Draft; parent?: ListEntry } {
  const typed = draftFromFlags(call);
  if (!typed.replyTo) return { draft: typed };
  const { draft, parent, notice } = fillInReply(chosenOrAllAccounts(call.account, OWN_ACCOUNTS), typed, {
    keepsVisibility: call.text("privacy") !== undefined,
  });
  if (notice) printError(notice);
  return { draft, parent };
}

function draftFromFlags(call: Call): Draft {
  const header = (option: string, key: HeaderKey): string | undefined =>
    asUsage(() => cleanHeaderValue(key, call.text(option) ?? (key === "visibility" ? "default" : ""))) ||
    undefined;
  const [files, descriptions, poll] = [call.list("file"), call.list("description"), call.list("poll")];
  if (descriptions.length > files.length) {
    printError(
      `There are more descriptions than attachments; the last ${descriptions.length - files.length} will be left out.`,
    );
  }
  const [visibility, at, replyTo] = [
    header("privacy", "visibility"),
    header("at", "at"),
    header("reply-to", "reply_to"),
  ];
  if (at && !/^slot$/i.test(at)) asUsage(() => parseFutureMoment(at, Date.now()));
  return {
    body: call.text("body") ?? "",
    // For a reply, an empty warning says not to take the parent's.
    warning: replyTo ? call.text("cw") : call.text("cw") || undefined,
    replyTo,
    replyId: header("reply-id", "reply_id"),
    attachments:
      files.length > 0
        ? files.map((path, index) => ({ path, description: descriptions[index] ?? "" }))
        : undefined,
    visibility: isVisibility(visibility) ? visibility : call.flag("encrypt") ? "direct" : undefined,
    encrypt: call.flag("encrypt") || undefined,
    localOnly: call.flag("local-only") || undefined,
    language: header("language", "language"),
    format: header("format", "format") as PostFormat | undefined,
    sensitive: call.flag("sensitive") || undefined,
    quote: header("quote", "quote"),
    poll: poll.length > 0 ? poll : undefined,
    pollExpires: header("poll-expires", "poll_expires"),
    pollMultiple: call.flag("poll-multiple") || undefined,
    at,
  };
}
