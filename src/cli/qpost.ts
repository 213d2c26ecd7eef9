import type { Account } from "../app/accounts.ts";
import { type OpenDraft, openEditDraft, openNewDraft } from "../app/drafts/open-draft.ts";
import { shellWord } from "../formats/text/text.ts";
import { MsyncError, UsageError } from "../model/errors.ts";
import { writeInEditor } from "../terminal/editor.ts";
import { DRAFT_OPTIONS } from "./definitions/shared.ts";
import { draftFrom } from "./gen.ts";
import { queueingOptions, tellQueued } from "./queue-post.ts";
import { accountOf } from "./support/account.ts";
import type { Call } from "./support/command.ts";
import { printError } from "./support/print.ts";
import { canPrompt, prompt } from "./support/terminal.ts";

export async function quickPost(call: Call): Promise<void> {
  const account = accountOf(call);
  const options = queueingOptions(call);
  const opened = draftToOpen(call, account);
  const written = await writeInEditor(opened, {
    ...options,
    shouldEditAgain,
    shouldSplit: canPrompt() ? shouldSplit : undefined,
  });
  if (written.is === "queued") return tellQueued(written.posts);
  if (written.is === "empty") {
    const rest = opened.kind.endsWith("copy") ? " The post stays as it was." : "";
    return printError(`The draft is empty, so nothing was queued.${rest}`);
  }
  if (written.is === "unchanged") return printError("Nothing was changed, so nothing was queued.");
  const [name, file] = [account.name, written.file].map(shellWord);
  throw new MsyncError(
    opened.origin
      ? `Your draft is kept. Go on with: msync qpost -a ${name} --edit ${file}`
      : `Your draft is kept. Queue it with: msync queue post -a ${name} ${file}`,
  );
}

function draftToOpen(call: Call, account: Account): OpenDraft {
  const edited = call.text("edit");
  if (edited !== undefined) {
    const given = DRAFT_OPTIONS.find(({ name }) => call.list(name).length > 0);
    if (given)
      throw new UsageError(`--edit does not go with --${given.name}; make that change in the editor.`);
    return openEditDraft(account, edited);
  }
  const { draft, parent } = draftFrom(call);
  return openNewDraft(account, draft, {
    name: call.text("output") || undefined,
    about: parent,
    hasTypedText: Boolean(call.text("body")),
    isAskedFor: true,
  });
}

async function shouldEditAgain(reason: string): Promise<boolean> {
  printError(`msync: ${reason}`);
  const answer = canPrompt() ? await prompt("Edit it again? [Y/n] ") : undefined;
  return answer !== undefined && !/^n/i.test(answer);
}

async function shouldSplit(question: string): Promise<boolean> {
  return /^y/i.test((await prompt(`${question} [y/N] `)) ?? "");
}
