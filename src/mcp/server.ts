// `src/mcp` is the Model Context Protocol server, a face on `src/app/assistant`, which decides what an assistant may
// see and do. This file runs it on stdio. The `*-tools.ts` files describe the tools, each through `tool.ts`.
import { McpServer } from "@modelcontextprotocol/server";
import { serveStdio } from "@modelcontextprotocol/server/stdio";
import { version } from "../../package.json";
import type { Grant } from "../features/assistant/index.ts";
import { messageOf } from "../model/errors.ts";
import { addProposingTools } from "./proposing-tools.ts";
import { addReadingTools, STRANGERS_TEXT } from "./reading-tools.ts";
import { addSyncTool } from "./sync-tool.ts";
import { toolAdder } from "./tool.ts";

/** Serves until the client closes standard input. */
export async function serveAssistant(grant: Grant, warn: (message: string) => void): Promise<void> {
  const running = new Set<Promise<unknown>>();
  const instructions = [
    `msync is an offline Mastodon client, here for the account ${grant.account.name}. You read what its last sync fetched.`,
    STRANGERS_TEXT,
    grant.maySend
      ? "What you propose is queued at once, and the next sync sends it."
      : 'What you propose is not sent until the user runs "msync queue approve" and syncs. Tell them when something waits.',
  ].join(" ");
  const handle = serveStdio(
    () => {
      const server = new McpServer({ name: "msync", version }, { instructions });
      const add = toolAdder(server, grant.account, running);
      addReadingTools(add, grant);
      addProposingTools(add, grant);
      if (grant.maySend) addSyncTool(add, grant.account);
      return server;
    },
    { onerror: (error) => warn(`msync: ${messageOf(error)}`) },
  );
  await new Promise((resolve) => {
    process.stdin.once("end", resolve).once("close", resolve);
    process.stdout.once("error", resolve);
  });
  await handle.close();
  await Promise.allSettled(running);
}
