import { expect, test } from "vitest";
import { ROOT } from "../../src/cli/definitions/index.ts";
import { optionsAlong, spellingsOf } from "../../src/cli/support/command.ts";
import { parseCommandLine } from "../../src/cli/support/parse.ts";
import { offlineUser, setUp } from "../support/index.ts";
import { PROJECT } from "../support/user.ts";

const TRUE = ["true", "TRUE", "yes", "Yes", "on", "y", "t", "1"];
const FALSE = ["false", "False", "no", "off", "n", "f", "0"];
const NEITHER = ["", "2", "maybe", "true ", "=true", "yes,no"];

function pathsFrom(path) {
  const { run, subcommands = [] } = path.at(-1);
  return [...(run ? [path] : []), ...subcommands.flatMap((command) => pathsFrom([...path, command]))];
}

test.each(pathsFrom([ROOT]).map((path) => [path.map(({ name }) => name).join(" "), path]))(
  "every switch of %s takes true and false, wherever it stands, and nothing else",
  async (_, path) => {
    const needed = (path.at(-1).arguments ?? []).filter(({ optional }) => !optional).map(() => "word");
    const line = [...path.slice(1).map(({ name }) => name), ...needed];
    for (const option of optionsAlong(path).filter(({ value }) => !value)) {
      for (const spelling of spellingsOf(option)) {
        for (let at = 0; at < path.length; at++) {
          const isOn = async (...words) => {
            const call = await parseCommandLine(ROOT, line.toSpliced(at, 0, ...words));
            // Help is another command, and takes the name of this one.
            const isHelp = call.command !== path.at(-1) || call.words.length > needed.length;
            return option.name === "help" ? isHelp : call.flag(option.name);
          };
          expect(await isOn(spelling), spelling).toBe(true);
          for (const word of TRUE)
            expect(await isOn(`${spelling}=no`, `${spelling}=${word}`), spelling).toBe(true);
          for (const word of FALSE) expect(await isOn(spelling, `${spelling}=${word}`), spelling).toBe(false);
          for (const word of NEITHER) {
            await expect(isOn(`${spelling}=${word}`, spelling)).rejects.toThrow(
              `${spelling} takes true or false`,
            );
          }
        }
      }
    }
  },
);

test("a dry run sends nothing, however it is asked for", async () => {
  const { user, world } = await setUp();
  await user.post("note", "Hello");
  for (const flag of ["--dry-run=1", "--dry-run=yes", "-n=on", "-vn=T", "--help=1"])
    await user.ok(`sync ${flag}`);
  for (const [flags, said] of [
    ["--dry-run=", '--dry-run takes true or false, not ""'],
    ["-n=sure", '-n takes true or false, not "sure"'],
    ["--dry-run true", "write --dry-run=true"],
    ["--no-dry-run", "There is no option --no-dry-run"],
  ]) {
    expect(await user.run(`sync ${flags}`)).toMatchObject({ code: 2, stderr: expect.stringContaining(said) });
  }
  expect(world.textsBy("me")).toEqual([]);
  await user.ok("sync --dry-run=0");
  expect(world.textsBy("me")).toEqual(["Hello"]);
});

test("--encrypt=yes encrypts, and the word after a switch stays an argument", async () => {
  const user = offlineUser();
  expect(await user.ok("gen --encrypt=yes -b @wren -o -")).toContain("encrypt=true");
  expect(await user.exec([process.execPath, `${PROJECT}/dist/qpost.cjs`, "--encrypt", "yes"])).toMatchObject({
    code: 2,
    stderr: expect.stringContaining("write --encrypt=yes"),
  });
  await user.ok("queue vote 1234 -v no");
  expect(user.queue).toEqual(['VOTE 1234 ["no"]']);
});
