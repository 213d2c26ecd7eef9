import { type QueuedPost, type QueueingOptions, queuePosts } from "../app/queue/posts.ts";
import { audienceLines } from "../formats/post/audience-text.ts";
import { parseStatusReference } from "../formats/values/address.ts";
import { parsePhotoSize } from "../formats/values/photo-size.ts";
import { noticeUnlisted } from "./queue-actions.ts";
import { accountOf } from "./support/account.ts";
import type { Call } from "./support/command.ts";
import { print, printError } from "./support/print.ts";

export async function post(call: Call): Promise<void> {
  tellQueued(await queuePosts(accountOf(call), call.words, queueingOptions(call)));
}

export async function edit(call: Call): Promise<void> {
  const [id = "", file = ""] = call.words;
  const edits = parseStatusReference(id);
  const account = accountOf(call);
  tellQueued(await queuePosts(account, [file], { ...queueingOptions(call), edits }));
  await noticeUnlisted(account, "edit", [edits]);
}

export function queueingOptions(call: Call): QueueingOptions {
  const photoSize = call.text("photo-size");
  return {
    force: call.flag("force"),
    split: call.flag("split"),
    encoding: call.text("encoding"),
    photoSize: photoSize === undefined ? undefined : parsePhotoSize(photoSize),
    isAccountNamed: call.account !== undefined,
    notify: printError,
  };
}

export function tellQueued(queued: QueuedPost[]): void {
  for (const { name, replyId, due, edits, isReplacement } of queued) {
    const details = [replyId && `reply_id=${replyId}`, due && `due ${due}`].filter(Boolean).join(", ");
    const verb = isReplacement ? "Changed" : edits ? `Queued an edit of ${edits} as` : "Queued";
    print(`${verb} ${name}${details && ` (${details})`}`);
  }
  for (const line of audienceLines(queued)) printError(line);
  for (const { parentWarning } of queued) if (parentWarning) printError(parentWarning);
}
