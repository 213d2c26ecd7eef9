// The reference's page of options is made from the commands' definitions. `npx vitest run options-page -u` renews it.
import { expect, test } from "vitest";
import { ROOT } from "../../src/cli/definitions/index.ts";
import { visibleSubcommands } from "../../src/cli/support/command.ts";
import { optionRow, synopsis } from "../../src/cli/support/manual.ts";

const HEAD = `# Commands and options

\`msync COMMAND --help\` adds details and examples. A command also takes the options of those above it. This page is made from the same definitions, by \`test/unit/options-page.test.ts\`.
`;
const cell = (text) => text.replaceAll("|", "\\|");
const usageOf = (path) => cell(synopsis(path).replace(" [OPTIONS]", ""));

function rowsOf(path) {
  const command = path.at(-1);
  const options = (command.options ?? [])
    .map(optionRow)
    .map(([term, meaning]) => `| \`${cell(term)}\` | ${cell(meaning)} |`);
  return [`| **\`${usageOf(path)}\`** | ${cell(command.summary)} |`, ...options];
}

const treeOf = (path) => [
  ...rowsOf(path),
  ...visibleSubcommands(path.at(-1)).flatMap((one) => treeOf([...path, one])),
];
const section = (title, rows) =>
  `\n## ${title}\n\n| Command or option | Effect |\n|---|---|\n${rows.join("\n")}\n`;

test("the page of options is up to date", async () => {
  const commands = visibleSubcommands(ROOT).map((command) => section(command.name, treeOf([ROOT, command])));
  await expect([HEAD, section("Every command", rowsOf([ROOT])), ...commands].join("")).toMatchFileSnapshot(
    "../../docs/reference/options.md",
  );
});
