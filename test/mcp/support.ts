import { Client } from "@modelcontextprotocol/client";
import { StdioClientTransport } from "@modelcontextprotocol/client/stdio";
import { expect, onTestFinished } from "vitest";
import { PATIENCE_MS } from "../support/patience.ts";

/** The official client, connected to the user's `msync mcp`. */
export async function assistantOf(user, ...flags) {
  const [command, ...args] = [...user.command, "mcp", ...flags];
  const client = new Client({ name: "test", version: "1" });
  const patience = { timeout: PATIENCE_MS };
  await client.connect(new StdioClientTransport({ command, args, env: user.env, cwd: user.home }), patience);
  onTestFinished(() => client.close());
  // From this the client learns the output schemas, against which it checks each result.
  const { tools } = await client.listTools();
  const raw = (name, given = {}) => client.callTool({ name, arguments: given }, patience);
  const call = async (name, given) => {
    const result = await raw(name, given);
    expect(result.isError, result.content[0].text).toBeFalsy();
    return result.structuredContent;
  };
  return {
    tools,
    call,
    propose: async (text, more) => (await call("propose_post", { text, ...more })).id,
    async refusal(name, given) {
      const result = await raw(name, given);
      expect(result.isError, result.content[0].text).toBe(true);
      return result.content[0].text;
    },
  };
}

export const textsOf = ({ posts }) => posts.map(({ text }) => text);
