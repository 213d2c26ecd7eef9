import type { ExitCode } from "../../model/errors.ts";
import { messageOf, UsageError } from "../../model/errors.ts";

/** What a shell can offer for a value: fixed words, or words to be looked up. */
export type Completion =
  | readonly string[]
  | "files"
  | "folders"
  | "accounts"
  | "timelines"
  | "queued-posts"
  | "editable"
  | "removable"
  | "proposals"
  | "setting-values"
  | "commands";

export interface Option {
  name: string;
  aliases?: string[];
  /** The placeholder in the help. An option without one is a switch. */
  value?: string;
  summary: string;
  repeatable?: boolean;
  /** Takes all the words up to the next option. */
  takesMany?: boolean;
  complete?: Completion;
}

export interface Argument {
  name: string;
  optional?: boolean;
  many?: boolean;
  complete?: Completion;
}

/** The one definition from which come the parser, the help, the man page and the completions. */
export interface Command {
  name: string;
  aliases?: string[];
  summary: string;
  details?: string;
  /** Named words for the help to list, such as settings. */
  glossary?: [term: string, meaning: string][];
  arguments?: Argument[];
  options?: Option[];
  examples: string[];
  subcommands?: Command[];
  /** Its arguments may start with a dash, as tokens and codes do. */
  takesDashedWords?: boolean;
  hidden?: boolean;
  run?(call: Call): Outcome | Promise<Outcome>;
}

// biome-ignore lint/suspicious/noConfusingVoidType: a command that returns nothing has succeeded
export type Outcome = ExitCode | void;

/** A parsed command line. */
export class Call {
  constructor(
    /** From the root to the command that was named. */
    readonly path: Command[],
    readonly words: string[],
    private readonly values: Record<string, unknown>,
    readonly command: Command = path.at(-1) as Command,
  ) {}

  get account(): string | undefined {
    return this.text("account");
  }

  flag(name: string): boolean {
    return [this.values[name]].flat().at(-1) === true;
  }

  /** The last value given. */
  text(name: string): string | undefined {
    return this.list(name).at(-1);
  }

  list(name: string): string[] {
    return [this.values[name] ?? []].flat().map(String);
  }

  number(name: string, { min, whole = true }: { min: number; whole?: boolean }): number | undefined {
    const text = this.text(name);
    if (text === undefined) return undefined;
    if ((whole ? /^\d+$/ : /^\d*\.?\d+$/).test(text) && Number(text) >= min) return Number(text);
    throw new UsageError(`--${name} takes a ${whole ? "whole " : ""}number from ${min}, not "${text}".`);
  }
}

export function spellingsOf({ name, aliases = [] }: Option): string[] {
  return [name, ...aliases].map((word) => (word.length === 1 ? `-${word}` : `--${word}`));
}

export function subcommandNamed(parent: Command, word: string | undefined): Command | undefined {
  return parent.subcommands?.find(({ name, aliases }) => name === word || aliases?.includes(word ?? ""));
}

export function visibleSubcommands(command: Command): Command[] {
  return command.subcommands?.filter(({ hidden }) => !hidden) ?? [];
}

export function optionsAlong(path: Command[]): Option[] {
  return path.flatMap(({ options }) => options ?? []);
}

export function nameOf(path: Command[]): string {
  return path.map(({ name }) => name).join(" ");
}

/** A value that is refused on the command line is wrong usage. */
export function asUsage<Result>(parse: () => Result): Result {
  try {
    return parse();
  } catch (cause) {
    throw new UsageError(messageOf(cause), { cause });
  }
}
