// Compares the requests to a simulated Mastodon, and its answers, with a description that others wrote.
import { SCOPES } from "../../../src/mastodon/oauth.ts";
import { withoutOverrides } from "../server/overrides.ts";
import { findRoute } from "../server/router.ts";
import { Description } from "./description.ts";

/** The simulated server also stands in for media hosts and webhook receivers. */
const API = /^\/(api|oauth|\.well-known)\//;
const NO_BODY = { properties: {} };
const descriptions = new Map();

function descriptionFor({ quirks: { version, sourceUrl } }) {
  const isFork = /glitch|hometown/i.test(version + sourceUrl);
  if (!descriptions.has(isFork)) {
    descriptions.set(isFork, new Description(process.env.MSYNC_OPENAPI, { isFork }));
  }
  return descriptions.get(isFork);
}

/** As Rails reads a query: only a name that ends in [] makes a list. */
function queryValues(query) {
  const values = {};
  for (const [name, value] of query) {
    const list = /^(.*)\[\]$/.exec(name)?.[1];
    values[list ?? name] = list ? [...(values[list] ?? []), value] : value;
  }
  return values;
}

function bodyProblems(description, { requestBody }, { headers, body, encoding }) {
  const type = encoding && headers["content-type"].split(";")[0];
  const content = requestBody?.content ?? {};
  const described = type ? content[type] : Object.values(content)[0];
  if (requestBody && !described) return [`cannot be ${type}`];
  const isText = encoding === "form";
  // Checking a form converts its values, so it gets a copy. A file is described as a string.
  const values = isText
    ? Object.fromEntries(
        Object.entries(body).map(([name, value]) => [
          name,
          value.bytes ? value.name : structuredClone(value),
        ]),
      )
    : body;
  return description.bodyProblems(described?.schema ?? NO_BODY, values, { isText });
}

/** Each alternative in `security` is enough by itself, and an empty one needs no scope. */
function scopeProblems({ security = [{}] }, route) {
  const alternatives = security.map((alternative) => Object.values(alternative).flat());
  const needs = alternatives.map((scopes) => scopes.join(" and ") || "none").join(" or ");
  const granted = SCOPES.split(" ");
  const isGranted = (scope) => granted.includes(scope) || granted.includes(scope.replace(/:.*/, ""));
  const problems = [];
  if (route && !alternatives.some((scopes) => scopes.join() === (route.scope ?? ""))) {
    problems.push(`is ${needs}, but the simulated server demands ${route.scope ?? "none"}`);
  }
  if (!alternatives.some((scopes) => scopes.every(isGranted))) {
    problems.push(`is ${needs}, which msync does not ask for`);
  }
  return problems;
}

const named = (request, part, problems) => problems.map((problem) => `${request.full}: ${part} ${problem}`);

export function requestViolations(request, route = findRoute(request.line)) {
  if (!API.test(request.url.pathname)) return [];
  const description = descriptionFor(request.world);
  const operation = description.operationFor(request.line);
  if (!operation) return [`${request.full}: Mastodon has no such endpoint`];
  return [
    ...named(request, "query", description.queryProblems(operation, queryValues(request.query))),
    ...named(request, "body", bodyProblems(description, operation, request)),
    ...named(request, "scope", scopeProblems(operation, route)),
  ];
}

export function answerViolations(request, { status = 200, json }) {
  const description = descriptionFor(request.world);
  const responses = description.operationFor(request.line)?.responses;
  if (!responses) return [];
  const described = responses[status] ?? responses[`${String(status)[0]}XX`];
  if (!described) return [`${request.full}: Mastodon does not answer ${status}`];
  // A 206 is described without a body, and has that of a 200.
  const schema = (status === 206 ? responses[200] : described).content?.["application/json"]?.schema;
  return schema ? named(request, "answer", description.answerProblems(schema, withoutOverrides(json))) : [];
}
