import {
  type Command,
  nameOf,
  type Option,
  optionsAlong,
  spellingsOf,
  visibleSubcommands,
} from "./command.ts";

const WIDTH = 80;
const TERM_WIDTH = 26;

type Row = [term: string, meaning: string];

/** A section of the man page. */
export interface Topic {
  title: string;
  text?: string;
  example?: string[];
  rows: Row[];
}

export function synopsis(path: Command[]): string {
  const command = path.at(-1) as Command;
  const words = (command.arguments ?? []).map(({ name, optional, many }) => {
    const word = many ? `${name}...` : name;
    return optional ? `[${word}]` : word;
  });
  return [nameOf(path), ...(command.run ? words : ["COMMAND"]), "[OPTIONS]"].join(" ");
}

export function optionRow(option: Option): Row {
  const spellings = spellingsOf(option).sort(
    (one, other) => Number(one.length > 2) - Number(other.length > 2),
  );
  const value = option.value ? ` ${option.value}${option.takesMany ? "..." : ""}` : "";
  return [spellings.join(", ") + value, option.summary + (option.repeatable ? " (repeatable)" : "")];
}

function commandRow({ name, aliases = [], summary }: Command): Row {
  return [[name, ...aliases].join(", "), summary];
}

function wrap(text: string, width: number): string[] {
  return text.match(new RegExp(`\\S.{0,${width - 1}}(?=\\s|$)|\\S+`, "g")) ?? [];
}

function table(title: string, rows: Row[]): string[] {
  if (rows.length === 0) return [];
  const indent = " ".repeat(TERM_WIDTH);
  const lines = rows.flatMap(([term, meaning]) => {
    const [first = "", ...rest] = wrap(meaning, WIDTH - TERM_WIDTH);
    const head =
      term.length + 4 > TERM_WIDTH ? [`  ${term}`, indent + first] : [`  ${term}`.padEnd(TERM_WIDTH) + first];
    return [...head, ...rest.map((line) => indent + line)];
  });
  return [[`${title}:`, ...lines].join("\n")];
}

export function helpText(path: Command[]): string {
  const command = path.at(-1) as Command;
  const paragraphs = [`${command.summary}.`, ...(command.details?.split("\n") ?? [])];
  return [
    `Usage: ${synopsis(path)}`,
    ...paragraphs.map((paragraph) => wrap(paragraph, WIDTH).join("\n")),
    ...table("Commands", visibleSubcommands(command).map(commandRow)),
    ...table(path.length === 1 ? "Exit codes" : "Settings", command.glossary ?? []),
    ...table("Options", optionsAlong(path.toReversed()).map(optionRow)),
    ["Examples:", ...command.examples.map((example) => `  ${example}`)].join("\n"),
  ].join("\n\n");
}

function roff(text: string): string {
  return text
    .replaceAll("\\", "\\e")
    .replaceAll("-", "\\-")
    .replaceAll("'", "\\(aq")
    .replaceAll('"', "\\(dq")
    .replace(/^\./gm, "\\&.");
}

function roffRows(rows: Row[]): string[] {
  return rows.flatMap(([term, meaning]) => [".TP", `\\fB${roff(term)}\\fR`, roff(meaning)]);
}

function roffExample(lines: string[]): string[] {
  return [".PP", ".RS 4", ".nf", ...lines.map(roff), ".fi", ".RE"];
}

function roffTopic({ title, text, example, rows }: Topic): string[] {
  return [
    `.SH "${title}"`,
    ...(text ? [roff(text)] : []),
    ...(example ? roffExample(example) : []),
    ...roffRows(rows),
  ];
}

function roffBody(command: Command): string[] {
  const paragraphs = [`${command.summary}.`, ...(command.details?.split("\n") ?? [])];
  if (command.aliases) paragraphs.push(`Also written ${command.aliases.join(", ")}.`);
  return [
    ...paragraphs.flatMap((paragraph) => [".PP", roff(paragraph)]),
    ...roffRows((command.options ?? []).map(optionRow)),
    ...roffExample(command.examples),
  ].slice(1);
}

function roffSections(path: Command[]): string[] {
  return visibleSubcommands(path.at(-1) as Command).flatMap((command) => [
    `.SS "${roff(synopsis([...path, command]))}"`,
    ...roffBody(command),
    ...roffRows(command.glossary ?? []),
    ...roffSections([...path, command]),
  ]);
}

/** The page of a command that is installed under its own name. `inherited` are the options that it shares. */
export function manPage(
  command: Command,
  version: string,
  topics: Topic[],
  inherited: Option[] = [],
): string {
  const lines = [
    `.TH ${command.name.toUpperCase()} 1 "" "msync ${version}" "User Commands"`,
    ".nh",
    ".ad l",
    ...[".SH NAME", `${command.name} \\- ${roff(command.summary)}`],
    ...[".SH SYNOPSIS", roff(synopsis([command]))],
    ...[".SH DESCRIPTION", ...roffBody({ ...command, options: [...(command.options ?? []), ...inherited] })],
    ...(command.subcommands ? [".SH COMMANDS", ...roffSections([command])] : []),
    ...topics.flatMap(roffTopic),
  ];
  return `${lines.join("\n")}\n`;
}
