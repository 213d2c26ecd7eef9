import type {
  CallToolResult,
  McpServer,
  StandardSchemaWithJSON,
  ToolAnnotations,
} from "@modelcontextprotocol/server";
import { toJsonSchema } from "@valibot/to-json-schema";
import * as v from "valibot";
import type { Account } from "../app/accounts.ts";
import { bounded, withoutSecrets } from "../features/assistant/index.ts";
import { messageOf } from "../model/errors.ts";

type Answer<Output extends v.ObjectEntries> = v.InferInput<v.ObjectSchema<Output, undefined>>;

interface Tool<Input extends v.ObjectEntries, Output extends v.ObjectEntries> {
  name: string;
  title: string;
  description: string;
  annotations: ToolAnnotations;
  input: Input;
  output: Output;
  run(
    input: v.InferOutput<v.ObjectSchema<Input, undefined>>,
    signal: AbortSignal,
  ): Answer<Output> | Promise<Answer<Output>>;
}

export type AddTool = <Input extends v.ObjectEntries, Output extends v.ObjectEntries>(
  tool: Tool<Input, Output>,
) => void;

const ERROR_LENGTH = 2000;

/** An unknown key is refused, since a misspelt `visibility` that was ignored would publish a private post. */
function schemaOf(entries: v.ObjectEntries): StandardSchemaWithJSON {
  const schema = v.strictObject(entries);
  // JSON Schema has no word for trimming, and `textUpTo` states its limit itself.
  const convert = () => ({
    ...toJsonSchema(schema, { target: "draft-2020-12", ignoreActions: ["trim", "max_code_points"] }),
  });
  return { "~standard": { ...schema["~standard"], jsonSchema: { input: convert, output: convert } } };
}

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
    const schemas = { inputSchema: schemaOf(input), outputSchema: schemaOf(output) };
    server.registerTool(name, { ...described, ...schemas }, (given, context) => {
      const call = answer(given, context.mcpReq.signal).finally(() => running.delete(call));
      running.add(call);
      return call;
    });
  };
}
