import { spawnSync } from "node:child_process";
import { DEFAULT_POST_NAME, discardDraft, isBlankDraft, startDraft } from "../app/drafts.ts";
import { shellWord } from "../formats/text/text.ts";
import { MsyncError, messageOf } from "../model/errors.ts";
import { draftFrom } from "./gen.ts";
import { queueFiles } from "./queue-post.ts";
import { accountOf } from "./support/account.ts";
import type { Call } from "./support/command.ts";
import { printError } from "./support/print.ts";
import { canPrompt, prompt } from "./support/terminal.ts";

export async function quickPost(call: Call): Promise<void> {
  const account = accountOf(call);
  const draft = draftFrom(call);
  const file = startDraft(account, draft, call.text("output") || DEFAULT_POST_NAME);
  const prefilled = call.text("body") ? "" : draft.body.trim();
  for (;;) {
    try {
      edit(file);
      if (isBlankDraft(file, prefilled)) {
        printError("The draft is empty, so nothing was queued.");
      } else {
        await queueFiles(call, account, [file]);
      }
      return discardDraft(file);
    } catch (cause) {
      printError(`msync: ${messageOf(cause)}`);
      const answer = canPrompt() ? await prompt("Edit it again? [Y/n] ") : undefined;
      if (answer !== undefined && !/^n/i.test(answer)) continue;
      throw new MsyncError(
        `Your draft is kept. Queue it with: msync queue post -a ${shellWord(account.name)} ${shellWord(file)}`,
        { cause },
      );
    }
  }
}

/** The editor is a command line of the user's, for the shell to split; the file is passed beside it. */
function edit(file: string): void {
  const isWindows = process.platform === "win32";
  const editor = process.env.VISUAL || process.env.EDITOR || (isWindows ? "notepad" : "vi");
  const { status } = isWindows
    ? spawnSync(`${editor} "${file}"`, { shell: true, stdio: "inherit" })
    : spawnSync("/bin/sh", ["-c", `${editor} "$@"`, "qpost", file], { stdio: "inherit" });
  if (status !== 0) throw new MsyncError(`The editor (${editor}) failed, so nothing was queued.`);
}
