import { execFileSync } from "node:child_process";
import fs from "node:fs";
import path from "node:path";

/** Ships only the declarations that `index.ts` leads to. They must need no package, as a user may not have its types. */
export function writeDeclarations(folder: string): void {
  const all = `${folder}/.all-types`;
  const flags = "--noEmit false --noCheck --declaration --emitDeclarationOnly --rootDir . --outDir".split(
    " ",
  );
  execFileSync(process.execPath, ["node_modules/typescript/bin/tsc", ...flags, all], { stdio: "inherit" });
  // The set grows while it is walked.
  const needed = new Set(["index.d.ts"]);
  for (const file of needed) {
    const text = fs
      .readFileSync(`${all}/src/${file}`, "utf8")
      .replace(/(from |import\()"([^"]+)"/g, (_, lead, target) => {
        if (!target.startsWith("."))
          throw new Error(`The public types must not depend on ${target}, but ${file} does.`);
        needed.add(path.posix.join(path.posix.dirname(file), target.replace(/\.ts$/, ".d.ts")));
        return `${lead}"${target.replace(/\.ts$/, ".js")}"`;
      });
    fs.mkdirSync(path.dirname(`${folder}/${file}`), { recursive: true });
    fs.writeFileSync(`${folder}/${file}`, text);
  }
  fs.rmSync(all, { recursive: true });
}
