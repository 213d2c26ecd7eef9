import fs from "node:fs";
import { makePoll, PNG } from "../../support/index.ts";
import { SimulatedServer } from "../../support/server/index.ts";
import { User } from "../../support/user.ts";

const START = Date.now() - 86_400_000;

/**
 * Every run gets a server of its own with the same posts and ids. By default it gives no help: it ignores idempotency
 * keys, and boosts twice if asked twice.
 */
async function startServer({ flavour = "gotosocial 0.20", quirks, seed }) {
  const server = await SimulatedServer.start({ flavour, quirks });
  const { world } = server;
  world.backlogTime = START;
  const past = (name, text, details) => world.post(name, text, { at: ++world.backlogTime, ...details });
  const picture = (id) => world.media.set(id, { id, bytes: PNG }).get(id);
  const old = {
    a: past("wren", "a"),
    b: past("wren", "b"),
    c: past("wren", "c"),
    photo: past("wren", "A photo", { media: [picture("photo")], notInHome: true }),
    typo: past("me", "teh"),
    regret: past("me", "regret"),
    poll: past("wren", "Which?", { poll: makePoll(world, ["tea", "coffee"]) }),
  };
  world.boost("me", old.b, { at: ++world.backlogTime });
  world.collect(world.user("me"), "favs", old.c);
  world.bookmark(old.c);
  world.user("otter");
  world.user("me", { relations: new Set(["follow otter", "mute otter", "block otter", "follow #fog"]) });
  seed?.(world, old);
  past("wren", "last before the cursor");
  const token = world.issueToken("me");
  const addNews = () => {
    past("zoe", "Look", { media: [picture("picture")] });
    past("zoe", "@me second", {
      visibility: "direct",
      parent: past("zoe", "@me first", { visibility: "direct" }),
    });
    for (const post of world.backlog("news", 10).slice(0, 5)) world.notify("status", "wren", post);
  };
  const ids = Object.fromEntries(Object.entries(old).map(([name, { id }]) => [name, id]));
  return { server, ids, token, addNews };
}

/**
 * A command to be killed. `prepare` makes the folder that each run starts from, `words` is the command,
 * `resume` is what the user does afterwards, and `outcome` is what has to be the same however the run went.
 */
export class Scenario {
  static async prepare(plan) {
    const { server, ids, token } = await startServer(plan);
    const user = new User({ isWarm: true });
    try {
      user.addAccount(server.origin, token, { settings: plan.settings });
      await user.ok("sync");
    } finally {
      server.close();
    }
    user.save("a.png", PNG);
    await plan.prepare(user, ids);
    return Object.assign(new Scenario(), { plan, prepared: user });
  }

  remove() {
    this.prepared.remove();
  }

  /** `interfere` gets the server, the user and a function that kills the command. It may give an environment. */
  async run(interfere = () => {}, { resumeEnv, inspect } = {}) {
    const { plan, prepared } = this;
    const { server, addNews } = await startServer(plan);
    const user = new User({ isWarm: true });
    try {
      if (plan.hasNews) addNews();
      plan.arrive?.(server.world);
      fs.cpSync(prepared.home, user.home, { recursive: true });
      user.save(
        user.path("user.config"),
        user.read("user.config").replace(/instance_url=.*/, `instance_url=${server.origin}`),
      );
      const kill = () => {
        command.child.kill("SIGKILL");
        return command;
      };
      const command = user.run(plan.words, { executable: true, env: interfere({ server, user, kill }) });
      const { code, stderr } = await command;
      const requests = server.requests.map(({ line }) => line);
      const writes = user.read("trace").split("\n").filter(Boolean);
      inspect?.();
      server.faults = [];
      Object.assign(user.env, resumeEnv);
      const resumed = await plan.resume(user);
      return { code, stderr, requests, writes, outcome: await plan.outcome(user, server.world, resumed) };
    } finally {
      server.close();
      user.remove();
    }
  }
}
