import fs from "node:fs";
import path from "node:path";
import { allAccounts, chooseAccount } from "../app/accounts.ts";
import { queuedTargets, ruleFor, textsIn, timelineNames } from "../app/choices.ts";
import { FEATURES } from "../features/index.ts";
import { TIMELINE_PATTERNS } from "../formats/list/timeline-name.ts";
import { suggestion } from "../formats/text/suggest.ts";
import { UsageError } from "../model/errors.ts";
import { COMPLETION_SCRIPTS } from "./definitions/shared.ts";
import {
  type Call,
  type Command,
  type Completion,
  optionsAlong,
  spellingsOf,
  subcommandNamed,
  visibleSubcommands,
} from "./support/command.ts";
import { type Scan, scan } from "./support/parse.ts";
import { print, printRaw } from "./support/print.ts";

const SHELLS = Object.keys(COMPLETION_SCRIPTS);

type Candidate = [word: string, summary?: string];

export function printCompletion({ words: [shell = ""] }: Call): void {
  if (!SHELLS.includes(shell)) {
    throw new UsageError(`There is no completion for "${shell}"; ${suggestion(shell, SHELLS)}`);
  }
  printRaw(
    fs.readFileSync(
      path.join(__dirname, "..", "completions", COMPLETION_SCRIPTS[shell as keyof typeof COMPLETION_SCRIPTS]),
      "utf8",
    ),
  );
}

/**
 * Answers a shell's Tab. The words are the line so far, the last being the one to complete. The first line
 * printed is `files`, `folders` or `words`; after `words` come candidates, each with a tab and a summary.
 */
export function complete({ path: [root], words }: Call): void {
  const typed = words.at(-1) ?? "";
  // `--name=val` is completed as `--name val`.
  const [, option, partial = typed] = /^(--[\w-]+)=(.*)$/s.exec(typed) ?? [];
  const line = scan(root as Command, [...words.slice(0, -1), ...(option ? [option] : [])]);
  const candidates = candidatesFor(line, partial);
  if (typeof candidates === "string") return void print(candidates);
  const fitting = candidates.filter(([word]) => word.startsWith(partial));
  print(
    [
      "words",
      ...fitting.map(([word, summary = ""]) => `${option ? `${option}=` : ""}${word}\t${summary}`),
    ].join("\n"),
  );
}

function candidatesFor(line: Scan, typed: string): Candidate[] | "files" | "folders" {
  const { path: commands, openOption, positionals } = line;
  const command = commands.at(-1) as Command;
  if (openOption && !(openOption.takesMany && typed.startsWith("-"))) {
    return lookUp(openOption.complete, line);
  }
  if (typed.startsWith("-")) {
    return optionsAlong(commands).flatMap((option) =>
      spellingsOf(option).map((spelling): Candidate => [spelling, option.summary]),
    );
  }
  const expected = command.arguments ?? [];
  const argument = expected[positionals.length] ?? (expected.at(-1)?.many ? expected.at(-1) : undefined);
  const values = lookUp(argument?.complete, line);
  return typeof values === "string" || positionals.length > 0 ? values : [...commandsOf(command), ...values];
}

function commandsOf(command: Command | undefined): Candidate[] {
  return command ? visibleSubcommands(command).map(({ name, summary }) => [name, summary]) : [];
}

function lookUp(source: Completion | undefined, line: Scan): Candidate[] | "files" | "folders" {
  if (source === "files" || source === "folders") return source;
  if (source === "commands") {
    return commandsOf(
      line.positionals.reduce<Command | undefined>(
        (parent, word) => parent && subcommandNamed(parent, word),
        line.path[0],
      ),
    );
  }
  const fixed = source === "timelines" ? TIMELINE_PATTERNS.map((pattern) => pattern.replace(/:.*/, ":")) : [];
  try {
    return [...new Set([...fixed, ...wordsFrom(source, line)])].map((word) => [word, ruleFor(word)?.summary]);
  } catch {
    // With no account to look into, a Tab offers what it can rather than an error.
    return fixed.map((word) => [word]);
  }
}

function wordsFrom(
  source: Completion | undefined,
  { path: commands, positionals: [first = ""], optionWords }: Scan,
): readonly string[] {
  if (typeof source !== "string") return source ?? [];
  if (source === "accounts") return allAccounts().map(({ name }) => name);
  if (source === "setting-values") return ruleFor(first)?.choices ?? [];
  const named = optionWords.findLastIndex((word) => word === "-a" || word === "--account");
  const account = chooseAccount(named < 0 ? undefined : optionWords[named + 1]?.slice(1), {
    features: FEATURES,
  });
  if (source === "timelines") return timelineNames(account);
  if (source === "proposals" || (source === "removable" && first === "proposal"))
    return account.feature("proposals")?.ids(account) ?? [];
  if (source === "editable") return [...textsIn(account, "queuedposts"), ...textsIn(account, "unsent")];
  // `queue unfav` has its kind in its name, and `queue remove` in its first word.
  const kind = /^un(.+)/.exec(commands.at(-1)?.name ?? "")?.[1] ?? first;
  return source === "removable" && kind !== "post"
    ? queuedTargets(account, kind)
    : textsIn(account, "queuedposts");
}
