import fs from "node:fs";
import os from "node:os";
import { systemCode } from "../../model/errors.ts";

/** Reads from `/proc`. Empty on a system without it. */
function fromProc(read: () => string): string {
  try {
    return read().trim();
  } catch {
    return "";
  }
}

/** Empty where the system does not tell one boot from the next. */
export function bootId(): string {
  return fromProc(() => fs.readFileSync("/proc/sys/kernel/random/boot_id", "utf8"));
}

function processFacts(pid: number): { state?: string; startedAt: string } {
  const stat = fromProc(() => fs.readFileSync(`/proc/${pid}/stat`, "utf8"));
  const fields = stat.slice(stat.lastIndexOf(")") + 2).split(" ");
  return { state: fields[0], startedAt: fields[19] ?? "" };
}

let ownName: string | undefined;

/** This process, as a file name: host, boot, pid namespace, pid and start time. */
export function ownerName(): string {
  if (ownName === undefined) {
    const namespace = fromProc(() => fs.readlinkSync("/proc/self/ns/pid")).replace(/\D/g, "");
    const host = os.hostname().replace(/[^\w.-]/g, "_");
    ownName = [host, bootId(), namespace, process.pid, processFacts(process.pid).startedAt].join("+");
  }
  return ownName;
}

export function ownerPid(name: string): number {
  return Number(name.split("+")[3]);
}

/**
 * Whether the named process runs on this machine. Either a matching host name or a matching boot id shows
 * that: containers have their own host names but share the boot id, and a reboot changes only the boot id.
 */
export function sharesOurClock(name: string): boolean {
  const [host, boot] = name.split("+");
  const [ownHost, ownBoot] = ownerName().split("+");
  return host === ownHost || (boot !== "" && boot === ownBoot);
}

/**
 * Whether the named process is still running. That is `unknown` for one on another machine or in another
 * container.
 */
export function ownerLiveness(name: string): "alive" | "dead" | "unknown" {
  const [host, boot, namespace, , startedAt] = name.split("+");
  const [ownHost, ownBoot, ownNamespace] = ownerName().split("+");
  const pid = ownerPid(name);
  const sameBoot = boot === ownBoot && (boot !== "" || host === ownHost);
  if (!sameBoot) return host === ownHost ? "dead" : "unknown";
  if (namespace !== ownNamespace || !(pid > 0)) return "unknown";
  try {
    process.kill(pid, 0);
  } catch (error) {
    if (systemCode(error) === "ESRCH") return "dead";
  }
  const facts = processFacts(pid);
  // A zombie still answers a signal, and another start time means that the pid has been reused.
  return facts.state === "Z" || (facts.startedAt !== "" && facts.startedAt !== startedAt) ? "dead" : "alive";
}
