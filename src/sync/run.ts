import type { Account } from "../store/account/account.ts";
import { AccountSync } from "./account-sync.ts";
import type { Observer, SyncOptions } from "./options.ts";
import type { Report } from "./report.ts";

export interface Run {
  options: SyncOptions;
  observer: Observer;
  signal: AbortSignal;
  onFinished(report: Report): void;
}

/** Syncs the accounts, side by side unless a data budget sets an order. */
export async function syncAccounts(
  accounts: Account[],
  { options, observer, signal, onFinished }: Run,
): Promise<Report[]> {
  const bytesLeft = (): number =>
    options.maxBytes === undefined
      ? Infinity
      : syncs.reduce((left, sync) => left - sync.bytesMoved, options.maxBytes);
  const syncs: AccountSync[] = accounts.map(
    (account) => new AccountSync(account, { options, observer, signal, bytesLeft }),
  );
  const close = async (sync: AccountSync): Promise<Report> => {
    const report = await sync.close();
    onFinished(report);
    return report;
  };
  if (options.maxBytes !== undefined) {
    await inOrderOfImportance(syncs);
    return Promise.all(syncs.map(close));
  }

  const opened = syncs.map((sync) => sync.open());
  const firstPasses = syncs.map((sync, index) => opened[index]?.then(() => sync.send()));
  let replies: Promise<void> | undefined;
  return Promise.all(
    syncs.map(async (sync, index) => {
      await opened[index];
      const received = Promise.all([sync.receive(() => true), sync.askForMarkers()]);
      await Promise.all([received.then(() => sync.shareMarkers()), firstPasses[index]]);
      if (sync.hasWaitingReplies) {
        replies ??= Promise.all(firstPasses).then(() => sendWaitingReplies(syncs));
        await replies;
      }
      await sync.lookAgain();
      await sync.fetchExtras();
      await sync.download();
      return close(sync);
    }),
  );
}

/** A parent may be later in the queue or in another account, and a thread may go back and forth. */
async function sendWaitingReplies(syncs: AccountSync[]): Promise<void> {
  for (let moved = true; moved; ) {
    moved = (await Promise.all(syncs.map((sync) => sync.sendWaitingReplies()))).includes(true);
  }
}

async function inOrderOfImportance(syncs: AccountSync[]): Promise<void> {
  for (const sync of syncs) await sync.open();
  for (const sync of syncs) await sync.send();
  await sendWaitingReplies(syncs);
  for (const sync of syncs) {
    await Promise.all([sync.receive(({ kind }) => kind === "notifications"), sync.askForMarkers()]);
  }
  for (const sync of syncs) {
    for (const timeline of sync.timelines.filter(({ kind }) => kind !== "notifications")) {
      await sync.receive((other) => other === timeline);
    }
  }
  for (const sync of syncs) await sync.shareMarkers();
  for (const sync of syncs) await sync.fetchExtras();
  for (const sync of syncs) await sync.download();
}
