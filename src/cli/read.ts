import type { Account } from "../app/accounts.ts";
import { groupedEntries } from "../app/reading/compact.ts";
import {
  chooseTimelines,
  describeRotated,
  hasList,
  hasUnread,
  isOff,
  lastRead,
  Reading,
  rotatedOf,
  type Stretch,
} from "../app/reading/timelines.ts";
import { COUNTS_LINE, FIELD_LINE, NOTIFICATION_LINE, SEPARATOR } from "../formats/list/syntax.ts";
import type { Style } from "../formats/text/style.ts";
import { plural, safeText, shellWord } from "../formats/text/text.ts";
import { wrapLine } from "../formats/text/wrap.ts";
import { shownName } from "../model/timeline.ts";
import { accountOf } from "./support/account.ts";
import { accountOption, Cards } from "./support/cards.ts";
import type { Call } from "./support/command.ts";
import { page, painter, type Shown } from "./support/display.ts";
import { printError } from "./support/print.ts";
import { canPrompt, isTerminal, prompt, terminalWidth } from "./support/terminal.ts";

const FIELD_STYLES: Record<string, Style | undefined> = {
  author: "bold",
  "boosted by": "cyan",
  cw: "yellow",
  filtered: "yellow",
  "local only": "yellow",
  gap: "yellow",
  body: undefined,
  "quote filtered": "yellow",
  "quote body": undefined,
  "quote description": undefined,
  "quote option": undefined,
  description: undefined,
};

export async function read(call: Call): Promise<void> {
  const account = accountOf(call);
  await (call.flag("again") ? readAgain : readUnread)(call, account);
  if (call.words.length > 0) explainIfOff(call, account);
}

async function readUnread(call: Call, account: Account): Promise<void> {
  const reading = new Reading(account);
  const timelines = chooseTimelines(account, call.words);
  for (const part of rotatedOf(account, timelines)) {
    if (part.unread === null || timelines[0]?.isMentionsOnly) printError(describeRotated(part));
  }
  const stretches = timelines
    .filter((timeline) => hasUnread(account, timeline))
    .map((timeline) => ({ timeline, batches: reading.batches(timeline) }));
  if (stretches.length === 0) return tell("Nothing new.");
  const shown = await page(textOf(call, account, stretches));
  if (call.flag("peek")) return;
  if (await countsAsRead(shown, reading.count)) reading.markRead();
  else if (isTerminal(1)) tell("Left unread.");
}

async function readAgain(call: Call, account: Account): Promise<void> {
  const stretches = lastRead(account, call.words);
  if (stretches.length === 0) return tell("There is no earlier read to show again.");
  await page(textOf(call, account, stretches));
}

async function countsAsRead(shown: Shown, count: number): Promise<boolean> {
  if (shown !== "unknown") return shown === "all";
  if (!canPrompt()) return false;
  const answer = await prompt(`Mark ${plural(count, "entry", "entries")} as read? [y/N] `);
  // Without an answer the cursor is still behind the question.
  if (answer === undefined) printError("");
  return /^y(es)?$/i.test(answer ?? "");
}

function tell(message: string): void {
  if (isTerminal(2)) printError(message);
}

function explainIfOff(call: Call, account: Account): void {
  for (const timeline of chooseTimelines(account, call.words)) {
    // A script may fill the list with "sync --only", and does not want to hear this at every run.
    if ((hasList(account, timeline) && !isTerminal(2)) || !isOff(account, timeline)) continue;
    const command = `msync config sync ${shellWord(timeline.name)} oldest${accountOption(call)}`;
    printError(`The timeline ${timeline.name} is off. Turn it on with "${command}", then sync.`);
  }
}

function* textOf(call: Call, account: Account, stretches: Stretch[]): Generator<string> {
  const isDecorated = isTerminal(1);
  const cards = isDecorated && !call.flag("raw") && new Cards(call, account);
  const decorate = decorator();
  for (const { timeline, batches } of stretches) {
    if (isDecorated) yield `${painter()("reverse", ` ${safeText(shownName(timeline))} `)}\n`;
    if (cards) {
      yield* cards.textOf(groupedEntries(batches));
      continue;
    }
    for (const entries of batches) {
      // The original C++ msync wrote other people's terminal escapes into its lists as they came.
      const text = safeText(entries.join(""));
      yield isDecorated ? decorate(text) : text;
    }
  }
}

function decorator(): (text: string) => string {
  const [paint, width] = [painter(), terminalWidth()];
  const styleOf = (line: string): Style | undefined => {
    const field = FIELD_LINE.exec(line)?.[1];
    if (field) return field in FIELD_STYLES ? FIELD_STYLES[field] : "dim";
    if (NOTIFICATION_LINE.test(line)) return "cyan";
    return line === SEPARATOR || COUNTS_LINE.test(line) ? "dim" : undefined;
  };
  // A link is left whole, so that it can be clicked.
  const decorateLine = (line: string): string =>
    wrapLine(line, width, { keepsUrls: true, keepsWords: true })
      .map((part) => paint(styleOf(line), part))
      .join("\n");
  return (text) => text.split("\n").map(decorateLine).join("\n");
}
