// A program can outlive its test: the reader saves its position when its terminal closes, a shell writes its
// history, and a hook goes on after its sync was killed. A folder cannot be removed while they write to it.
import fs from "node:fs";
import { PATIENCE_MS } from "./patience.ts";

/** The running processes whose HOME is this folder. Only Linux tells; elsewhere the list is empty. */
export function programsIn(home) {
  const pids = fs.existsSync("/proc") ? fs.readdirSync("/proc").filter((name) => /^\d+$/.test(name)) : [];
  return pids.map(Number).filter((pid) => {
    try {
      return fs.readFileSync(`/proc/${pid}/environ`, "utf8").split("\0").includes(`HOME=${home}`);
    } catch {
      // It has ended meanwhile, or is another user's.
      return false;
    }
  });
}

function kill(pid) {
  try {
    process.kill(pid, "SIGKILL");
  } catch (error) {
    if (error.code !== "ESRCH") throw error;
  }
}

/** Ends the programs that run in a test's home folder, and removes it once they are gone. */
export function removeHome(home) {
  const deadline = performance.now() + PATIENCE_MS;
  while (performance.now() < deadline) {
    const running = programsIn(home);
    for (const pid of running) kill(pid);
    if (running.length > 0) continue;
    try {
      return fs.rmSync(home, { recursive: true, force: true });
    } catch (error) {
      // A program that we could not see wrote one more file. Node 20's own retries would not look for it.
      if (error.code !== "ENOTEMPTY") throw error;
    }
  }
  throw new Error(`This hangs: removing ${home}`);
}
