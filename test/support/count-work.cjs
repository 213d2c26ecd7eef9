// Loaded into the executable with --require. It counts the program's work, which unlike its time does not
// depend on the machine, and writes the counts as JSON to the file that COUNT_WORK_TO names.
const fs = require("node:fs");
const net = require("node:net");

const { writeFileSync } = fs;
const newCounts = () => ({ dials: 0, fileCalls: 0, writes: 0, bytes: 0 });
const counts = { total: newCounts(), afterSignal: newCounts() };
const running = [counts.total];

function count(owner, name, field, amountOf = () => 1) {
  const real = owner[name];
  owner[name] = function (...values) {
    for (const each of running) each[field] += amountOf(...values);
    return real.apply(this, values);
  };
}

count(net.Socket.prototype, "connect", "dials");
for (const name of ["openSync", "readFileSync", "readdirSync", "statSync", "existsSync"]) {
  count(fs, name, "fileCalls");
}
for (const name of ["writeFileSync", "renameSync"]) count(fs, name, "writes");
for (const name of ["writeFileSync", "writeSync"]) count(fs, name, "bytes", (_, content) => content.length);

process.once("SIGINT", () => running.push(counts.afterSignal));
process.on("exit", () => writeFileSync(process.env.COUNT_WORK_TO, JSON.stringify(counts)));
