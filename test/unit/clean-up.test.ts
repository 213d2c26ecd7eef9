import fs from "node:fs";
import { expect, test, vi } from "vitest";
import { programsIn } from "../support/clean-up.ts";
import { newUser } from "../support/index.ts";
import { PATIENCE_MS } from "../support/patience.ts";

/** Leaves a program behind that ignores the end of its terminal and keeps writing. Gives its process id. */
async function startWriter(user) {
  const writer = 'trap "" HUP TERM; for n in $(seq 100000); do mkdir -p "$HOME/late/$((n % 50))"; done';
  const { stdout } = await user.exec(["sh", "-c", `(${writer}) >/dev/null 2>&1 & echo $!`]);
  await vi.waitUntil(() => fs.existsSync(`${user.home}/late`), PATIENCE_MS);
  return Number(stdout);
}

test.runIf(process.platform === "linux")(
  "removing a test's home ends the programs that still write there, and no others",
  async () => {
    const [leaving, staying] = [newUser(), newUser()];
    const [ended, spared] = [await startWriter(leaving), await startWriter(staying)];
    expect(programsIn(leaving.home)).toContain(ended);
    leaving.remove();
    expect([programsIn(leaving.home), fs.existsSync(leaving.home)]).toEqual([[], false]);
    expect(programsIn(staying.home)).toContain(spared);
  },
);
