// Loaded into the executable with --require, so that the shipped program needs no test hooks.
// INTERFERE holds JSON with any of the settings that are read below. A warm process changes them between commands.
const childProcess = require("node:child_process");
const dns = require("node:dns/promises");
const fs = require("node:fs");
const net = require("node:net");

let settings;
let refusedRenames;
exports.readSettings = () => {
  settings = JSON.parse(process.env.INTERFERE ?? "{}");
  refusedRenames = 0;
};
exports.readSettings();

const real = { ...fs };
const paths = new Map();
const writeCounts = new Map();

const die = () => process.kill(process.pid, "SIGKILL");

/** A write as its kind and its number among those of that kind, without the names that differ in each run. */
function pointOf(description) {
  const kind = description
    .replace(`${process.env.MSYNC_HOME}/`, "")
    .replace(/staging-\w+/, "staging")
    .replace(/[\w-]*\d[\w-]*/g, "*");
  writeCounts.set(kind, (writeCounts.get(kind) ?? 0) + 1);
  return `${kind} #${writeCounts.get(kind)}`;
}

/**
 * Lists each write in the file `sweep.trace`, and dies at the first at which no other run has died.
 * Runs go side by side, so each claims its point by making a folder in `sweep.claims`.
 */
function sweepAt(point) {
  const { sweep } = settings;
  real.writeFileSync(sweep.trace, `${point}\n`, { flag: "a" });
  if (!sweep.claims) return;
  try {
    real.mkdirSync(`${sweep.claims}/${encodeURIComponent(point)}`);
    die();
  } catch (error) {
    if (error.code !== "EEXIST") throw error;
  }
}

/** A change to a file that a later run can see. `killAt` names one. */
function afterWrite(description) {
  const { sweep, killAt } = settings;
  if (description.includes(".lock")) return;
  if (sweep) sweepAt(pointOf(description));
  if (killAt && new RegExp(killAt).test(description)) die();
}

fs.openSync = (file, ...rest) => {
  const fd = real.openSync(file, ...rest);
  paths.set(fd, String(file));
  return fd;
};

fs.writeFileSync = (target, content, ...rest) => {
  const { fullDisk, killAt } = settings;
  const file = paths.get(target) ?? String(target);
  const writeHalf = () => real.writeFileSync(target, Buffer.from(content).subarray(0, content.length >> 1));
  if (fullDisk && new RegExp(fullDisk.file).test(file) && fullDisk.after-- <= 0) {
    writeHalf();
    throw Object.assign(new Error("no space left on device"), { code: "ENOSPC" });
  }
  if (killAt === `before ${file.split("/").pop()}`) die();
  if (killAt === `amid ${file.split("/").pop()}`) die(writeHalf());
  real.writeFileSync(target, content, ...rest);
  if (!file.endsWith(".tmp")) afterWrite(`wrote ${file}`);
};

// Text at a position changes a file in place. Node's own writeFileSync also comes through here, but with bytes.
fs.writeSync = (fd, content, position, ...rest) => {
  const count = real.writeSync(fd, content, position, ...rest);
  if (typeof content === "string" && position !== undefined) afterWrite(`patched ${paths.get(fd)}`);
  return count;
};

// Each row: the call, its name in a description, and which argument is the file that changes.
for (const [call, verb, position] of [
  ["renameSync", "renamed", 1],
  ["copyFileSync", "copied", 1],
  ["linkSync", "linked", 1],
  ["truncateSync", "truncated", 0],
  ["ftruncateSync", "truncated", 0],
]) {
  fs[call] = (...values) => {
    real[call](...values);
    afterWrite(`${verb} ${paths.get(values[position]) ?? values[position]}`);
  };
}

fs.rmSync = (file, options) => {
  const existed = real.existsSync(file);
  real.rmSync(file, options);
  if (existed) afterWrite(`removed ${file}`);
};

// Changes the program's text as it loads, to show that a test notices when a safeguard is gone.
if (settings.rewrite) {
  const unused = new Set(settings.rewrite.map(({ from }) => from));
  fs.readFileSync = (file, ...rest) => {
    const content = real.readFileSync(file, ...rest);
    if (!String(file).endsWith(".cjs")) return content;
    return settings.rewrite.reduce((text, { from, to }) => {
      if (new RegExp(from).test(text)) unused.delete(from);
      return text.replace(new RegExp(from), to);
    }, content);
  };
  process.on("exit", () => {
    if (unused.size > 0) throw new Error(`The program has nothing like ${[...unused].join(" or ")}`);
  });
}

// For a test that is about a span of time, the clock stands still: at `clockAt`, or at the date of the file
// `clockFile`, which the test can move.
const realNow = Date.now;
Date.now = () => {
  const { clockAt, clockFile, clockOffset = 0 } = settings;
  return clockFile ? Math.round(real.statSync(clockFile).mtimeMs) : (clockAt ?? realNow() + clockOffset);
};

// The keyring's helper gets a few seconds, in which a busy machine may not even start it.
const { execFile } = childProcess;
childProcess.execFile = (file, words, options, done) =>
  execFile(file, words, settings.waitsForKeyring ? { ...options, timeout: 0 } : options, done);

// With `hosts`, every name resolves to loopback, or not at all.
const { lookup } = dns;
dns.lookup = async (name, options) => {
  if (!settings.hosts) return lookup(name, options);
  const addresses = settings.hosts[name] ?? (name.startsWith("127.") ? [name] : undefined);
  if (!addresses) throw Object.assign(new Error(`getaddrinfo ENOTFOUND ${name}`), { code: "ENOTFOUND" });
  return addresses.map((address) => ({ address, family: 4 }));
};

const { connect } = net;
net.connect = (...values) => {
  if (!settings.slowConnectMs) return connect(...values);
  const socket = new net.Socket();
  setTimeout(() => socket.destroyed || socket.connect(...values), settings.slowConnectMs);
  return socket;
};

// Faults in the program. `bugAt` matches a URL that cannot be made, and `strayAt` a request that does not leave
// and instead throws where nothing can catch it.
globalThis.URL = new Proxy(URL, {
  construct(Real, values) {
    if (settings.bugAt && new RegExp(settings.bugAt).test(values[0])) throw new TypeError("a made-up bug");
    return new Real(...values);
  },
});
const { write } = net.Socket.prototype;
net.Socket.prototype.write = function (chunk, ...rest) {
  if (!settings.strayAt || !new RegExp(settings.strayAt).test(chunk)) return write.call(this, chunk, ...rest);
  setImmediate(() => {
    throw new TypeError("a made-up bug");
  });
  this.write = () => true;
  return true;
};

// A file system without permissions, such as exFAT. `chmodFails` is the code of the error.
// Node's copy sets the new file's mode, and fails with that.
for (const call of ["chmodSync", "fchmodSync", "copyFileSync"]) {
  const working = fs[call];
  fs[call] = (...values) => {
    const code = settings.chmodFails;
    if (code) throw Object.assign(new Error(`${code}: chmod failed`), { code, syscall: "chmod" });
    return working(...values);
  };
}

// Every rename outside the locks is refused `busyRenames` times before it works, as Windows does while a file is open.
const { renameSync } = fs;
fs.renameSync = (from, to) => {
  if (settings.busyRenames && !String(to).includes(".lock")) {
    if (refusedRenames++ < settings.busyRenames) {
      throw Object.assign(new Error("operation not permitted"), { code: "EPERM", path: from });
    }
    refusedRenames = 0;
  }
  renameSync(from, to);
};
