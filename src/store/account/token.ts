import { exec } from "node:child_process";
import { promisify } from "node:util";
import { shellWord } from "../../formats/text/text.ts";
import { MsyncError, messageOf } from "../../model/errors.ts";
import { MINUTE } from "../../model/time.ts";
import type { Account } from "./account.ts";
import { askKeyring, sessionEnvironment, storeInKeyring } from "./keyring.ts";
import { Settings } from "./settings.ts";

export type TokenStore = "keyring" | "file";

export function tokenStoreOf(settings: Settings): TokenStore {
  return settings.get("token_store")?.toLowerCase() === "keyring" ? "keyring" : "file";
}

export function hasToken(settings: Settings): boolean {
  return (
    settings.values.has("access_token") ||
    settings.values.has("token_command") ||
    tokenStoreOf(settings) === "keyring"
  );
}

export function reauthorizeCommand(account: Account): string {
  return `msync new --reauthorize -a ${shellWord(account.name)}`;
}

export function checkTokenShape(token: string, origin: string): string {
  if (/^[!-~]+$/.test(token)) return token;
  throw new MsyncError(`${origin} is not a token: it is empty, or holds spaces or characters outside ASCII.`);
}

/** From `token_command` if that is set, else from where `token_store` says. */
export async function readToken(account: Account, settings: Settings): Promise<string> {
  const command = settings.get("token_command");
  return command ? runTokenCommand(command) : readStoredToken(account, settings);
}

async function readStoredToken(account: Account, settings: Settings): Promise<string> {
  if (tokenStoreOf(settings) === "file") {
    const token = settings.get("access_token");
    if (token) return checkTokenShape(token, "access_token in user.config");
    throw new MsyncError(`This account is not logged in. Run "msync new -a ${shellWord(account.name)}".`);
  }
  try {
    const token = await askKeyring({ action: "get", account: account.name });
    if (token) return token;
    throw new Error("it is locked, or no longer holds the token");
  } catch (cause) {
    throw new MsyncError(
      `The keyring cannot be read: ${messageOf(cause)}. Unlock it in a desktop session, ` +
        `or keep a new token in a file: ${reauthorizeCommand(account)} --token-store file`,
      { cause },
    );
  }
}

async function runTokenCommand(command: string): Promise<string> {
  const running = promisify(exec)(command, {
    timeout: MINUTE,
    killSignal: "SIGKILL",
    env: sessionEnvironment(),
  });
  running.child.stdin?.end();
  const { stdout } = await running.catch((failure: { killed?: boolean; code?: number; stderr?: string }) => {
    const how = failure.killed ? "did not finish within a minute" : `failed with exit code ${failure.code}`;
    throw new MsyncError(`token_command ${how}. ${failure.stderr?.trim().split("\n").at(-1) ?? ""}`.trim());
  });
  return checkTokenShape(stdout.split("\n")[0]?.trim() ?? "", "The first line from token_command");
}

/**
 * Stores the token. `user.config` loses its copy only after the keyring has returned the token, so a failing
 * keyring cannot lose it.
 */
export async function saveToken(account: Account, token: string, store: TokenStore): Promise<void> {
  if (store === "file") return Settings.change(account, { access_token: token, token_store: undefined });
  await storeInKeyring(account.name, token);
  Settings.change(account, { access_token: undefined, token_store: "keyring" });
}

export async function moveToken(account: Account, store: TokenStore): Promise<void> {
  const settings = Settings.read(account);
  if (tokenStoreOf(settings) === store) return;
  await saveToken(account, await readStoredToken(account, settings), store);
  if (store === "file") await askKeyring({ action: "delete", account: account.name });
}
