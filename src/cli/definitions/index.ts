import type { Command } from "../support/command.ts";
import { ACCOUNTS } from "./accounts.ts";
import { ANNOUNCE } from "./announce.ts";
import { CONFIG } from "./config.ts";
import { FOR_EDITORS } from "./editors.ts";
import { EXPORT } from "./export.ts";
import { IMPORT } from "./import.ts";
import { KEY } from "./keys.ts";
import { MCP } from "./mcp.ts";
import { NEW, RELAY, SYNC } from "./online.ts";
import { PRUNE } from "./prune.ts";
import { QUEUE } from "./queue.ts";
import { READING } from "./reading.ts";
import { CHECK_OPTIONS, COMPLETION_SCRIPTS, DRAFT_OPTIONS, SPLIT_OPTION } from "./shared.ts";
import { TUI } from "./tui.ts";

const WRITING: Command[] = [
  {
    name: "gen",
    aliases: ["generate"],
    summary: "Write a post file to edit and queue",
    details:
      "A file that it replaces is kept as NAME.bak. For a reply it takes the mentions, warning and visibility that you do not give from the list files.",
    options: DRAFT_OPTIONS,
    examples: [
      "msync gen -b 'Ashore at last.' -f pier.jpg -d 'A stone pier'",
      "msync gen --reply-to 117812948729011152 -o answer",
      "msync gen -b 'Which?' --poll tea --poll coffee --at +2h",
    ],
    run: async (call) => (await import("../gen.ts")).generate(call),
  },
  {
    name: "qpost",
    summary: "Write a post in your editor and queue it",
    details:
      'qpost is short for msync qpost. It uses $VISUAL or $EDITOR. An empty draft is dropped; a refused one is kept. A reply shows its parent in marked lines, which are never sent.\n--edit takes a name from "queue print", a file from "status", or the id of a published post of yours.',
    options: [
      {
        name: "edit",
        aliases: ["e"],
        value: "NAME|ID",
        summary: "Open a queued, held, kept or published post instead",
        complete: "editable",
      },
      ...DRAFT_OPTIONS,
      SPLIT_OPTION,
      ...CHECK_OPTIONS,
    ],
    examples: ["qpost", "qpost -a wren --reply-to 117812948729011152", "qpost --edit new_post"],
    run: async (call) => (await import("../qpost.ts")).quickPost(call),
  },
];

const ABOUT: Command[] = [
  {
    name: "location",
    summary: "Print the path of the msync_accounts folder",
    examples: ['vim -p "$(msync location)"/*/*.list'],
    run: async () => (await import("../about.ts")).showLocation(),
  },
  {
    name: "completion",
    summary: "Print the completion script for bash, zsh or fish",
    arguments: [{ name: "SHELL", complete: Object.keys(COMPLETION_SCRIPTS) }],
    examples: ["source <(msync completion bash)", "msync completion fish | source"],
    run: async (call) => (await import("../completion.ts")).printCompletion(call),
  },
  {
    name: "complete",
    hidden: true,
    summary: "Serve the completion scripts",
    arguments: [{ name: "WORD", many: true }],
    examples: ["msync complete -- queue p"],
    run: async (call) => (await import("../completion.ts")).complete(call),
  },
  {
    name: "help",
    summary: "Explain a command",
    arguments: [{ name: "COMMAND", optional: true, many: true, complete: "commands" }],
    examples: ["msync help queue post"],
    run: async (call) => (await import("../about.ts")).showHelp(call),
  },
  {
    name: "version",
    aliases: ["--version"],
    summary: "Print the version",
    examples: ["msync version"],
    run: async () => (await import("../about.ts")).showVersion(),
  },
  {
    name: "license",
    aliases: ["--license"],
    summary: "Print the licence",
    examples: ["msync license"],
    run: async () => (await import("../about.ts")).showLicense(),
  },
  {
    name: "yeehaw",
    summary: "Print an emoji, to test the terminal's UTF-8",
    examples: ["msync yeehaw"],
    run: async () => (await import("../about.ts")).yeehaw(),
  },
];

export const ROOT: Command = {
  name: "msync",
  summary: "A store-and-forward Mastodon client for bad links",
  details: 'Only new and sync use the network. "msync COMMAND --help" explains a command.',
  glossary: [
    ["0", "Done"],
    ["1", "Something needs you, or nothing was found"],
    ["2", "Wrong usage"],
    ["75", "Try later: offline, rate limited, or another sync runs"],
  ],
  options: [
    {
      name: "account",
      aliases: ["a"],
      value: "NAME",
      summary: "The account, by any unique prefix",
      complete: "accounts",
    },
    { name: "verbose", aliases: ["v"], summary: "Show requests, files written and stack traces" },
    { name: "help", aliases: ["h"], summary: "Explain the command" },
  ],
  examples: [
    "msync new -a wren@example.social",
    "echo 'Hello from the boat.' | msync queue post -",
    "msync sync && msync read",
  ],
  subcommands: [
    NEW,
    SYNC,
    ...WRITING,
    QUEUE,
    TUI,
    MCP,
    RELAY,
    ...READING,
    ...FOR_EDITORS,
    PRUNE,
    CONFIG,
    ...ACCOUNTS,
    KEY,
    ANNOUNCE,
    EXPORT,
    IMPORT,
    ...ABOUT,
  ],
};

export const ENVIRONMENT: [name: string, meaning: string][] = [
  ["MSYNC_HOME", "The msync_accounts folder. The default is ~/.config/msync/msync_accounts."],
  ["MSYNC_ACCOUNT", "The account for commands that work on one, when -a is not given."],
  ["HTTPS_PROXY, HTTP_PROXY, ALL_PROXY, NO_PROXY", "The proxy, unless the account has a proxy setting."],
  ["NODE_EXTRA_CA_CERTS", "A file of further certificate authorities to trust."],
  ["VISUAL, EDITOR", "The editor for writing posts."],
  ["PAGER, NO_COLOR", "The pager and colours of read and thread."],
];
