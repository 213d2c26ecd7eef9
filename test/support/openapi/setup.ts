// Runs before each test file when MSYNC_OPENAPI is set, and fails a test in which a simulated Mastodon saw or
// gave something that the description does not allow.
import { afterAll, afterEach } from "vitest";
import { SimulatedServer } from "../server/index.ts";

const violations = new Set();

async function watchMastodon() {
  // Loaded late, since many files start no server.
  const { requestViolations, answerViolations } = await import("./check.ts");
  const record = (found) => {
    for (const violation of found) violations.add(violation);
  };
  return {
    sawRequest: (request) => record(requestViolations(request)),
    sawAnswer: (request, answer) => record(answerViolations(request, answer)),
  };
}

// The check's own test imports this file even where it is skipped, and later files share the server's class.
if (process.env.MSYNC_OPENAPI) SimulatedServer.watchMastodon = watchMastodon;

export function failOnViolations() {
  const found = [...violations];
  violations.clear();
  if (found.length > 0) {
    throw new Error(["Not as Mastodon's OpenAPI description says:", ...found.slice(0, 20)].join("\n"));
  }
}

afterEach(failOnViolations);
afterAll(failOnViolations);
