import fs from "node:fs";
import { type ListEntry, parseListEntry, postIdOf } from "../formats/list/parse.ts";
import { depthFirst, type ThreadPlace } from "../formats/list/thread-order.ts";
import { safeText, shellWord } from "../formats/text/text.ts";
import { parseStatusReference } from "../formats/values/address.ts";
import { MsyncError } from "../model/errors.ts";
import { identityOf } from "../model/ids.ts";
import type { Account } from "../store/account/account.ts";
import { chooseAccount } from "../store/account/accounts.ts";
import { findEntries, findPost, listFiles, splitEntries } from "../store/lists/list-files.ts";
import type { Call } from "./support/command.ts";
import { page, painter, type Style, wrapLine } from "./support/display.ts";
import { terminalWidth } from "./support/terminal.ts";

/** A sole reply is indented only this far; after that a back-and-forth runs straight down. */
const CHAIN_INDENT = 8;
const MIN_WIDTH = 30;

export async function thread(call: Call): Promise<void> {
  const reference = parseStatusReference(call.words[0] ?? "");
  const account = chooseAccount(call.account);
  // The lists are searched only when the threads do not know the id, as with a boost's or a URL.
  const listed = threadFileWith(account, reference) ? undefined : findPost(account, reference)?.entry;
  const id = (listed && postIdOf(listed)) ?? reference;
  const file = threadFileWith(account, id);
  if (!file) {
    throw new MsyncError(
      `No fetched thread holds ${id}. Run "msync queue context ${shellWord(reference)}", then sync.`,
    );
  }
  const entries = splitEntries(safeText(fs.readFileSync(file, "utf8")))
    .map(parseListEntry)
    .filter(postIdOf);
  await page(drawTree(entries, identityOf(id), Math.max(terminalWidth(), MIN_WIDTH)));
}

/** The latest fetch. */
function threadFileWith(account: Account, id: string): string | undefined {
  const found = findEntries(
    account,
    listFiles(account, "fetched"),
    identityOf(id),
    (entry) => identityOf(postIdOf(entry) ?? "") === identityOf(id),
  );
  const files = [...found].map(({ file }) => account.path(file));
  return files.sort((one, other) => fs.statSync(other).mtimeMs - fs.statSync(one).mtimeMs)[0];
}

function* drawTree(entries: ListEntry[], asked: string, width: number): Generator<string> {
  const paint = painter();
  const linkOf = (entry: ListEntry): { id: string; parentId?: string } => ({
    id: identityOf(postIdOf(entry) ?? ""),
    parentId: entry.fields["reply to"] && identityOf(entry.fields["reply to"]),
  });
  const places = depthFirst(entries, linkOf);
  /** By depth: the branches that pass to the left of a post's text. */
  const margins: string[] = [];
  for (const [index, place] of places.entries()) {
    const { post, depth, isLast } = place;
    const outer = margins[depth - 1] ?? "";
    const indents =
      depth > 0 &&
      outer.length < (place.siblings > 1 ? width - MIN_WIDTH : CHAIN_INDENT) &&
      outer.length < width / 2;
    const margin = indents ? outer + (isLast ? "  " : "│ ") : outer;
    margins[depth] = margin;
    const goesOn = (places[index + 1]?.depth ?? 0) > depth || (!indents && depth > 0 && !isLast);
    const isAsked = linkOf(post).id === asked;
    const head = (indents ? outer + (isLast ? "└─" : "├─") : outer) + (isAsked ? "▶ " : "● ");
    const rail = margin + (goesOn ? "│ " : "  ");
    const lines = linesOf(place, isAsked, !indents && places[index - 1]?.depth !== depth - 1).flatMap(
      ([style, text]) =>
        text
          .split("\n")
          .flatMap((line) =>
            wrapLine(line, width - rail.length, { breakWords: true }).map((part) => paint(style, part)),
          ),
    );
    yield [...lines, ""].map((line, row) => `${((row === 0 ? head : rail) + line).trimEnd()}\n`).join("");
  }
}

/** `namesParent` is for a post whose place in the drawing does not show what it answers. */
function linesOf(
  { post, depth }: ThreadPlace<ListEntry>,
  isAsked: boolean,
  namesParent: boolean,
): [Style | undefined, string][] {
  const { fields, attachments, pollOptions } = post;
  const parent = fields["reply to"];
  const facts = [
    postIdOf(post),
    fields["posted on"]?.slice(0, 16).replace("T", " "),
    fields.visibility !== "public" && fields.visibility,
    fields["local only"] && "local only",
  ];
  const lines: [Style | undefined, string | undefined | false][] = [
    [isAsked ? "reverse" : "bold", `${fields.author?.trim() ?? ""}${isAsked ? " ◀ this post" : ""}`],
    ["dim", facts.filter(Boolean).join(" · ")],
    [
      "dim",
      parent &&
        (depth === 0
          ? `in reply to ${parent}, which is not available`
          : namesParent && `in reply to ${parent}`),
    ],
    ["yellow", fields.filtered && `filtered: ${fields.filtered}`],
    ["yellow", fields.cw && `cw: ${fields.cw}`],
    [undefined, fields.body],
    ["cyan", quoteText(post)],
    [undefined, pollOptions.map((option) => `- ${option}`).join("\n")],
    ["dim", attachments.map(attachmentText).join("\n")],
  ];
  return lines.flatMap(([style, text]) => (text ? [[style, text]] : []));
}

function attachmentText({ url, description, savedAs }: ListEntry["attachments"][number]): string {
  return `attached: ${savedAs ?? url}${description ? ` (${description})` : ""}`;
}

/** A warning or a filter stands in for all that the quoted post holds. */
function quoteText({ fields, quoteAttachments, quoteOptions }: ListEntry): string | undefined {
  if (!fields["quote author"]) return fields.quote && `quote: ${fields.quote}`;
  const cover = fields["quote filtered"] ? `filtered: ${fields["quote filtered"]}` : fields["quote cw"];
  const content = [
    fields["quote body"] ?? "",
    ...quoteOptions.map((option) => `quote option: ${option}`),
    ...quoteAttachments.map((attachment) => `quote ${attachmentText(attachment)}`),
  ];
  return `quoting ${fields["quote author"]}: ${cover ?? content.join("\n")}`;
}
