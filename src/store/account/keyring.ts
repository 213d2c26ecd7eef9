import { execFile } from "node:child_process";
import fs from "node:fs";
import path from "node:path";
import { MsyncError, messageOf } from "../../model/errors.ts";
import { SECOND } from "../../model/time.ts";
import { parseJson } from "../disk/files.ts";

export interface KeyringRequest {
  action: "get" | "set" | "delete";
  account: string;
  token?: string;
}

const TIME_LIMIT = 5 * SECOND;

/** The environment, with the user's D-Bus session added where cron has left it out. */
export function sessionEnvironment(): NodeJS.ProcessEnv {
  const { DBUS_SESSION_BUS_ADDRESS, XDG_RUNTIME_DIR } = process.env;
  const bus = path.join(XDG_RUNTIME_DIR || `/run/user/${process.getuid?.()}`, "bus");
  if (DBUS_SESSION_BUS_ADDRESS || !fs.existsSync(bus)) return process.env;
  return { ...process.env, DBUS_SESSION_BUS_ADDRESS: `unix:path=${bus}` };
}

/** Resolves to what the keyring holds after the request. A locked keyring seems to hold nothing. */
export function askKeyring(request: KeyringRequest): Promise<string | undefined> {
  return new Promise((resolve, reject) => {
    const options = { timeout: TIME_LIMIT, killSignal: "SIGKILL", env: sessionEnvironment() } as const;
    const helper = execFile(
      process.execPath,
      [path.join(__dirname, "keyring-helper.cjs")],
      options,
      (failure, stdout) => {
        const answer = parseJson(stdout) as { token?: string | null; error?: string } | undefined;
        if (answer && answer.error === undefined) return resolve(answer.token ?? undefined);
        const reason =
          answer?.error ?? (failure?.killed ? "it did not answer, and may be locked" : "keytar crashed");
        reject(
          new MsyncError(
            reason.replace(
              /^(Cannot find module|Failed to load keytar).*/,
              "keytar or libsecret is not installed",
            ),
          ),
        );
      },
    );
    // If the helper dies before reading, the callback above reports it.
    helper.stdin?.on("error", () => {}).end(JSON.stringify(request));
  });
}

/** Fails unless the keyring gives the secret back, so that the caller may then drop its own copy. */
export async function storeInKeyring(name: string, secret: string): Promise<void> {
  try {
    const kept = await askKeyring({ action: "set", account: name, token: secret });
    if (kept !== secret) throw new Error("it is locked");
  } catch (cause) {
    throw new MsyncError(`The keyring cannot be used: ${messageOf(cause)}.`, { cause });
  }
}
