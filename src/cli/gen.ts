import fs from "node:fs";
import type { HeaderKey } from "../formats/post/header.ts";
import { cleanHeaderValue, formatPostFile } from "../formats/post/post-file.ts";
import { safeLine } from "../formats/text/text.ts";
import { parseFutureMoment } from "../formats/values/when.ts";
import { type Draft, isVisibility, type PostFormat } from "../model/post.ts";
import { allAccounts, chooseAccount, isDefaultAccount } from "../store/account/accounts.ts";
import { ifPresent, replaceFile } from "../store/disk/files.ts";
import { withReplyDefaults } from "../store/drafts/reply-defaults.ts";
import { asUsage, type Call } from "./support/command.ts";
import { openState } from "./support/open-state.ts";
import { print, printError, printRaw } from "./support/print.ts";

export const DEFAULT_FILE = "new_post";

export function generate(call: Call): void {
  const text = formatPostFile(draftFrom(call));
  const file = call.text("output") || DEFAULT_FILE;
  if (file === "-") return void printRaw(text);
  const existing = ifPresent(() => fs.statSync(file));
  if (existing?.isFile()) replaceFile(`${file}.bak`, fs.readFileSync(file));
  // A device or a pipe, such as /dev/stdout, is written to and not replaced.
  if (existing && !existing.isFile()) {
    fs.writeFileSync(file, text);
  } else {
    replaceFile(file, text);
  }
  print(`Wrote post template to ${file}`);
}

export function draftFrom(call: Call): Draft {
  const draft = draftFromFlags(call);
  if (!draft.replyTo) return draft;
  // gen needs no account. With several and none chosen, the post is looked for in each.
  const accounts = allAccounts();
  const isChosen =
    accounts.length > 0 && (call.account || process.env.MSYNC_ACCOUNT || accounts.some(isDefaultAccount));
  for (const account of isChosen ? [chooseAccount(call.account)] : accounts) {
    const filled = withReplyDefaults(openState(account), draft, call.text("privacy") !== undefined);
    if (!filled) continue;
    if (filled.leftOut.length > 0) {
      const names = safeLine(filled.leftOut.map((acct) => `@${acct}`).join(", "));
      printError(
        `Not filled in: ${names}. The lists do not show whether ${draft.replyTo} went to them; add those who should get the reply.`,
      );
    }
    return { ...filled.draft, warning: filled.draft.warning || undefined };
  }
  if (accounts.length > 0 && /^\d+$|.{16}/.test(draft.replyTo)) {
    printError(`${draft.replyTo} is not in the list files, so no mention or warning is filled in.`);
  }
  return { ...draft, warning: draft.warning || undefined };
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
    visibility: isVisibility(visibility) ? visibility : undefined,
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
