// Reads the OpenAPI description, finds the operation for a request, and compares values with its schemas.
// Compiling a schema is the slow part, so each is compiled when it is first needed, and once.
import fs from "node:fs";
import { Ajv2020 } from "ajv/dist/2020.js";
import { DIFFERENCES } from "./differences.ts";

const DATE_TIME = /^\d{4}-\d\d-\d\dT\d\d:\d\d:\d\d(\.\d+)?(Z|[+-]\d\d:\d\d)$/;

/** A server ignores a parameter that it does not know, so a misspelt one would go unnoticed. */
function closed(schema) {
  if (schema.items) return { ...schema, items: closed(schema.items) };
  if (!schema.properties) return schema;
  const properties = Object.entries(schema.properties).map(([name, inner]) => [name, closed(inner)]);
  return { ...schema, properties: Object.fromEntries(properties), additionalProperties: false };
}

function explain({ instancePath, message, params }) {
  const detail = params.additionalProperty ?? params.allowedValues?.join(", ");
  return `${instancePath} ${message}${detail ? ` (${detail})` : ""}`.trim();
}

export class Description {
  compilers = new Map();

  constructor(file, { isFork }) {
    const description = JSON.parse(fs.readFileSync(file, "utf8"));
    for (const { correct, forForks } of DIFFERENCES) {
      if (isFork || !forForks) correct(description);
    }
    this.schemas = description.components.schemas;
    // /accounts/lookup has to be tried before /accounts/{id}.
    this.paths = Object.entries(description.paths)
      .sort(([one], [other]) => one.split("{").length - other.split("{").length)
      .map(([path, methods]) => [new RegExp(`^${path.replace(/\{\w+\}/g, "[^/]+")}$`), methods]);
  }

  operationFor(line) {
    const [method, path] = line.split(" ");
    return this.paths.find(([pattern]) => pattern.test(path))?.[1][method.toLowerCase()];
  }

  queryProblems(operation, values) {
    return this.problems(operation, values, { isText: true }, () => {
      const parameters = (operation.parameters ?? []).filter((parameter) => parameter.in === "query");
      return closed({
        properties: Object.fromEntries(parameters.map(({ name, schema }) => [name, schema])),
        required: parameters.filter(({ required }) => required).map(({ name }) => name),
      });
    });
  }

  bodyProblems(schema, values, { isText }) {
    return this.problems(schema, values, { isText }, () => closed(schema));
  }

  answerProblems(schema, json) {
    return this.problems(schema, json, { isText: false }, () => schema);
  }

  /** With `isText`, as in a query or a form, "40" passes for a number and "true" for a boolean. */
  problems(key, value, { isText }, makeSchema) {
    if (!this.compilers.has(isText)) this.compilers.set(isText, this.newCompiler(isText));
    const { ajv, validators } = this.compilers.get(isText);
    if (!validators.has(key)) {
      const schema = JSON.stringify(makeSchema()).replaceAll('"#/components/', '"mastodon#/components/');
      validators.set(key, ajv.compile(JSON.parse(schema)));
    }
    const validate = validators.get(key);
    return validate(value) ? [] : validate.errors.map(explain);
  }

  newCompiler(coerceTypes) {
    const knownScopes = this.schemas.OAuthScope.enum;
    const ajv = new Ajv2020({
      coerceTypes,
      formats: {
        "date-time": DATE_TIME,
        scopes: (scopes) => scopes.split(" ").every((scope) => knownScopes.includes(scope)),
      },
      // The description has keywords and formats that are only notes.
      strict: false,
      logger: false,
      // These make compiling quick.
      meta: false,
      validateSchema: false,
      inlineRefs: false,
      code: { optimize: false },
    });
    ajv.addSchema({ components: { schemas: this.schemas } }, "mastodon");
    return { ajv, validators: new Map() };
  }
}
