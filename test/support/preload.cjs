// Loaded into the executable with --require, so that the shipped program needs no test hooks.
// INTERFERE holds JSON with any of the settings below.
const dns = require("node:dns/promises");
const fs = require("node:fs");
const net = require("node:net");

const { killAtWrite, killAt, countWritesTo, fullDisk, clockOffset, hosts, slowConnectMs, rewrite } =
  JSON.parse(process.env.INTERFERE);
const real = { ...fs };
const paths = new Map();
let writes = 0;

const die = () => process.kill(process.pid, "SIGKILL");

/** A change to a file that a later run can see. `killAt` names one, `killAtWrite` counts to one. */
function afterWrite(description) {
  if (description.includes(".lock")) return;
  if (++writes === killAtWrite || (killAt && new RegExp(killAt).test(description))) die();
}

fs.openSync = (file, ...rest) => {
  const fd = real.openSync(file, ...rest);
  paths.set(fd, String(file));
  return fd;
};

fs.writeFileSync = (target, content, ...rest) => {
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

fs.renameSync = (from, to) => {
  real.renameSync(from, to);
  afterWrite(`renamed ${to}`);
};

fs.rmSync = (file, options) => {
  const existed = real.existsSync(file);
  real.rmSync(file, options);
  if (existed) afterWrite(`removed ${file}`);
};

if (countWritesTo) process.on("exit", () => real.writeFileSync(countWritesTo, String(writes)));

// Changes the program's text as it loads, to show that a test notices when a safeguard is gone.
if (rewrite) {
  fs.readFileSync = (file, ...rest) => {
    if (String(file).endsWith(".cache")) return undefined;
    const content = real.readFileSync(file, ...rest);
    return String(file).endsWith("sync.bundle")
      ? content.replace(new RegExp(rewrite.from), rewrite.to)
      : content;
  };
}

if (clockOffset) {
  const realNow = Date.now;
  Date.now = () => realNow() + clockOffset;
}

// Every name resolves to loopback, or not at all.
if (hosts) {
  dns.lookup = async (name) => {
    const addresses = hosts[name] ?? (name.startsWith("127.") ? [name] : undefined);
    if (!addresses) throw Object.assign(new Error(`getaddrinfo ENOTFOUND ${name}`), { code: "ENOTFOUND" });
    return addresses.map((address) => ({ address, family: 4 }));
  };
}

if (slowConnectMs) {
  net.connect = (options) => {
    const socket = new net.Socket();
    setTimeout(() => socket.destroyed || socket.connect(options), slowConnectMs);
    return socket;
  };
}

// A file system without permissions, such as exFAT. The setting is the code of the error.
const { chmodFails } = JSON.parse(process.env.INTERFERE);
if (chmodFails) {
  // Node's copy sets the new file's mode, and fails with that.
  fs.chmodSync =
    fs.fchmodSync =
    fs.copyFileSync =
      () => {
        throw Object.assign(new Error(`${chmodFails}: chmod failed`), { code: chmodFails, syscall: "chmod" });
      };
}
