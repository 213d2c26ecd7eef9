// The tools of `msync mcp --private`, called without the protocol, which would need a process of its own.

import * as v from "valibot";
import { FEATURES } from "../../../src/features/index.ts";
import { addProposingTools } from "../../../src/mcp/proposing-tools.ts";
import { addReadingTools } from "../../../src/mcp/reading-tools.ts";
import { chooseAccount } from "../../../src/store/account/accounts.ts";

/** Gives the tool's answer, or `{ error }`. */
export async function callTool(account, name, given = {}) {
  const grant = {
    account: chooseAccount(`${account}@example.test`, { features: FEATURES }),
    seesPrivate: true,
    maySend: false,
  };
  const tools = [];
  const add = (tool) => tools.push(tool);
  (name.startsWith("propose") ? addProposingTools : addReadingTools)(add, grant);
  const tool = tools.find((known) => known.name === name);
  const input = v.parse(v.strictObject(tool.input), given);
  try {
    return await tool.run(input, new AbortController().signal);
  } catch (error) {
    return { error: error.message };
  }
}
