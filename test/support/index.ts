import { spawnSync } from "node:child_process";
import { describe, onTestFinished, test } from "vitest";
import { certificates } from "./certificates.ts";
import { SimulatedServer } from "./server/index.ts";
import { User } from "./user.ts";
import { WITH_PRELOAD } from "./warm/pool.ts";

export { FLAVOURS } from "./server/flavours.ts";
export { makePoll } from "./server/post-routes.ts";
export { PNG } from "./server/router.ts";

export const [MINUTE, HOUR, DAY] = [60_000, 3_600_000, 86_400_000];
export const POST = /^POST \/api\/v1\/statuses$/;
export const HOME = /timelines\/home/;
export const idsOf = (statuses) => statuses.map(({ id }) => id);

export function newUser() {
  const user = new User({ isWarm: true });
  onTestFinished(() => user.remove());
  return user;
}

/** An account for commands that must not need a server. */
export function offlineUser(settings) {
  const user = newUser();
  user.addAccount("example.test", "token", { settings });
  return user;
}

export async function newServer({ tls, ...options } = {}) {
  const server = await SimulatedServer.start({ ...options, tls: tls ? certificates() : undefined });
  onTestFinished(() => server.close());
  return server;
}

/** A user who is logged in to a simulated server. */
export async function setUp({ settings, scopes, ...options } = {}) {
  const [server, user] = [await newServer(options), newUser()];
  user.addAccount(server.origin, server.world.issueToken("me", scopes), { settings });
  if (options.tls) user.env.NODE_EXTRA_CA_CERTS = certificates().authority;
  return { server, world: server.world, user };
}

/** As `setUp`, after a first sync that has read one old post, `first`. */
export async function setUpSynced(options) {
  const context = await setUp(options);
  const [first] = context.world.backlog("first", 1);
  await context.user.ok("sync");
  context.server.requests.length = 0;
  return { ...context, first };
}

/** The environment in which `preload.cjs` interferes with the program. */
export function interfering(settings) {
  return {
    NODE_OPTIONS: WITH_PRELOAD,
    INTERFERE: JSON.stringify(settings),
  };
}

function deferred() {
  let settle = () => {};
  const promise = new Promise((resolve) => {
    settle = resolve;
  });
  return [promise, settle];
}

/** Starts a sync in the executable, and resolves once the server holds a matching request unanswered. */
export async function syncUntil(
  { server, user },
  match,
  { after = false, words = "sync", executable = true } = {},
) {
  const [[arrival, arrived], [gate, proceed]] = [deferred(), deferred()];
  server.fail(match, () => arrived() ?? gate, { after });
  const sync = user.run(words, { executable });
  onTestFinished(() => sync.child.kill("SIGKILL"));
  const endedEarly = sync.then(
    ({ code, stderr }) => `The sync exited with ${code} before ${match}:\n${stderr}`,
  );
  const failure = await Promise.race([arrival, endedEarly]);
  if (failure) throw new Error(failure);
  const kill = async () => {
    sync.child.kill("SIGKILL");
    await sync;
    proceed("cut");
  };
  return { sync, proceed, kill };
}

/** A suite that needs programs or files from outside. Where they are absent it is skipped, but in CI it fails. */
export function describeWith(needs, name, suite) {
  const isThere = (need) =>
    need.startsWith("$")
      ? process.env[need.slice(1)]
      : spawnSync("sh", ["-c", `command -v ${need}`]).status === 0;
  const missing = needs.filter((need) => !isThere(need));
  if (missing.length === 0) {
    describe(name, suite);
  } else if (!process.env.MSYNC_NO_SKIPS) {
    describe.skip(`${name} (needs ${missing.join(", ")})`, suite);
  } else {
    test(name, () => {
      throw new Error(`Missing: ${missing.join(", ")}`);
    });
  }
}
