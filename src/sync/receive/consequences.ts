// What new entries bring with them besides their text: mentions, downloads, hooks and threads.

import type { AccountState } from "../../model/state.ts";
import type { Account } from "../../store/account/account.ts";
import { recordMentions } from "../../store/lists/mention-records.ts";
import { wantDownloads } from "../../store/media/media-files.ts";
import { addEvent } from "../hooks.ts";
import type { Session } from "../session.ts";
import { stepsOf } from "../steps.ts";
import type { Part } from "./parts.ts";

const MAX_WANTED_THREADS = 50;

/** What has to be on disk before the entries are. It does no harm if a crash makes it happen twice. */
export function prepareFor(session: Session, parts: Part[]): void {
  const { account } = session;
  recordMentions(account, parts);
  for (const steps of stepsOf(session).all)
    steps.noteTouched?.(parts.flatMap(({ touches }) => touches ?? []));
  wantDownloads(
    account,
    parts.flatMap(({ downloads = [] }) => downloads),
  );
}

/** What is saved in the same write as the entries, so that it happens once. */
export function noteLaterWork(account: Account, state: AccountState, parts: Part[]): void {
  for (const { event } of parts) if (event) addEvent(account, state, "on-notification", event);
  state.wantedThreads = [
    ...state.wantedThreads,
    ...parts.flatMap(({ wantsThread }) => wantsThread ?? []),
  ].slice(-MAX_WANTED_THREADS);
}
