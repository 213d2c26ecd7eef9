import type { Command } from "../support/command.ts";
import { JSON_OPTION } from "./shared.ts";

export const IMPORT: Command = {
  name: "import",
  summary: "Add the archive that Mastodon gave you to your own",
  details:
    "FILE is the .zip, the older .tar.gz or the unpacked folder. It works offline, and export then has the posts. " +
    "Importing again changes nothing, and finishes an import that was interrupted.",
  arguments: [{ name: "FILE", complete: "files" }],
  options: [
    {
      name: "as",
      value: "USER@HOST",
      summary: "Keep an account that is gone in a folder of its own, which sync skips",
    },
    { name: "progress", summary: "Print each step on a line of stderr" },
    JSON_OPTION,
  ],
  examples: ["msync import archive-20261220.zip", "msync import archive.tar.gz --as you@old.example"],
  run: async (call) => (await import("../import.ts")).runImport(call),
};
