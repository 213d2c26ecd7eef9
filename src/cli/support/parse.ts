import { closestWord } from "../../formats/text/suggest.ts";
import { parseYesNo } from "../../formats/values/quantities.ts";
import { UsageError } from "../../model/errors.ts";
import {
  Call,
  type Command,
  nameOf,
  type Option,
  optionsAlong,
  spellingsOf,
  subcommandNamed,
  visibleSubcommands,
} from "./command.ts";

/** Put before a word to carry it through yargs untouched. No real argument can hold it. */
const VERBATIM = "\0";

export interface Scan {
  path: Command[];
  /** The options as typed, each followed by its values. */
  optionWords: string[];
  positionals: string[];
  /** The option that the next word would be a value of. */
  openOption?: Option;
}

/** Finds the command among the words, wherever the options stand. It accepts a line that is half typed. */
export function scan(root: Command, words: string[]): Scan {
  const result: Scan = { path: [root], optionWords: [], positionals: [] };
  let isAfterDashes = false;
  for (const word of words) {
    const command = result.path.at(-1) as Command;
    const known = optionsBelow(result.path);
    const named = (spelling: string | undefined): Option | undefined =>
      known.find((option) => spellingsOf(option).includes(spelling ?? ""));
    const isDashed = !isAfterDashes && word.length > 1 && word.startsWith("-");
    const subcommand =
      result.positionals.length === 0 && !isAfterDashes ? subcommandNamed(command, word) : undefined;
    const { openOption } = result;
    result.openOption = undefined;
    if (openOption && !(openOption.takesMany && isDashed)) {
      result.optionWords.push(VERBATIM + word);
      if (openOption.takesMany) result.openOption = openOption;
    } else if (subcommand) {
      result.path.push(subcommand);
    } else if (word === "--" && !isAfterDashes) {
      isAfterDashes = true;
    } else if (
      !isDashed ||
      (command.takesDashedWords && result.positionals.length > 0 && !named(word.split("=")[0]))
    ) {
      result.positionals.push(word);
    } else {
      const { spellings, value } = splitOptionWord(word, named);
      const option = named(spellings.at(-1));
      result.optionWords.push(...spellings);
      if (value !== undefined && !option?.value) {
        result.optionWords.push(`${result.optionWords.pop()}=${value}`);
      } else if (value !== undefined) {
        result.optionWords.push(VERBATIM + value);
      }
      if (option?.value && (value === undefined || option.takesMany)) result.openOption = option;
    }
  }
  return result;
}

/** `--name=value`, `-svr3`, `-a=name` and `-v=no` become options and a value. */
function splitOptionWord(
  word: string,
  named: (spelling: string) => Option | undefined,
): { spellings: string[]; value?: string } {
  const [, long, longValue] = /^(--[^=]*)(?:=(.*))?$/s.exec(word) ?? [];
  if (long) return { spellings: [long], value: longValue };
  const letters = [...word.slice(1)].map((letter) => `-${letter}`);
  const taker = letters.findIndex((letter, index) => named(letter)?.value || letters[index + 1] === "-=");
  if (taker < 0 || taker === letters.length - 1) return { spellings: letters };
  return { spellings: letters.slice(0, taker + 1), value: word.slice(taker + 2).replace(/^=/, "") };
}

/** A subcommand's options may come before its name. */
function optionsBelow(path: Command[]): Option[] {
  const subcommands = path.length > 1 ? (path.at(-1)?.subcommands ?? []) : [];
  return optionsAlong([...path, ...subcommands]);
}

export async function parseCommandLine(root: Command, words: string[]): Promise<Call> {
  const { path, optionWords: typed, positionals } = scanWithModes(root, words);
  const optionWords = typed.map((word) => withPlainTruth(path, word));
  const command = path.at(-1) as Command;
  const help = subcommandNamed(root, "help") as Command;
  if (optionWords.findLast((word) => /^(--help|-h)(=|$)/.test(word))?.endsWith("=false") === false) {
    return new Call(
      [root, help],
      path.slice(1).map(({ name }) => name),
      {},
    );
  }
  if (!command.run && positionals.length > 0) throw unknownCommand(path, positionals[0] ?? "");
  const values = await parseOptions(path, optionWords);
  if (command === root) return new Call([root, help], [], values);
  if (!command.run) {
    throw usageError(
      path,
      `Say what to do: ${visibleSubcommands(command)
        .map(({ name }) => name)
        .join(", ")}.`,
    );
  }
  checkArguments(path, positionals, words);
  return new Call(path, positionals, values);
}

function isSwitch(path: Command[], spelling: string): boolean {
  return optionsAlong(path).some((option) => !option.value && spellingsOf(option).includes(spelling));
}

