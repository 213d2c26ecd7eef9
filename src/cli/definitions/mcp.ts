import type { Command } from "../support/command.ts";

export const MCP: Command = {
  name: "mcp",
  summary: "Let an assistant read, and propose posts for you to approve",
  details:
    'A Model Context Protocol server on standard input and output, for one account. What the assistant proposes waits for "msync queue approve". It never gets decrypted messages or secrets.',
  options: [
    { name: "private", summary: "Also show it private, direct and local-only posts" },
    {
      name: "attach-from",
      value: "DIR",
      summary: "Let it attach files from this folder",
      complete: "folders",
    },
    { name: "allow-send", summary: "Queue what it proposes without approval, and let it sync" },
  ],
  examples: ["msync mcp", "msync mcp -a wren --attach-from ~/Pictures/to-post"],
  run: async (call) => (await import("../mcp.ts")).serve(call),
};
