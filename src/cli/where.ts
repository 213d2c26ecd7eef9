import { allAccounts } from "../app/accounts.ts";
import { lookUpPost } from "../app/reading/posts.ts";
import { parseStatusReference } from "../formats/values/address.ts";
import { MsyncError } from "../model/errors.ts";
import { accountOf, OWN_ACCOUNTS } from "./support/account.ts";
import type { Call } from "./support/command.ts";
import { keepMemoryLowest } from "./support/memory.ts";
import { print, printJson } from "./support/print.ts";

export function where(call: Call): void {
  keepMemoryLowest();
  const id = parseStatusReference(call.words[0] ?? "");
  const accounts = call.account ? [accountOf(call)] : allAccounts(OWN_ACCOUNTS);
  const places = accounts.flatMap((account) => {
    const found = lookUpPost(account, id);
    if (!found) return [];
    const url = found.entry.fields.url ?? null;
    return { account: account.name, folder: account.path(), path: account.path(found.file), url };
  });
  if (places.length === 0)
    throw new MsyncError(`${id} is not in the lists of ${call.account ?? "any account"}.`);
  for (const place of places) {
    if (call.flag("json")) printJson(place);
    else print(`${place.account}\t${place.path}`);
  }
}
