import { type ChildProcess, spawn } from "node:child_process";
import path from "node:path";
import { createInterface } from "node:readline";
import type { Account } from "../app/accounts.ts";
import { plural } from "../formats/text/text.ts";
import { messageOf } from "../model/errors.ts";
import type { SyncReport } from "../model/results.ts";

export interface SyncEvents {
  onProgress(): void;
  onEnd(summary: string): void;
  outboxKey(): string;
}

/**
 * Runs `msync sync` as a process of its own. So the reader loads no network code, and keys do not wait while a
 * page is parsed or a file is written.
 */
export class Syncing {
  /** What the running sync is doing. Undefined when there is none. */
  progress?: string;
  private child?: ChildProcess;

  constructor(private readonly events: SyncEvents) {}

  startOrStop(account: Account): void {
    if (this.child) this.stop();
    else this.start(account);
  }

  private start(account: Account): void {
    const words = ["sync", "--account", account.name, "--json", "--progress"];
    // Detached, it gets none of the signals that keys send to an editor, and a password prompt cannot draw over us.
    const child = spawn(process.execPath, [path.join(__dirname, "msync.cjs"), ...words], {
      stdio: ["ignore", "pipe", "pipe"],
      detached: true,
      windowsHide: true,
    });
    [this.child, this.progress] = [child, "starting"];
    let output = "";
    child.stdout.setEncoding("utf8").on("data", (text) => {
      output += text;
    });
    createInterface({ input: child.stderr }).on("line", (line) => {
      this.progress = line.replace(`${account.name}: `, "");
      this.events.onProgress();
    });
    child.on("error", (error) => {
      this.progress = messageOf(error);
    });
    child.on("close", () => {
      const summary = summaryOf(output, this.events.outboxKey()) ?? `The sync failed: ${this.progress}`;
      [this.child, this.progress] = [undefined, undefined];
      this.events.onEnd(summary);
    });
  }

  /** The sync saves its progress and ends. */
  stop(): void {
    this.child?.kill("SIGTERM");
  }
}

function summaryOf(output: string, outboxKey: string): string | undefined {
  if (!output.endsWith("\n")) return undefined;
  const [report] = (JSON.parse(output) as { accounts: SyncReport[] }).accounts;
  if (!report) return undefined;
  const { sent, received, held, errors, warnings } = report;
  const total = Object.values(received).reduce((sum, count) => sum + count, 0);
  const counts = `Sent ${sent.length}, received ${total}.`;
  const notes = [
    held.length > 0 && `${plural(held.length, "entry is", "entries are")} held; ${outboxKey} shows why.`,
    ...errors,
    ...warnings,
  ];
  return [(sent.length + total > 0 || errors.length === 0) && counts, ...notes.filter(Boolean).slice(0, 3)]
    .filter(Boolean)
    .join(" ");
}
