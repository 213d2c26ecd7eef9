import { spawnSync } from "node:child_process";
import fs from "node:fs";
import path from "node:path";
import { formatPostFile, parsePostFile } from "../formats/post/post-file.ts";
import { shellWord } from "../formats/text/text.ts";
import { MsyncError, messageOf } from "../model/errors.ts";
import { isEmptyDraft } from "../model/post.ts";
import { chooseAccount } from "../store/account/accounts.ts";
import { makeFolder, readUserText, replaceFile } from "../store/disk/files.ts";
import { DEFAULT_FILE, draftFrom } from "./gen.ts";
import { queueFiles } from "./queue-post.ts";
import type { Call } from "./support/command.ts";
import { openOutbox } from "./support/open-outbox.ts";
import { printError } from "./support/print.ts";
import { canPrompt, prompt } from "./support/terminal.ts";

export async function quickPost(call: Call): Promise<void> {
  const account = chooseAccount(call.account);
  const draft = draftFrom(call);
  // In the account's folder, so that a refused draft outlives a reboot.
  makeFolder(account.path("drafts"));
  const folder = fs.mkdtempSync(account.path("drafts", "draft-"));
  const file = path.join(folder, path.basename(call.text("output") || DEFAULT_FILE));
  replaceFile(file, formatPostFile(draft));
  const prefilled = call.text("body") ? "" : draft.body.trim();
  for (;;) {
    try {
      edit(file);
      if (isBlank(file, prefilled)) {
        printError("The draft is empty, so nothing was queued.");
      } else {
        await queueFiles(call, openOutbox(account), [file]);
      }
      return fs.rmSync(folder, { recursive: true });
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

/** A reply that holds only the mentions that were filled in is as good as empty. */
function isBlank(file: string, prefilled: string): boolean {
  try {
    const { draft } = parsePostFile(readUserText(file) ?? "", file);
    return isEmptyDraft({ ...draft, body: draft.body === prefilled ? "" : draft.body });
  } catch {
    // Queueing it will say what is wrong.
    return false;
  }
}
