import { lookUpPost } from "../app/reading/posts.ts";
import { entryJsonIn } from "../formats/list/parse.ts";
import { parseStatusReference } from "../formats/values/address.ts";
import { MsyncError } from "../model/errors.ts";
import { accountOf } from "./support/account.ts";
import type { Call } from "./support/command.ts";
import { keepMemoryLowest } from "./support/memory.ts";
import { print, printJson } from "./support/print.ts";
import { isTerminal } from "./support/terminal.ts";

export async function show(call: Call): Promise<void> {
  keepMemoryLowest();
  const id = parseStatusReference(call.words[0] ?? "");
  const account = accountOf(call);
  const found = lookUpPost(account, id);
  if (!found) throw new MsyncError(`${id} is not in the lists of ${account.name}.`);
  if (call.flag("json")) {
    printJson(entryJsonIn(found.file, found.entry));
  } else if (isTerminal(1) && !call.flag("raw")) {
    (await import("./support/cards.ts")).printPost(call, account, found.entry);
  } else {
    print(found.text.trimEnd());
  }
}
