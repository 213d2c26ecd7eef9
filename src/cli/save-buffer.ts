import { saveBuffer } from "../app/composing/open-buffer.ts";
import { EXIT, type ExitCode } from "../model/errors.ts";
import { queueingOptions, tellQueued } from "./queue-post.ts";
import { accountOf } from "./support/account.ts";
import { asUsage, type Call } from "./support/command.ts";
import { printError, printJson } from "./support/print.ts";

/** The first line of output is the receipt, or `null`. The rest is for the user. */
export async function save(call: Call): Promise<ExitCode> {
  const earlier = asUsage(() => JSON.parse(call.text("receipt") ?? "null")) ?? undefined;
  const { posts, refusal, receipt } = await saveBuffer(accountOf(call), earlier, queueingOptions(call));
  printJson(receipt ?? null);
  tellQueued(posts);
  if (refusal === undefined) return EXIT.done;
  printError(`msync: ${refusal}`);
  return EXIT.needsUser;
}
