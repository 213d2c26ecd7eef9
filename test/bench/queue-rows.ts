// Long queues. Each comes in two sizes, so that work that grows faster than the queue shows.
import { check, measure, withUser } from "./measure.ts";
import { words } from "./realistic.ts";

const TRY_LATER = 75;
const timing = ({ wallMs, cpuSeconds, megabytes }) => ({
  s: wallMs / 1000,
  "s CPU": cpuSeconds,
  MB: megabytes,
});

/** Two of these do not fit into one post. */
const paragraph = () => `${words(120).slice(0, 400).toWellFormed().trim()}.`;

async function queueFavs(user, { world }, count) {
  const posts = world.backlog("post", count, { notInHome: true });
  await user.ok(["queue", "fav", ...posts.map(({ id }) => id)]);
}

async function queueThread(user, _server, parts) {
  user.save("essay", Array.from({ length: parts }, paragraph).join("\n\n"));
  await user.ok("queue post --split essay");
}

function withQueue(command, fill, count, work) {
  return withUser(command, async (user, addServer) => {
    const added = await addServer();
    await user.ok("sync");
    await fill(user, added, count);
    check("entries queued", user.queue.length, count);
    return work(user, added);
  });
}

async function syncRows(command, report) {
  for (const [work, fill, count] of [
    ["500 favs", queueFavs, 500],
    ["5000 favs", queueFavs, 5000],
    ["a thread of 33", queueThread, 33],
    ["a thread of 327", queueThread, 327],
  ]) {
    await withQueue(command, fill, count, async (user, { shaper }) => {
      shaper.close();
      const figures = await measure(user, ["sync"], TRY_LATER);
      check("entries still queued", user.queue.length, count);
      report(`${work}, server down`, "msync", timing(figures));
    });
    await withQueue(command, fill, count, async (user, { server, world }) => {
      server.requests.length = 0;
      const figures = await measure(user, ["sync"]);
      check("entries sent", world.actions.length + world.postsBy("me").length, count);
      report(`${work}, server up`, "msync", { ...timing(figures), requests: server.requests.length });
    });
  }
}

async function splitRows(command, report) {
  for (const [size, bytes] of [
    ["100 kB", 100_000],
    ["1 MB", 1_000_000],
  ]) {
    await withUser(command, async (user, addServer) => {
      await addServer();
      await user.ok("sync");
      const paragraphs = [];
      for (let length = 0; length < bytes; length += Buffer.byteLength(paragraphs.at(-1)) + 2) {
        paragraphs.push(paragraph());
      }
      user.save("essay", paragraphs.join("\n\n"));
      const figures = await measure(user, ["queue", "post", "--split", "essay"]);
      check("parts queued", user.queue.length, paragraphs.length);
      report(`queue post --split of ${size}`, "msync", { ...timing(figures), parts: paragraphs.length });
    });
  }
}

function interruptRow(command, report) {
  return withQueue(command, queueThread, 250, async (user, { server, world }) => {
    let interruptedAt;
    const interrupt = () => {
      interruptedAt = performance.now();
      sync.child.kill("SIGINT");
    };
    server.fail(/^POST \/api\/v1\/statuses$/, interrupt, { skip: 10 });
    const sync = user.run("sync");
    const { code } = await sync;
    const ms = performance.now() - interruptedAt;
    check("exit code", code, TRY_LATER);
    report("from Ctrl-C at part 11 of 250 to exit", "msync", {
      ms,
      "parts sent": world.postsBy("me").length,
    });
  });
}

export async function queueRows({ msync }, report) {
  await syncRows(msync, report);
  await splitRows(msync, report);
  await interruptRow(msync, report);
}
