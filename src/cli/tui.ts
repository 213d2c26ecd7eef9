import { chooseAccounts, chosenOrAllAccounts } from "../app/accounts.ts";
import { readerConfig } from "../app/reader/config.ts";
import { chooseTimeline } from "../app/reading/timelines.ts";
import { FEATURES } from "../features/index.ts";
import { MsyncError, UsageError } from "../model/errors.ts";
import { shownName } from "../model/timeline.ts";
import { parsePreferences } from "../tui/preferences.ts";
import { Reader } from "../tui/reader.ts";
import { OUTBOX } from "../tui/views/outbox.ts";
import type { Call } from "./support/command.ts";
import { keepMemoryLowest } from "./support/memory.ts";
import { printError, showProgress } from "./support/print.ts";
import { isTerminal } from "./support/terminal.ts";

export async function openReader(call: Call): Promise<void> {
  if (!isTerminal(0) || !isTerminal(1)) {
    throw new UsageError('The reader needs a terminal. "msync read" prints what is new.');
  }
  keepMemoryLowest();
  let reader: Reader | undefined;
  const accounts = chooseAccounts(undefined, {
    warn: (message) => (reader ? reader.say(message) : printError(message)),
    features: FEATURES,
    showProgress: (text) => (reader ? reader.showProgress(text) : showProgress(text)),
  });
  const [chosen] = chosenOrAllAccounts(call.account);
  const first = accounts.find(({ name }) => name === chosen?.name) ?? (accounts[0] as (typeof accounts)[0]);
  const [typed] = call.words;
  reader = new Reader(accounts, first, parsePreferences(readerConfig()), (tabs) => {
    const name = typed === undefined || typed === OUTBOX ? typed : shownName(chooseTimeline(first, typed));
    if (name !== undefined && !tabs.includes(name)) throw new MsyncError(`There is no list of ${name} yet.`);
    return name;
  });
  await reader.run();
}
