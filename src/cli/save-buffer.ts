import { chooseAccount, chosenOrAllAccounts } from "../app/accounts.ts";
import { type Receipt, saveBuffer } from "../app/drafts/open-buffer.ts";
import { formatPostFile } from "../formats/post/post-file.ts";
import { EXIT, type ExitCode } from "../model/errors.ts";
import { intentOf } from "../model/intent.ts";
import { draftFrom } from "./gen.ts";
import { queueingOptions, tellQueued } from "./queue-post.ts";
import { OWN_ACCOUNTS } from "./support/account.ts";
import { asUsage, type Call } from "./support/command.ts";
import { printError, printJson, printRaw } from "./support/print.ts";

/** The first line of output is the receipt for the first save. The rest is what `gen` would write. */
export function open(call: Call): void {
  const { draft } = draftFrom(call);
  const [account, ...others] = chosenOrAllAccounts(call.account, OWN_ACCOUNTS);
  const receipt: Receipt = {
    account: others.length > 0 ? undefined : account?.name,
    intent: intentOf(draft),
  };
  printJson(receipt);
  printRaw(formatPostFile(draft));
}

/** The first line of output is the receipt, or `null`. The rest is for the user. */
export async function save(call: Call): Promise<ExitCode> {
  const earlier: Receipt | undefined = asUsage(() => JSON.parse(call.text("receipt") ?? "null")) ?? undefined;
  const account = chooseAccount(call.account ?? earlier?.account, OWN_ACCOUNTS);
  const { posts, refusal, receipt } = await saveBuffer(account, earlier, queueingOptions(call));
  printJson(receipt ?? null);
  tellQueued(posts);
  if (refusal === undefined) return EXIT.done;
  printError(`msync: ${refusal}`);
  return EXIT.needsUser;
}
