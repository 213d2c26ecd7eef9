import type { CallToolResult, McpServer, ToolAnnotations } from "@modelcontextprotocol/server";
import { z } from "zod";
import type { Account } from "../app/accounts.ts";
import { bounded, withoutSecrets } from "../features/assistant/index.ts";
import { messageOf } from "../model/errors.ts";

interface Tool<Input extends z.ZodRawShape, Output extends z.ZodRawShape> {
  name: string;
  title: string;
  description: string;
  annotations: ToolAnnotations;
  input: Input;
  output: Output;
  run(
    input: z.output<z.ZodObject<Input>>,
    signal: AbortSignal,
  ): z.input<z.ZodObject<Output>> | Promise<z.input<z.ZodObject<Output>>>;
}

export type AddTool = <Input extends z.ZodRawShape, Output extends z.ZodRawShape>(
  tool: Tool<Input, Output>,
) => void;

const ERROR_LENGTH = 2000;

export const maybeText = z.string().optional();

/** `running` has the calls that are under way. */
export function toolAdder(server: McpServer, account: Account, running: Set<Promise<unknown>>): AddTool {
  return ({ name, input, output, run, ...described }) => {
    const answer = async (given: unknown, signal: AbortSignal): Promise<CallToolResult> => {
      try {
        const text = JSON.stringify(await run(given as Parameters<typeof run>[0], signal));
        return { content: [{ type: "text", text }], structuredContent: JSON.parse(text) };
      } catch (error) {
        const text = bounded(withoutSecrets(account, messageOf(error)), ERROR_LENGTH) ?? "";
        return { content: [{ type: "text", text }], isError: true };
      }
    };
    // An unknown argument is refused, since a misspelt `visibility` that was ignored would publish a private post.
    const inputSchema: z.ZodObject = z.strictObject(input);
    const outputSchema: z.ZodObject = z.object(output);
    server.registerTool(name, { ...described, inputSchema, outputSchema }, (given, context) => {
      const call = answer(given, context.mcpReq.signal).finally(() => running.delete(call));
      running.add(call);
      return call;
    });
  };
}
