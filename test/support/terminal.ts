import fs from "node:fs";
import { expect, onTestFinished, vi } from "vitest";
import { PATIENCE_MS } from "./patience.ts";
import { PROJECT } from "./user.ts";

/** Puts `msync` and `qpost` on the user's PATH. */
export function installCommands(user) {
  fs.mkdirSync(`${user.home}/bin`, { recursive: true });
  for (const name of ["msync", "qpost"]) {
    fs.symlinkSync(`${PROJECT}/dist/${name}.cjs`, `${user.home}/bin/${name}`);
  }
  user.env.PATH = `${user.home}/bin:${user.env.PATH}`;
}

/** A real terminal, by tmux, that runs a command as the user. */
export async function openTerminal(user, command, { columns = 80, rows = 60, trimsLines = false } = {}) {
  installCommands(user);
  const tmux = async (...words) =>
    (await user.exec(["tmux", "-u", "-f", "/dev/null", "-S", `${user.home}/tmux`, ...words])).stdout;
  await tmux(
    "new-session",
    "-d",
    "-x",
    String(columns),
    "-y",
    String(rows),
    `${command}; echo "exit $?"; sleep 600`,
  );
  onTestFinished(() => tmux("kill-server"));
  // Whether a line ends in spaces depends on what stood there before.
  const screen = async (...flags) => {
    const shown = await tmux("capture-pane", "-p", "-J", ...flags);
    return trimsLines ? shown.replace(/ +$/gm, "") : shown;
  };
  return {
    tmux,
    screen,
    /** Keys by tmux's names, such as `Enter` or `C-c`. */
    press: (...keys) => tmux("send-keys", ...keys),
    type: (text) => tmux("send-keys", "-l", "--", text),
    /** Waits until the screen shows this, and gives the screen. */
    shows: (pattern) =>
      vi.waitFor(async () => {
        const shown = await screen();
        expect(shown).toMatch(pattern);
        return shown;
      }, PATIENCE_MS),
  };
}
