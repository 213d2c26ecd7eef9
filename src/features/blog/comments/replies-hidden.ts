// `blog/hidden-comments.txt`: the replies that the user keeps off the blog. It is theirs to edit.
import { withoutFieldName } from "../../../formats/values/address.ts";
import type { Account } from "../../../store/account/account.ts";
import { References } from "../../../store/account/references.ts";
import { readUserText, replaceFile } from "../../../store/disk/files.ts";

const HEADING =
  "# Replies that are kept off the blog, by id or URL. Delete a line to show that reply again.\n";

export function hiddenFile(account: Account): string {
  return account.path("blog", "hidden-comments.txt");
}

/** The first word of each line, so that a note may follow it. */
export function readHidden(account: Account): string[] {
  return (readUserText(hiddenFile(account)) ?? "")
    .split("\n")
    .map((line) => withoutFieldName(line).split(/\s/)[0] ?? "")
    .filter((word) => word !== "" && !word.startsWith("#"));
}

export function addHidden(account: Account, references: string[]): void {
  account.locked(() => {
    // A reply has one line, so that deleting it is enough.
    const { postKey } = new References(account);
    const known = new Set(readHidden(account).map(postKey));
    const lines = references.filter((one) => !known.has(postKey(one)) && known.add(postKey(one)));
    if (lines.length === 0) return;
    const before = readUserText(hiddenFile(account)) || HEADING;
    replaceFile(hiddenFile(account), `${before.replace(/\n?$/, "\n")}${lines.join("\n")}\n`);
  });
}
