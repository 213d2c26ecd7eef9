import { lookUpPost } from "../app/reading/posts.ts";
import { entryJsonIn } from "../formats/list/parse.ts";
import { parseStatusReference } from "../formats/values/address.ts";
import { MsyncError } from "../model/errors.ts";
import { accountOf } from "./support/account.ts";
import type { Call } from "./support/command.ts";
import { print, printJson } from "./support/print.ts";

export function show(call: Call): void {
  const id = parseStatusReference(call.words[0] ?? "");
  const account = accountOf(call);
  const found = lookUpPost(account, id);
  if (!found) throw new MsyncError(`${id} is not in the lists of ${account.name}.`);
  if (call.flag("json")) {
    printJson(entryJsonIn(found.file, found.entry));
  } else {
    print(found.text.trimEnd());
  }
}
