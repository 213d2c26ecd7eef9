import fs from "node:fs";
import { expect, vi } from "vitest";
import { PATIENCE_MS } from "./patience.ts";

/** Puts programs first on the user's PATH that only note their name and arguments. */
export function installOpeners(user, names = ["xdg-open", "open"], { exitCode = 0 } = {}) {
  const [folder, log] = [`${user.home}/openers`, user.save("opened", "")];
  fs.mkdirSync(folder);
  for (const name of names) {
    const script = `#!/bin/sh\nIFS='\t'\nprintf '%s\\n' "${name}\t$*" >> '${log}'\nexit ${exitCode}\n`;
    fs.writeFileSync(`${folder}/${name}`, script, { mode: 0o755 });
  }
  Object.assign(user.env, { PATH: `${folder}:${user.env.PATH}`, BROWSER: "" });
  return {
    folder,
    /** Waits for this many calls, and gives them. */
    opened: (count) =>
      vi.waitFor(() => {
        const lines = fs.readFileSync(log, "utf8").split("\n").slice(0, -1);
        expect(lines).toHaveLength(count);
        return lines.map((line) => line.split("\t"));
      }, PATIENCE_MS),
  };
}
