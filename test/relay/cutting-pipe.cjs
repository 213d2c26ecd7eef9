// Stands for ssh on a link that fails: node cutting-pipe.cjs up|down BYTES end|silence MARK COMMAND...
// It fails once, and leaves the file MARK to say so.
const { spawn } = require("node:child_process");
const fs = require("node:fs");

const [direction, limit, ending, mark, program, ...words] = process.argv.slice(2);
const relay = spawn(program, words, { stdio: ["pipe", "pipe", "inherit"] });
let left = fs.existsSync(mark) ? Infinity : Number(limit);

function carry(name, from, to) {
  to.on("error", () => {});
  from.on("end", () => to.end());
  from.on("data", (bytes) => {
    if (left <= 0) return;
    if (name !== direction) return void to.write(bytes);
    const passed = bytes.subarray(0, Math.min(left, bytes.length));
    left -= passed.length;
    if (left > 0) return void to.write(passed);
    fs.writeFileSync(mark, "");
    // The relay goes on with what it has got, as it would if it had not noticed yet.
    to.write(passed, () => ending === "end" && setTimeout(() => process.exit(255), 50));
  });
}
carry("up", process.stdin, relay.stdin);
carry("down", relay.stdout, process.stdout);
