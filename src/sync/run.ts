import { RightOfWay } from "../net/right-of-way.ts";
import type { Account } from "../store/account/account.ts";
import { AccountSync } from "./account-sync.ts";
import type { Observer, SyncOptions } from "./options.ts";
import { rankOf } from "./receive/receiver.ts";
import type { Report } from "./report.ts";

export interface Run {
  options: SyncOptions;
  observer: Observer;
  signal: AbortSignal;
  onFinished(report: Report): void;
}

/** Syncs the accounts, side by side as far as the link has room, unless a data budget sets a strict order. */
export async function syncAccounts(
  accounts: Account[],
  { options, observer, signal, onFinished }: Run,
): Promise<Report[]> {
  const bytesLeft = (): number =>
    options.maxBytes === undefined
      ? Infinity
      : syncs.reduce((left, { bytes }) => left - bytes.received - bytes.sent, options.maxBytes);
  const rightOfWay = new RightOfWay(() => syncs.reduce((sum, { bytes }) => sum + bytes.received, 0));
  const context = { options, observer, signal, bytesLeft };
  const syncs: AccountSync[] = accounts.map((account) => new AccountSync(account, context, rightOfWay));
  const close = async (sync: AccountSync): Promise<Report> => {
    const report = await sync.close();
    onFinished(report);
    return report;
  };
  if (options.maxBytes !== undefined) {
    await inOrderOfImportance(syncs, rightOfWay);
    return Promise.all(syncs.map(close));
  }

  // The claims come before anything else, or one account could start to read before another has seen its queue.
  const starts = syncs.map((sync) => {
    const [queue, mentions] = [rightOfWay.claim("queue"), rightOfWay.claim("mentions")];
    const opened = sync.open();
    return { sync, queue, mentions, opened, firstPass: opened.then(() => sync.send(queue)) };
  });
  let replies: Promise<void> | undefined;
  const sendReplies = (): Promise<void> => {
    replies ??= Promise.all(starts.map(({ firstPass }) => firstPass)).then(() => sendWaitingReplies(syncs));
    return replies;
  };
  return Promise.all(
    starts.map(async ({ sync, queue, mentions, opened, firstPass }) => {
      const sent = firstPass
        .then(() => (sync.hasWaitingReplies ? sendReplies() : undefined))
        .finally(queue.release);
      await opened;
      const received = Promise.all([
        sync.receive((timeline) => rankOf(timeline) === "mentions").finally(mentions.release),
        sync.receive((timeline) => rankOf(timeline) === "rest"),
        sync.besideReceiving(),
      ]);
      await Promise.all([received.then(() => sync.afterReceiving()), sent]);
      await sync.sendPostponed();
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

async function inOrderOfImportance(syncs: AccountSync[], rightOfWay: RightOfWay): Promise<void> {
  for (const sync of syncs) await sync.open();
  for (const sync of syncs) {
    const claim = rightOfWay.claim("queue");
    await sync.send(claim).finally(claim.release);
    await sync.sendPostponed();
  }
  await sendWaitingReplies(syncs);
  for (const sync of syncs) {
    await Promise.all([sync.receive(({ kind }) => kind === "notifications"), sync.besideReceiving()]);
  }
  for (const sync of syncs) {
    for (const timeline of sync.timelines.filter(({ kind }) => kind !== "notifications")) {
      await sync.receive((other) => other === timeline);
    }
  }
  for (const sync of syncs) await sync.afterReceiving();
  for (const sync of syncs) await sync.fetchExtras();
  for (const sync of syncs) await sync.download();
}
