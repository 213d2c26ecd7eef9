import { TOKEN_STORES } from "../../app/choices.ts";
import type { Command, Option } from "../support/command.ts";
import { JSON_OPTION } from "./shared.ts";

const TIMEOUT: Option = {
  name: "timeout",
  value: "SECONDS",
  summary: "Give up when nothing moves for this long (30)",
};

export const NEW: Command = {
  name: "new",
  summary: "Log in to an account",
  details:
    "It prints a URL at which you allow msync in. On a terminal it then asks for the code that the page shows. " +
    'Elsewhere, run "msync config auth_code CODE" and then this command again.',
  options: [
    { name: "server", value: "URL", summary: "The server's address, instead of looking it up" },
    { name: "token-stdin", summary: "Read an existing token from standard input" },
    { name: "reauthorize", summary: "Replace the token; the queue and cursors stay" },
    {
      name: "token-store",
      value: "WHERE",
      summary: "keyring or file (the keyring where one works)",
      complete: TOKEN_STORES,
    },
    { name: "proxy", value: "URL", summary: "Log in through this proxy, and keep using it" },
    { name: "relay-command", value: "COMMAND", summary: "Log in through this relay, and keep using it" },
    TIMEOUT,
  ],
  examples: [
    "msync new -a wren@example.social",
    "msync new -a wren --reauthorize",
    "pass show masto | msync new -a wren@example.social --token-stdin",
  ],
  run: async (call) => (await import("../new.ts")).addAccount(call),
};

export const SYNC: Command = {
  name: "sync",
  aliases: ["s"],
  summary: "Send the queue and fetch the timelines",
  details: "It syncs every account unless -a names one. It is safe to interrupt at any point.",
  options: [
    { name: "send-only", aliases: ["s"], summary: "Only send" },
    { name: "get-only", aliases: ["g", "recv-only"], summary: "Only receive" },
    {
      name: "only",
      value: "TIMELINE",
      takesMany: true,
      summary: "Fetch just these timelines",
      complete: "timelines",
    },
    { name: "retries", aliases: ["r"], value: "N", summary: "Tries per request (3)" },
    { name: "posts", aliases: ["p"], value: "N", summary: "Entries per page (the server's largest)" },
    {
      name: "max-requests",
      aliases: ["m"],
      value: "N",
      summary: "Pages per timeline (5 on the first run, then all)",
    },
    { name: "max-bytes", value: "SIZE", summary: "Stop at a data budget, such as 500k" },
    TIMEOUT,
    { name: "max-wait", value: "SECONDS", summary: "Wait this long in all for rate limits (300)" },
    { name: "refresh", summary: "Recheck the whole archive, and a blog's comments, for changes" },
    {
      name: "keep-trying",
      value: "TIME",
      summary: "Repeat until all is done, for at most this long, such as 2h",
    },
    { name: "follow", summary: "Stay, and send and receive as things happen" },
    {
      name: "poll",
      value: "TIME",
      summary: "With --follow: how often to fetch what has no stream (2m or 5m)",
    },
    { name: "no-relay", summary: "Connect directly, although relay_command is set" },
    { name: "dry-run", aliases: ["n"], summary: "Show the plan, offline" },
    { name: "quiet", aliases: ["q"], summary: "Print only what newly needs you" },
    { name: "progress", summary: "Print each step on a line of stderr, as ACCOUNT: TEXT" },
    JSON_OPTION,
  ],
  examples: [
    "msync sync",
    "msync sync -a wren --only notifications dms",
    "msync sync --keep-trying 2h",
    "msync sync --follow --only notifications",
    "msync sync --quiet --max-bytes 500k",
  ],
  run: async (call) =>
    call.flag("dry-run")
      ? (await import("../status.ts")).showPlan(call)
      : (await import("../sync.ts")).runSync(call),
};

export const RELAY: Command = {
  name: "relay",
  summary: "Make the requests of an msync on a thin link",
  details:
    "It is not typed, but started over ssh by the other msync's relay_command, and speaks on standard input and output. " +
    "It needs no account and stores nothing.",
  examples: ["msync config relay_command 'ssh me@shell.example msync relay'"],
  run: async () => (await import("../relay.ts")).relay(),
};
