// The sync that the sweeps interrupt, and what is compared afterwards.
import fs from "node:fs";
import pLimit from "p-limit";
import { makePoll, PNG } from "../support/index.ts";
import { SimulatedServer } from "../support/server/index.ts";
import { User } from "../support/user.ts";

const START = Date.now() - 86_400_000;
const SYNC = "sync -p 4";

/** The server gives no help: it ignores idempotency keys, and boosts twice if asked twice. */
async function startServer() {
  const server = await SimulatedServer.start({
    flavour: "gotosocial",
    quirks: { hasSource: true, version: "0.20.0", scheduling: "correct", missingEndpoints: [] },
  });
  const { world } = server;
  world.backlogTime = START;
  const past = (name, text, details) => world.post(name, text, { at: ++world.backlogTime, ...details });
  const old = {
    a: past("wren", "a"),
    b: past("wren", "b"),
    typo: past("me", "teh"),
    regret: past("me", "regret"),
    poll: past("wren", "Which?", { poll: makePoll(world, ["tea", "coffee"]) }),
  };
  world.boost("me", old.b, { at: ++world.backlogTime });
  past("wren", "last before the cursor");
  const token = world.issueToken("me");
  const addNews = () => {
    world.media.set("picture", { id: "picture", bytes: PNG });
    past("zoe", "Look", { media: [world.media.get("picture")] });
    past("zoe", "@me second", {
      visibility: "direct",
      parent: past("zoe", "@me first", { visibility: "direct" }),
    });
    for (const post of world.backlog("news", 10).slice(0, 5)) world.notify("status", "wren", post);
  };
  return { server, world, old, token, addNews };
}

/** Queues one of everything, once; each run then starts from a copy of that folder. */
export async function prepareScenario() {
  const { server, old, token } = await startServer();
  const user = new User();
  user.addAccount(server.origin, token, {
    settings: { media: "all", pull_dms: "oldest_first", archive_bookmarks: "true" },
  });
  await user.ok("sync");
  server.close();
  user.save("a.png", PNG);
  await user.post("top", "Top of the thread", "attach=a.png");
  await user.post("below", "Below it", "reply_to=top");
  await user.post("later", "Tomorrow", "at=+1d");
  const { a, b, typo, regret, poll } = Object.fromEntries(
    Object.entries(old).map(([name, { id }]) => [name, id]),
  );
  user.save("fix", "the");
  for (const words of [
    `fav ${a} ${b}`,
    `boost ${a}`,
    `remove boost ${b}`,
    `bookmark ${a}`,
    `remove post ${regret}`,
    `edit ${typo} fix`,
    `vote ${poll} tea`,
    `context ${b}`,
    "follow wren #tides",
    "mute wren",
    "block wren",
  ]) {
    await user.ok(`queue ${words}`);
  }
  return user;
}

function outcomeOf(user, world) {
  const filesIn = (folder) =>
    fs
      .readdirSync(user.path(folder), { recursive: true })
      .filter((name) => /^[^.].*\.(json|list|png)$/.test(name)).length;
  const home = user.bodies();
  return {
    posts: world.postsBy("me").map(({ text, parent, media }) => [text, parent?.text, media.length]),
    scheduled: world.scheduled.map(({ text }) => text),
    actions: world.actions.toSorted(),
    relations: [...world.user("me").relations].sort(),
    queue: user.queue,
    queuedPosts: fs.readdirSync(user.path("queuedposts")).filter((name) => !name.startsWith(".")),
    // What is sent side by side can land in any order.
    home: home.toSorted(),
    news: home.filter((body) => body.startsWith("news")),
    others: ["notifications.list", "bookmarks.list", "dm.list"].map((file) => user.bodies(file)),
    files: ["fetched", "archive"].map(filesIn),
    saved: user.field("saved as").map((file) => fs.existsSync(file)),
    published: user.read("log.jsonl").match(/"kind":"published"/g)?.length,
  };
}

/**
 * Runs the scenario's sync under `interrupt`, which gets the server and a function that kills the sync and
 * returns its environment; then syncs again. `env` is for both.
 */
export async function runScenario(prepared, interrupt = () => {}, env = {}) {
  const { server, world, addNews } = await startServer();
  const user = new User();
  try {
    addNews();
    fs.cpSync(prepared.accounts, user.accounts, { recursive: true });
    user.save(
      user.path("user.config"),
      user.read("user.config").replace(/instance_url=.*/, `instance_url=${server.origin}`),
    );
    const sync = user.run(SYNC, {
      env: { ...env, ...interrupt(server, () => sync.child.kill("SIGKILL") && sync, user) },
    });
    const wasKilled = (await sync).code === "SIGKILL";
    const requests = server.requests.map(({ line }) => line);
    server.faults = [];
    await user.ok(SYNC, { env });
    return { wasKilled, requests, writes: Number(user.read("writes")), outcome: outcomeOf(user, world) };
  } finally {
    server.close();
    user.remove();
  }
}

/** A few at a time, since much of a run is waiting. */
export const sideBySide = (points, run) => pLimit(3).map(points, run);
