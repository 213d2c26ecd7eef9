import { listEntryJson, parseListEntry } from "../formats/list/parse.ts";
import { parseStatusReference } from "../formats/values/address.ts";
import { MsyncError } from "../model/errors.ts";
import type { Account } from "../store/account/account.ts";
import { chooseAccount } from "../store/account/accounts.ts";
import { savedMedia } from "../store/archive/media-files.ts";
import { findPost } from "../store/lists/list-files.ts";
import type { Call } from "./support/command.ts";
import { print, printJson } from "./support/print.ts";

export function show(call: Call): void {
  const id = parseStatusReference(call.words[0] ?? "");
  const account = chooseAccount(call.account);
  const found = findPost(account, id);
  if (!found) throw new MsyncError(`${id} is not in the lists of ${account.name}.`);
  const text = withSavedMedia(account, found.text);
  if (call.flag("json")) {
    printJson({ file: found.file, ...listEntryJson(parseListEntry(text)) });
  } else {
    print(text.trimEnd());
  }
}

/** A file that `queue media` fetched came after its entry was written, so the entry does not name it. */
function withSavedMedia(account: Account, text: string): string {
  return text.replace(
    /^(attached: (\S+)\r?\n(?:description: .*\n)?)(saved as: .*\n)?/gm,
    (whole, lines: string, url: string) => {
      const file = savedMedia(account, url);
      return file ? `${lines}saved as: ${file}\n` : whole;
    },
  );
}
