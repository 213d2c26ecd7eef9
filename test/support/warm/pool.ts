// Starting Node and warming up its compiler costs many times what a command does. So most commands of the tests
// run in warm processes, which stay and take one command after another from the same files as the executable.
// They are real processes, with their own pipes, locks and signals. MSYNC_EXECUTABLE=1 turns them off.
import { spawn } from "node:child_process";
import { randomUUID } from "node:crypto";
import path from "node:path";

export const WITH_PRELOAD = `--require ${JSON.stringify(path.join(import.meta.dirname, "../preload.cjs"))}`;

/** Node or a library reads these only once, so a process serves only commands that agree on them. */
const READ_AT_START = ["NODE_EXTRA_CA_CERTS", "TZ", "LANG", "LC_ALL"];
const MAX_IDLE = 5;
/** The most recently used is last. */
let idle = [];

export function canRunWarm({ words, env }) {
  const { killAt, sweep, rewrite } = JSON.parse(env.INTERFERE ?? "{}");
  return !(
    process.env.MSYNC_EXECUTABLE ||
    (env.NODE_OPTIONS ?? WITH_PRELOAD) !== WITH_PRELOAD ||
    // A kill would waste a warm process, and a rewrite happens as the program loads.
    killAt ||
    sweep ||
    rewrite ||
    // The usual place of the accounts is worked out as the program loads.
    !env.MSYNC_HOME ||
    // Its editor shares the standard streams.
    words[0] === "qpost"
  );
}

/** `done` is a promise of the exit code and the output. */
export function runWarm(job) {
  const startEnv = Object.fromEntries(READ_AT_START.map((name) => [name, job.env[name]]));
  const kind = JSON.stringify(startEnv);
  const warm = idle.findLast((other) => other.kind === kind) ?? new WarmProcess(kind, startEnv);
  idle = idle.filter((other) => other !== warm);
  let isOver = false;
  const done = warm.run(job).finally(() => {
    isOver = true;
  });
  // Once the command is over, the process may be running another test's.
  const kill = (signal) => !isOver && warm.child.kill(signal);
  return { done, child: { pid: warm.child.pid, kill } };
}

/** Reads up to the mark with which the process ends a command's output, or else to the end of the stream. */
function readUntil(stream, mark) {
  return new Promise((resolve) => {
    const chunks = [];
    let tail = "";
    const finish = () => {
      stream.off("data", take).off("close", finish);
      resolve(Buffer.concat(chunks).toString().split(mark)[0]);
    };
    const take = (chunk) => {
      chunks.push(chunk);
      tail = tail.slice(-mark.length) + chunk.toString("latin1");
      if (tail.includes(mark)) finish();
    };
    stream.on("data", take).on("close", finish);
  });
}

class WarmProcess {
  constructor(kind, env) {
    this.kind = kind;
    this.child = spawn(process.execPath, [path.join(import.meta.dirname, "serve.cjs")], {
      env,
      stdio: ["ignore", "pipe", "pipe", "ipc"],
    });
    this.child.on("message", (message) =>
      message === "ping" ? this.child.send("pong", () => {}) : this.onResult(message),
    );
    this.child.on("exit", (code, signal) => {
      idle = idle.filter((other) => other !== this);
      this.onResult({ code: code ?? signal });
    });
  }

  async run(job) {
    const { child } = this;
    const mark = randomUUID();
    const result = new Promise((resolve) => {
      this.onResult = resolve;
    });
    this.setHandles("ref");
    child.send({ ...job, mark }, () => {});
    const [{ code, isClean }, stdout, stderr] = await Promise.all([
      result,
      readUntil(child.stdout, mark),
      readUntil(child.stderr, mark),
    ]);
    if (isClean && !child.killed) this.rest();
    else child.kill("SIGKILL");
    return { code, stdout, stderr };
  }

  /** An idle process does not keep this one alive, and ends when this one does. */
  rest() {
    this.setHandles("unref");
    idle.push(this);
    if (idle.length > MAX_IDLE) idle.shift().child.kill("SIGKILL");
  }

  setHandles(how) {
    for (const handle of [this.child, this.child.channel, this.child.stdout, this.child.stderr])
      handle?.[how]();
  }
}
