import type { Account } from "../app/accounts.ts";
import { type Composition, composeEdit, composeNew } from "../app/compose.ts";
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
  const composition = compositionFrom(call, account);
  const written = await writeInEditor(composition, { ...options, shouldEditAgain });
  if (written.is === "queued") return tellQueued(written.posts);
  if (written.is === "empty") {
    const rest = composition.kind.endsWith("copy") ? " The post stays as it was." : "";
    return printError(`The draft is empty, so nothing was queued.${rest}`);
  }
  if (written.is === "unchanged") return printError("Nothing was changed, so nothing was queued.");
  const [name, file] = [account.name, written.file].map(shellWord);
  throw new MsyncError(
    composition.origin
      ? `Your draft is kept. Go on with: msync qpost -a ${name} --edit ${file}`
      : `Your draft is kept. Queue it with: msync queue post -a ${name} ${file}`,
  );
}

function compositionFrom(call: Call, account: Account): Composition {
  const edited = call.text("edit");
  if (edited !== undefined) {
    const given = DRAFT_OPTIONS.find(({ name }) => call.list(name).length > 0);
    if (given)
      throw new UsageError(`--edit does not go with --${given.name}; make that change in the editor.`);
    return composeEdit(account, edited);
  }
  const { draft, parent } = draftFrom(call);
  return composeNew(account, draft, {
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
