import { spawn } from "node:child_process";
import fs from "node:fs";
import path from "node:path";
import { expect, onTestFinished, vi } from "vitest";
import { interfering } from "./index.ts";
import { PATIENCE_MS } from "./patience.ts";

export function callSecretService(user, method, ...values) {
  return user.exec([
    "dbus-send",
    "--session",
    "--print-reply",
    "--dest=org.freedesktop.secrets",
    "/org/freedesktop/secrets",
    `org.freedesktop.Secret.Service.${method}`,
    ...values,
  ]);
}

/** Gives the user a D-Bus session of their own, with an unlocked gnome-keyring in it. */
export async function startKeyring(user) {
  const runtime = path.join(user.home, "run");
  fs.mkdirSync(runtime, { mode: 0o700 });
  // It names no services, so that the bus cannot start a second keyring or an unlock dialog.
  const policy =
    '<policy context="default"><allow send_destination="*"/><allow receive_sender="*"/><allow own="*"/></policy>';
  const config = user.save(
    "bus.conf",
    `<busconfig><type>session</type><listen>unix:path=${runtime}/bus</listen>${policy}</busconfig>`,
  );
  Object.assign(user.env, { XDG_RUNTIME_DIR: runtime, DBUS_SESSION_BUS_ADDRESS: `unix:path=${runtime}/bus` });
  Object.assign(user.env, interfering({ waitsForKeyring: true }));
  const daemon = "printf password | gnome-keyring-daemon --foreground --unlock --components=secrets";
  const session = spawn("dbus-run-session", [`--config-file=${config}`, "--", "sh", "-c", daemon], {
    env: user.env,
    stdio: "ignore",
    detached: true,
  });
  onTestFinished(() => process.kill(-session.pid, "SIGKILL"));
  await vi.waitFor(
    async () =>
      expect((await callSecretService(user, "ReadAlias", "string:default")).stdout).toContain(
        "collection/login",
      ),
    PATIENCE_MS,
  );
}
