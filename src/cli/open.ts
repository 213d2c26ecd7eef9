import { openablesOf } from "../app/reading/openable.ts";
import { lookUpPost } from "../app/reading/posts.ts";
import { parseStatusReference } from "../formats/values/address.ts";
import { MsyncError, UsageError } from "../model/errors.ts";
import { needsTerminal, open } from "../terminal/opener.ts";
import { accountOf } from "./support/account.ts";
import type { Call } from "./support/command.ts";
import { keepMemoryLowest } from "./support/memory.ts";
import { print, printJson } from "./support/print.ts";

export async function openPart(call: Call): Promise<void> {
  keepMemoryLowest();
  const [reference = "", number = "1"] = call.words;
  if (!/^[1-9]\d*$/.test(number)) throw new UsageError(`N is a whole number from 1, not "${number}".`);
  const id = parseStatusReference(reference);
  const account = accountOf(call);
  const found = lookUpPost(account, id);
  if (!found) throw new MsyncError(`${id} is not in the lists of ${account.name}.`);
  const openables = openablesOf(account, found.entry);
  if (call.flag("json") || call.flag("list")) {
    for (const [index, openable] of openables.entries()) {
      if (call.flag("json")) {
        printJson({ number: index + 1, ...openable, needs_terminal: needsTerminal(openable) });
      } else {
        print(`${index + 1}\t${openable.target}\t${openable.label}`);
      }
    }
    return;
  }
  const chosen = openables[Number(number) - 1];
  if (!chosen) throw new MsyncError(`${id} has ${openables.length} to open, so there is no ${number}.`);
  await open(chosen);
}
