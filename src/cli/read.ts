import type { Account } from "../app/accounts.ts";
import {
  chooseTimelines,
  deletionMarker,
  describeRotated,
  hasList,
  hasUnread,
  isOff,
  lastRead,
  Reading,
  rotatedOf,
  type Stretch,
} from "../app/reading/timelines.ts";
import { plural, safeText, shellWord } from "../formats/text/text.ts";
import { UsageError } from "../model/errors.ts";
import { accountOf, accountOption } from "./support/account.ts";
import type { Call } from "./support/command.ts";
import type { Shown } from "./support/display.ts";
import { printError, printRaw } from "./support/print.ts";
import { canPrompt, isTerminal, prompt } from "./support/terminal.ts";

export async function read(call: Call): Promise<void> {
  if (call.flag("json")) throw new UsageError("--json goes with --summary.");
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
    .map((timeline) => reading.stretch(timeline));
  if (stretches.length === 0) return tell("Nothing new.");
  const shown = await show(call, account, stretches);
  if (call.flag("peek")) return;
  if (await countsAsRead(shown, reading.count)) reading.markRead();
  else if (isTerminal(1)) tell("Left unread.");
}

async function readAgain(call: Call, account: Account): Promise<void> {
  const stretches = lastRead(account, call.words);
  if (stretches.length === 0) return tell("There is no earlier read to show again.");
  await show(call, account, stretches);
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

async function show(call: Call, account: Account, stretches: Stretch[]): Promise<Shown> {
  // Loaded only here, so that a script does not wait for the code that measures text.
  if (isTerminal(1))
    return (await import("./support/timeline-pages.ts")).pageTimelines(call, account, stretches);
  const withDeletions = deletionMarker(account);
  for (const { batches } of stretches) {
    // The original C++ msync wrote other people's terminal escapes into its lists as they came.
    for (const { texts } of batches)
      if (!printRaw(safeText(texts.map(withDeletions).join("")))) return "part";
  }
  return "all";
}
