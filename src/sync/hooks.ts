import { spawn } from "node:child_process";
import { randomUUID } from "node:crypto";
import fs from "node:fs";
import path from "node:path";
import { excerpt } from "../formats/text/text.ts";
import { messageOf } from "../model/errors.ts";
import { type AccountState, HOOK_NAMES, type HookEvent, type HookName } from "../model/state.ts";
import { isOlderThan, MINUTE, SECOND } from "../model/time.ts";
import type { Account } from "../store/account/account.ts";
import { sessionEnvironment } from "../store/account/keyring.ts";
import { Settings } from "../store/account/settings.ts";
import type { StateFile } from "../store/account/state-file.ts";
import type { Report } from "./report.ts";

const MAX_OFFERS = 5;
const DEFAULT_TIME_LIMIT_SECONDS = 30;

/** Rounds can be seconds apart, and would use up an event's offers during one short outage. */
const PAUSE_BETWEEN_OFFERS = 10 * MINUTE;

const accountsInHook = new WeakSet<Account>();
const accountsInRound = new WeakSet<Account>();
/** When a round last offered each event that is still waiting. */
const offerTimes = new WeakMap<Account, Map<string, number>>();

/** Marks the account's next sync as one round of many. Gives the function that ends this. */
export function spaceOutOffers(account: Account): () => void {
  accountsInRound.add(account);
  return () => void accountsInRound.delete(account);
}

function offerTimesOf({ account, current }: StateFile): Map<string, number> {
  if (!accountsInRound.has(account)) return new Map();
  const waiting = new Set(current.events.map(({ id }) => id));
  const times = new Map([...(offerTimes.get(account) ?? [])].filter(([id]) => waiting.has(id)));
  offerTimes.set(account, times);
  return times;
}

/** Ending the sync now would kill a hook halfway. */
export function isRunningHook(account: Account): boolean {
  return accountsInHook.has(account);
}

export function hasHook(account: Account, hook: HookName): boolean {
  return fs.existsSync(account.path("hooks", hook));
}

/** Whether this process was started by one of the account's hooks. */
export function isCalledByHookOf(account: Account): boolean {
  return process.env.MSYNC_HOOK !== undefined && process.env.MSYNC_ACCOUNT === account.name;
}

/** Call it in the state change that makes the event true, so that the two are saved together. */
export function addEvent(
  account: Account,
  state: AccountState,
  hook: HookName,
  data: Record<string, unknown>,
): void {
  if (hasHook(account, hook)) state.events.push({ id: randomUUID(), hook, data, offers: 0 });
}

/** Offers each hook its waiting events, once. */
export async function runHooks(store: StateFile, report: Report, signal: AbortSignal): Promise<void> {
  const { account } = store;
  for (const hook of HOOK_NAMES) {
    if (hook === "post-sync" && hasHook(account, hook)) {
      store.update((state) => addEvent(account, state, hook, { ...report.toJSON() }));
    }
    // An append that a full disk has held up is not on disk yet.
    if (hook === "on-notification" && "notifications.list" in store.current.appends) continue;
    const times = offerTimesOf(store);
    const isDue = (event: HookEvent): boolean =>
      event.hook === hook && isOlderThan(times.get(event.id), PAUSE_BETWEEN_OFFERS);
    if (signal.aborted || !store.current.events.some(isDue)) continue;
    // Counted first, so that a hook that brings the sync down is not offered its events for ever.
    const events = store.update((state) => state.events.filter((event) => isDue(event) && ++event.offers));
    const offered = new Set(events.map(({ id }) => id));
    for (const id of offered) times.set(id, Date.now());
    const failure = hasHook(account, hook) ? await runHook(account, hook, events, signal) : undefined;
    const isOver = (event: HookEvent): boolean =>
      offered.has(event.id) && (!failure || event.offers >= MAX_OFFERS);
    store.update((state) => {
      state.events = state.events.filter((event) => !isOver(event));
    });
    if (failure) {
      report.needsUser(
        `The hook ${hook} ${failure}. Its events are offered again, ${MAX_OFFERS} times in all.`,
      );
    }
    if (failure && events.some(isOver)) {
      report.needsUser(`Gave up on ${events.filter(isOver).length} of the events for the hook ${hook}.`);
    }
  }
}

/** Resolves to how the hook failed, if it did. */
function runHook(
  account: Account,
  hook: HookName,
  events: HookEvent[],
  signal: AbortSignal,
): Promise<string | undefined> {
  const seconds = Number(Settings.read(account).get("hook_timeout") ?? DEFAULT_TIME_LIMIT_SECONDS);
  const env = {
    ...sessionEnvironment(),
    MSYNC_HOME: path.dirname(account.folder),
    MSYNC_ACCOUNT: account.name,
    MSYNC_HOOK: hook,
  };
  return new Promise((resolve) => {
    // In a process group of its own, so that the time limit also ends what the hook has started.
    const child = spawn(account.path("hooks", hook), [], {
      cwd: account.folder,
      env,
      stdio: ["pipe", "ignore", "pipe"],
      detached: true,
    });
    accountsInHook.add(account);
    let lastWords = "";
    const finish = (failure: string | undefined): void => {
      accountsInHook.delete(account);
      clearTimeout(timer);
      signal.removeEventListener("abort", onInterrupt);
      child.stderr.destroy();
      resolve(failure);
    };
    const kill = (failure: string): void => {
      try {
        if (child.pid) process.kill(-child.pid, "SIGKILL");
      } catch {
        child.kill("SIGKILL");
      }
      finish(failure);
    };
    const onInterrupt = (): void => kill("was interrupted");
    const timer = setTimeout(() => kill(`was stopped after ${seconds} s`), seconds * SECOND);
    signal.addEventListener("abort", onInterrupt);
    child.stderr.on("data", (chunk) => {
      lastWords = (lastWords + chunk).slice(-1000);
    });
    child.on("error", (error) =>
      finish(`cannot be run (${messageOf(error)}); it has to be executable and start with #!`),
    );
    // Not "close": a program that the hook leaves running may keep the pipe open.
    child.on("exit", (code, killedBy) =>
      setImmediate(() => {
        const said = excerpt(lastWords.trim().split("\n").at(-1) ?? "", 200);
        finish(
          code === 0 ? undefined : `failed with ${killedBy ?? `exit code ${code}`}${said && ` (${said})`}`,
        );
      }),
    );
    const input = events.map(({ id, data }) => ({
      event_id: id,
      event: hook,
      account: account.name,
      ...data,
    }));
    // A hook need not read its input.
    child.stdin.on("error", () => {}).end(`${JSON.stringify(input)}\n`);
  });
}
