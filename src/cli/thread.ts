import { Lens } from "../app/reading/lens.ts";
import { fetchedThread, type Thread } from "../app/reading/posts.ts";
import { branchesOf, MIN_TEXT_WIDTH } from "../formats/list/branches.ts";
import { type ListEntry, postIdOf } from "../formats/list/parse.ts";
import type { ThreadPlace } from "../formats/list/thread-order.ts";
import type { Style } from "../formats/text/style.ts";
import { wrapLine } from "../formats/text/wrap.ts";
import { parseStatusReference } from "../formats/values/address.ts";
import { accountOf } from "./support/account.ts";
import { Cards } from "./support/cards.ts";
import type { Call } from "./support/command.ts";
import { page, painter } from "./support/display.ts";
import { keepMemoryLowest } from "./support/memory.ts";
import { isTerminal, terminalWidth } from "./support/terminal.ts";

interface Spot {
  place: ThreadPlace<ListEntry>;
  isAsked: boolean;
  namesParent: boolean;
  /** The columns to the right of the branches. */
  room: number;
}

export async function thread(call: Call): Promise<void> {
  keepMemoryLowest();
  const reference = parseStatusReference(call.words[0] ?? "");
  const account = accountOf(call);
  const tree = fetchedThread(account, reference);
  const linesAt =
    isTerminal(1) && !call.flag("raw") ? cardDrawer(new Cards(call, new Lens(account)), tree) : plainLines;
  await page(drawTree(tree, Math.max(terminalWidth(), MIN_TEXT_WIDTH), linesAt));
}

function* drawTree(
  { places, asked }: Thread,
  width: number,
  linesAt: (spot: Spot) => string[],
): Generator<string> {
  for (const [index, { head, rail, namesParent }] of branchesOf(places, asked, width).entries()) {
    const place = places[index] as ThreadPlace<ListEntry>;
    const lines = linesAt({ place, isAsked: place.post === asked, namesParent, room: width - rail.length });
    yield [...lines, ""].map((line, row) => `${((row === 0 ? head : rail) + line).trimEnd()}\n`).join("");
  }
}

function cardDrawer(cards: Cards, { places }: Thread): (spot: Spot) => string[] {
  cards.sidelights.lookAmong(places.map(({ post }) => post));
  return ({ place: { post, depth }, isAsked, namesParent, room }) => {
    const lines = cards.linesOf(
      { entry: post, others: [] },
      {
        width: room,
        ...(depth > 0 && !namesParent && { parent: undefined }),
        ...(isAsked && { marks: [...cards.sidelights.queuedFor(post), "◀ this post"] }),
      },
    );
    // The branches already set a post's text off from the first line of the next.
    return lines.map((line) => line.replace(/^ {2}/, ""));
  };
}

function plainLines(spot: Spot): string[] {
  // Scripts get every line within the width, even where that cuts a URL.
  const [paint, keepsUrls] = [painter(), isTerminal(1)];
  return partsOf(spot).flatMap(([style, text]) =>
    text
      .split("\n")
      .flatMap((line) => wrapLine(line, spot.room, { keepsUrls }).map((part) => paint(style, part))),
  );
}

function partsOf({ place: { post, depth }, isAsked, namesParent }: Spot): [Style | undefined, string][] {
  const { fields, attachments, pollOptions } = post;
  const parent = fields["reply to"];
  const facts = [
    postIdOf(post),
    fields["posted on"]?.slice(0, 16).replace("T", " "),
    fields.visibility !== "public" && fields.visibility,
    fields["local only"] && "local only",
    fields.deleted && "deleted",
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
