import type { Account } from "../app/accounts.ts";
import { queuePosts } from "../app/queue/posts.ts";
import { parseStatusReference } from "../formats/values/address.ts";
import { accountOf } from "./support/account.ts";
import type { Call } from "./support/command.ts";
import { print, printError } from "./support/print.ts";

export async function post(call: Call): Promise<void> {
  await queueFiles(call, accountOf(call), call.words);
}

export async function edit(call: Call): Promise<void> {
  const [id = "", file = ""] = call.words;
  const edits = parseStatusReference(id);
  await queueFiles(call, accountOf(call), [file], edits);
}

export async function queueFiles(
  call: Call,
  account: Account,
  files: string[],
  edits?: string,
): Promise<void> {
  const queued = await queuePosts(account, files, {
    force: call.flag("force"),
    split: call.flag("split"),
    encoding: call.text("encoding"),
    edits,
    notify: printError,
  });
  for (const { name, replyId, due } of queued) {
    const details = [replyId && `reply_id=${replyId}`, due && `due ${due}`].filter(Boolean).join(", ");
    print(`Queued ${edits ? `an edit of ${edits} as ` : ""}${name}${details && ` (${details})`}`);
  }
  for (const { parentWarning } of queued) if (parentWarning) printError(parentWarning);
}
