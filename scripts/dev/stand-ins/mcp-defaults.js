// Stands in for the MCP SDK's defaults on Node, which would bundle a copy of ajv. The SDK needs that only for
// schemas that are written as JSON, and the tools' schemas check their own values.
export { default as process } from "node:process";

export class DefaultJsonSchemaValidator {
  getValidator() {
    throw new Error("msync is built without a validator for JSON Schema.");
  }
}
