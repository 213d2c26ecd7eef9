import { spawn } from "node:child_process";
import fs from "node:fs";
import os from "node:os";
import path from "node:path";
import { removeHome } from "./clean-up.ts";
import { unlessItHangs } from "./patience.ts";
import { canRunWarm, runWarm } from "./warm/pool.ts";

export const PROJECT = path.join(import.meta.dirname, "../..");
export const MSYNC = path.join(PROJECT, "dist/msync.cjs");

/** A relay on this machine, without ssh. */
export const RELAY = `${process.execPath} ${MSYNC} relay`;

/** The promise of a program's result, guarded against hanging, which also has the `child`. */
function watched(words, done, child) {
  return Object.assign(
    unlessItHangs(words.join(" "), done, () => child.kill("SIGKILL")),
    { child },
  );
}

/**
 * Someone at a shell with a home folder of their own, who runs the built program. With `isWarm`, a command runs
 * in a process that is already there, unless it needs the executable. See warm/pool.ts.
 */
export class User {
  /** The account that `path`, `read` and `ids` look into. */
  account = "me@example.test";
  command = [process.execPath, MSYNC];

  /** A real server needs the pauses that msync gives it. In a warm process they are otherwise cut short. */
  keepsPauses = false;

  constructor({ isWarm = false } = {}) {
    this.isWarm = isWarm;
    this.home = fs.realpathSync(fs.mkdtempSync(path.join(os.tmpdir(), "msync-")));
    this.accounts = path.join(this.home, "msync_accounts");
    // Nothing is inherited, so that neither a proxy nor the real keyring is ever reached.
    this.env = {
      PATH: process.env.PATH,
      HOME: this.home,
      MSYNC_HOME: this.accounts,
      // A warm process keeps the home folder of its first command.
      XDG_CACHE_HOME: path.join(this.home, ".cache"),
      TZ: "UTC",
      LANG: "C.UTF-8",
      DBUS_SESSION_BUS_ADDRESS: `unix:path=${this.home}/no-bus`,
    };
  }

  remove() {
    removeHome(this.home);
  }

  /** Starts any program. The result is a promise that also has the `child`. */
  exec([program, ...words], { input = "", env, cwd = this.home } = {}) {
    const child = spawn(program, words, { cwd, env: { ...this.env, ...env } });
    const output = { stdout: [], stderr: [] };
    for (const name of ["stdout", "stderr"]) child[name].on("data", (chunk) => output[name].push(chunk));
    child.stdin.on("error", () => {}).end(input);
    const done = new Promise((resolve, reject) => {
      child.on("error", reject);
      child.on("close", (code, signal) =>
        resolve({
          code: code ?? signal,
          stdout: Buffer.concat(output.stdout).toString(),
          stderr: Buffer.concat(output.stderr).toString(),
        }),
      );
    });
    return watched([program, ...words], done, child);
  }

  /** A string is split at spaces. `executable: true` asks for the executable where a warm process would do. */
  run(line, options = {}) {
    const words = typeof line === "string" ? line.split(" ").filter(Boolean) : line;
    const { input, executable, cwd = this.home } = options;
    const job = { words, cwd, env: { ...this.env, ...options.env }, keepsPauses: this.keepsPauses };
    const mayBeWarm = this.isWarm && !executable && !input && this.command.at(-1) === MSYNC;
    if (!mayBeWarm || !canRunWarm(job)) return this.exec([...this.command, ...words], options);
    const { done, child } = runWarm(job);
    return watched(["msync", ...words], done, child);
  }

  /** Runs a command that has to succeed, and gives its stdout. */
  async ok(words, options) {
    const { code, stdout, stderr } = await this.run(words, options);
    if (code !== 0) throw new Error(`msync ${words} exited with ${code}:\n${stderr}`);
    return stdout;
  }

  async json(words, options) {
    return JSON.parse((await this.run(words, options)).stdout);
  }

  /** Writes a file in the home folder, and gives its path. */
  save(name, content, mode) {
    const file = path.resolve(this.home, name);
    fs.mkdirSync(path.dirname(file), { recursive: true });
    fs.writeFileSync(file, content, { mode });
    return file;
  }

  /** Queues a post from a file of this name. */
  post(name, body, headers = "", ...flags) {
    this.save(name, `${headers ? `${headers}\n` : ""}--- post body below this line ---\n${body}`);
    return this.ok(["queue", "post", name, ...flags]);
  }

  /** An account as the original leaves it: a `user.config` and nothing else. */
  addAccount(origin, token, { name = this.account, settings = {} } = {}) {
    const values = {
      access_token: token,
      account_name: name.split("@")[0],
      file_version: 1,
      instance_url: origin,
      // MSYNC_VIA_RELAY=1 puts a whole suite through a relay.
      ...(process.env.MSYNC_VIA_RELAY && { relay_command: RELAY }),
      ...settings,
    };
    this.save(
      path.join(this.accounts, name, "user.config"),
      Object.entries(values)
        .map(([key, value]) => `${key}=${value}\n`)
        .join(""),
    );
  }

  path(...parts) {
    return path.join(this.accounts, this.account, ...parts);
  }

  has(file) {
    return fs.existsSync(this.path(file));
  }

  read(file) {
    return this.has(file) ? fs.readFileSync(this.path(file), "utf8") : "";
  }

  /** What `grep '^FIELD: '` gives. */
  field(name, file = "home.list") {
    return [...this.read(file).matchAll(new RegExp(`^${name}: (.*)$`, "gm"))].map(([, value]) => value);
  }

  ids(file) {
    return this.field("status id", file);
  }

  bodies(file) {
    return this.field("body", file);
  }

  get queue() {
    return this.read("sync.queue").split("\n").filter(Boolean);
  }
}
