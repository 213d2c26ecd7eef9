import { randomBytes } from "node:crypto";
import { once } from "node:events";
import net from "node:net";
import { expect, onTestFinished, test } from "vitest";
import { HOME, PNG, setUpSynced } from "../support/index.ts";
import { PATIENCE_MS } from "../support/patience.ts";
import { Shaper } from "../support/shaper.ts";

const UPLOAD = /^POST \/api\/v2\/media/;

async function withPhoto(bytes) {
  const context = await setUpSynced();
  context.user.save("pier.png", Buffer.concat([PNG, randomBytes(bytes)]));
  await context.user.post("photo", "Look", "attach=pier.png");
  return context;
}

/** Takes all that it is sent at once, as a local proxy does, and passes it on at 2 kB for each tick. */
async function behindDeepBuffer({ user, server }, tickMs) {
  const proxy = net.createServer((client) => {
    const upstream = net.connect(server.port, "127.0.0.1");
    let buffered = Buffer.alloc(0);
    const timer = setInterval(() => {
      if (buffered.length > 0) upstream.write(buffered.subarray(0, 2000));
      buffered = buffered.subarray(2000);
    }, tickMs);
    client.on("data", (chunk) => {
      buffered = Buffer.concat([buffered, chunk]);
    });
    client.on("error", () => {}).on("close", () => [clearInterval(timer), upstream.destroy()]);
    upstream.on("error", () => {}).pipe(client);
  });
  await once(proxy.listen(0, "127.0.0.1"), "listening");
  onTestFinished(() => proxy.close());
  await user.ok(["config", "instance_url", `http://127.0.0.1:${proxy.address().port}`]);
}

/** Runs a sync until its progress has shown all the patterns, and then stops it. */
async function progressShows(user, words, ...patterns) {
  const sync = user.run(`sync --progress ${words}`, { executable: true });
  let shown = "";
  sync.child.stderr.on("data", (chunk) => {
    shown += chunk;
    if (patterns.every((pattern) => pattern.test(shown))) sync.child.kill("SIGKILL");
  });
  await sync;
  for (const pattern of patterns) expect(shown).toMatch(pattern);
}

test("an upload that a deep buffer is still passing on outlasts the timeout", async () => {
  const context = await withPhoto(160_000);
  await behindDeepBuffer(context, 30);
  await context.user.ok("sync -s --timeout 0.5 -r 1");
  expect(context.world.postsBy("me")[0].media[0].bytes).toHaveLength(160_000 + PNG.length);
});

test("an upload that is never answered still ends, once the slowest link would have carried it", async () => {
  const { user, server } = await withPhoto(3000);
  server.fail(UPLOAD, "hang");
  expect(await user.run("sync -s --timeout 0.3 -r 1")).toMatchObject({
    code: 75,
    stderr: expect.stringContaining("Nothing came from"),
  });
});

const PATIENT = `--timeout ${PATIENCE_MS / 1000}`;

test("progress shows an upload's bytes, rate and time left", async () => {
  const { user, server } = await withPhoto(15_000_000);
  const shaper = await Shaper.start(server.port, { bitsPerSecond: 2_000_000 });
  onTestFinished(() => shaper.close());
  await user.ok(["config", "instance_url", `http://127.0.0.1:${shaper.port}`]);
  await progressShows(
    user,
    `-s ${PATIENT}`,
    /uploading pier\.png: [\d.]+ [kM]B of 15\.0 MB, [\d.]+ [kM]?B\/s, [\d.]+ (s|min|h) left/,
  );
});

test("progress shows retries, and what is being waited for", async () => {
  const { user, server } = await withPhoto(5000);
  server.fail(UPLOAD, 502);
  server.fail(UPLOAD, "hang");
  await progressShows(
    user,
    `-s ${PATIENT}`,
    /a request failed; retrying in \d s/,
    /pier\.png: all 5\.1 kB handed over, waiting for \d+ s/,
  );
  await user.ok("queue clear post");
  server.fail(HOME, "hang");
  await progressShows(user, `-g ${PATIENT}`, /\([\d.]+ k?B received, nothing for \d+ s\)/);
});