/** yargs takes every value of a switch but `true` for false. */
function withPlainTruth(path: Command[], word: string): string {
  const [, spelling = "", value] = /^([^=]*)=(.*)$/s.exec(word) ?? [];
  if (value === undefined || !isSwitch(path, spelling)) return word;
  const isOn = parseYesNo(value);
  if (isOn === undefined) throw usageError(path, `${spelling} takes true or false, not "${value}".`);
  return `${spelling}=${isOn}`;
}

/** `-r` and `-c` may stand anywhere: `queue fav -r ID` is `queue -r fav ID`. */
function scanWithModes(root: Command, words: string[]): Scan {
  const first = scan(root, words);
  const [, group, command] = first.path;
  const mode = group && command && first.optionWords.find((word) => subcommandNamed(group, word));
  if (!mode) return first;
  const optionWords = first.optionWords.filter((word) => word !== mode);
  return {
    path: [root, group, subcommandNamed(group, mode) as Command],
    optionWords,
    positionals: [command.name, ...first.positionals],
  };
}

async function parseOptions(path: Command[], words: string[]): Promise<Record<string, unknown>> {
  // Most calls have no option, and need not pay for loading the parser.
  if (words.length === 0) return {};
  const options = optionsAlong(path);
  const spellings = options.flatMap(spellingsOf);
  const unknown = words.find(
    (word) => !word.startsWith(VERBATIM) && !spellings.includes(word.split("=")[0] ?? ""),
  );
  if (unknown) {
    const close = unknown.length > 2 && closestWord(unknown, spellings);
    throw usageError(path, `There is no option ${unknown}${close ? `; did you mean ${close}?` : "."}`);
  }
  const valued = options.filter(({ value }) => value);
  const namesOf = (some: Option[]): string[] => some.map(({ name }) => name);
  const { Parser: parser } = await import("yargs/helpers");
  const { argv, error } = parser.detailed(words, {
    alias: Object.fromEntries(options.map(({ name, aliases = [] }) => [name, aliases])),
    boolean: namesOf(options.filter(({ value }) => !value)),
    string: namesOf(valued),
    array: namesOf(options.filter(({ takesMany }) => takesMany)),
    // To yargs, NaN values are one or more.
    narg: Object.fromEntries(valued.map(({ name, takesMany }) => [name, takesMany ? Number.NaN : 1])),
    configuration: {
      "parse-numbers": false,
      "parse-positional-numbers": false,
      "camel-case-expansion": false,
      "dot-notation": false,
      "boolean-negation": false,
    },
  });
  if (error) {
    throw usageError(
      path,
      `${error.message.replace(/^Not enough arguments following: (.*)/, (_, name) => `${name.length > 1 ? "--" : "-"}${name} needs a value`)}.`,
    );
  }
  const restore = (value: unknown): unknown => {
    if (Array.isArray(value)) return value.map(restore);
    return typeof value === "string" ? value.replace(VERBATIM, "") : value;
  };
  return Object.fromEntries(options.map(({ name }) => [name, restore(argv[name])]));
}

function checkArguments(path: Command[], words: string[], line: string[]): void {
  const expected = path.at(-1)?.arguments ?? [];
  const missing = expected[words.length];
  if (missing && !missing.optional) throw usageError(path, `${missing.name} is missing.`);
  if (words.length > expected.length && !expected.at(-1)?.many) {
    // The word after a switch is never its value, since `yes` may be a file's name or a choice in a poll.
    const at = line.findIndex(
      (word, index) => isSwitch(path, word) && parseYesNo(line[index + 1] ?? "") !== undefined,
    );
    const advice = at < 0 ? "" : `; write ${line[at]}=${line[at + 1]}`;
    throw usageError(path, `"${words[expected.length]}" is one word too many${advice}.`);
  }
}

export function unknownCommand(path: Command[], word: string): UsageError {
  const namesIn = (command: Command): string[] => visibleSubcommands(command).map(({ name }) => name);
  const parent = path.at(-1) as Command;
  // `msync fav` means `msync queue fav`.
  const nested = (fits: (names: string[]) => string | undefined): string | undefined =>
    visibleSubcommands(parent).flatMap((group) => {
      const name = fits(namesIn(group));
      return name ? `${group.name} ${name}` : [];
    })[0];
  const close =
    parent.subcommands?.find(({ name }) => name === word.toLowerCase())?.name ??
    nested((names) => names.find((name) => name === word.toLowerCase())) ??
    closestWord(word, namesIn(parent)) ??
    nested((names) => closestWord(word, names));
  return usageError(path, `There is no command "${word}"${close ? `; did you mean ${close}?` : "."}`);
}

function usageError(path: Command[], problem: string): UsageError {
  return new UsageError(`${problem} See "${nameOf(path)} --help".`);
}
