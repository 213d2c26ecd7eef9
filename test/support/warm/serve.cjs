// A warm process. It runs each command that it is sent as the executable would, but stays for the next one.
const fs = require("node:fs");
const v8 = require("node:v8");
const { readSettings } = require("../preload.cjs");
const pace = require("./pace.cjs");

// Only a power cut needs it, and on some disks it is most of a command's time.
fs.fsyncSync = () => {};
// The program's flags save memory in a short run, and would slow this long one.
v8.setFlagsFromString = () => {};

// Not before the first command, whose environment it may read as it loads.
const program = () => require("../../../dist/main.cjs");

const nextTurn = () => new Promise(setImmediate);
// Node keeps a spare reader after an upload, and lists it as active.
const countOpen = () =>
  process.getActiveResourcesInfo().filter((kind) => kind !== "FileHandleReadWrap").length;

async function run({ words, env, cwd, keepsPauses, mark }) {
  for (const name of Object.keys(process.env)) if (env[name] === undefined) delete process.env[name];
  for (const [name, value] of Object.entries(env)) {
    if (value !== undefined && process.env[name] !== value) process.env[name] = value;
  }
  process.chdir(cwd);
  readSettings();
  pace.keepsPauses = keepsPauses;
  const { stdout, stderr } = process;
  const openBefore = countOpen();

  const code = await program().main(words);

  // Sockets that were closed at the end take a few turns to go.
  for (let turn = 0; turn < 20 && countOpen() > openBefore; turn++) await nextTurn();
  // The executable exits without waiting for what is left, which therefore must not go on here either.
  if (countOpen() > openBefore) process.exit(code);
  for (const name of process.eventNames()) {
    if (String(name).startsWith("SIG")) process.removeAllListeners(name);
  }
  process.chdir(__dirname);
  stdout.write(mark);
  stderr.write(mark);
  process.send({ code, isClean: true });
}

process.on("message", (message) => message.words && run(message));
process.on("uncaughtException", (error) => process.exit(program().reportFailure(error, true)));
process.on("disconnect", () => process.exit());
