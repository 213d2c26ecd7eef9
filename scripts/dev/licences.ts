import fs from "node:fs";

/** A package may ship code of others in a `node_modules` without manifests. That code counts as its own. */
function packageOf(file: string): string[] {
  const [folder, outer = ""] = /^(.*)node_modules\/(@[^/]+\/)?[^/]+/.exec(file) ?? [];
  if (!folder) return [];
  return fs.existsSync(`${folder}/package.json`) ? [folder] : packageOf(outer);
}

/** The licences of the packages that these files come from. */
export function licencesOf(files: string[]): string {
  const licences = [...new Set(files.flatMap(packageOf))].sort().map((folder) => {
    const { name, license } = JSON.parse(fs.readFileSync(`${folder}/package.json`, "utf8"));
    const file = fs.readdirSync(folder).find((candidate) => /^licen[cs]e/i.test(candidate));
    return `=== ${name} (${license}) ===\n\n${file ? fs.readFileSync(`${folder}/${file}`, "utf8") : ""}`;
  });
  // The MCP SDK has other packages copied into its own files, and only their comments name their licences.
  const copiedIn = files
    .filter((file) => file.includes("node_modules/@modelcontextprotocol/"))
    .flatMap((file) => fs.readFileSync(file, "utf8").match(/\/\*![\s\S]*?\*\//g) ?? [])
    .map((notice) => `=== copied into @modelcontextprotocol/server ===\n\n${notice}\n`);
  return [...licences, ...copiedIn].join("\n");
}
