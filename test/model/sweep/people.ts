// The verbs that are not about the timelines have a scenario of their own, which reads nothing and so is short.
import fs from "node:fs";

export const REST_OF_THE_ACCOUNT = {
  flavour: "mastodon",
  seed(world, { b, regret }) {
    Object.assign(regret, { pinned: true });
    Object.assign(b, { muted: true });
    world
      .user("me", {
        relationDetails: { wren: { requested_by: true }, otter: { requested_by: true } },
        notifyRequests: new Set(["wren"]),
      })
      .relations.add("block-domain old.example");
    world.lists.push({ id: "1", title: "Old", members: ["otter"] });
  },
  async prepare(user, { a, b, typo, regret }) {
    for (const words of [
      `pin ${typo}`,
      `unpin ${regret}`,
      `mute-thread ${a}`,
      `unmute-thread ${b}`,
      "accept wren",
      "reject otter",
      "list Crew otter",
      "unlist Old otter",
      "mute wren --for 7d",
      "block spam.example",
      "unblock old.example",
      "profile --bio Ashore",
      "whois wren",
      "search photo",
    ]) {
      await user.ok(`queue ${words}`);
    }
  },
  words: "sync --send-only",
  resume: (user) => user.run("sync --send-only"),
  outcome(user, world, { code }) {
    const { bio, relations } = world.user("me");
    const textsOf = (field) => world.statuses.filter((status) => status[field]).map(({ text }) => text);
    const logged = user.read("log.jsonl").trim().split("\n").map(JSON.parse);
    return {
      code,
      queue: user.queue,
      // A profile change is safe to repeat.
      actions: world.actions.filter((action) => action !== "update profile").sort(),
      pinned: textsOf("pinned"),
      muted: textsOf("muted"),
      lists: world.lists.map(({ title, members }) => [title, ...members]),
      relations: [...relations].filter((relation) => /domain|wren/.test(relation)).sort(),
      bio,
      fetched: fs.readdirSync(user.path("fetched")).filter((name) => !name.startsWith(".")),
      givenUp: logged.filter(({ kind }) => kind === "dropped" || kind === "held"),
    };
  },
};
