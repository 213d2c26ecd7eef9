// The commands that the sweeps kill, and what is compared afterwards.
import fs from "node:fs";
import path from "node:path";

const postsOf = (world) =>
  world.postsBy("me").map(({ text, parent, media }) => [text, parent?.text, media.length]);
const namesIn = (user, folder) =>
  user.has(folder) ? fs.readdirSync(user.path(folder), { recursive: true }) : [];
const postFilesIn = (user, folder) => namesIn(user, folder).filter((name) => !name.startsWith("."));

/** What `status` says of the queue, and the last line of each file that it lists as unsent. */
async function outboxOf(user) {
  const [{ queue, unsent }] = (await user.json("status --json")).accounts;
  return {
    queue: queue.map(({ line, state }) => [line, state]),
    unsent: unsent.map(({ file }) => fs.readFileSync(file, "utf8").trim().split("\n").at(-1)),
    unsentPictures: namesIn(user, "unsent").filter((name) => path.extname(name) === ".png").length,
  };
}

async function queueThread(user, headers = "") {
  await user.post("top", "Top of the thread", `${headers}attach=a.png`);
  await user.post("below", "Below it", "reply_to=top");
}

export const EVERYDAY_VERBS = {
  settings: { media: "all", pull_dms: "oldest_first", archive_bookmarks: "true" },
  hasNews: true,
  async prepare(user, { a, b, c, photo, typo, regret, poll }) {
    await queueThread(user);
    await user.post("later", "Tomorrow", "at=+1d");
    user.save("fix", "the");
    for (const words of [
      `fav ${a} ${b}`,
      `remove fav ${c}`,
      `boost ${a}`,
      `remove boost ${b}`,
      `bookmark ${a}`,
      `remove bookmark ${c}`,
      `remove post ${regret}`,
      `edit ${typo} fix`,
      `vote ${poll} tea`,
      `context ${b}`,
      `media ${photo}`,
      "follow wren #tides",
      "remove follow otter #fog",
      "mute wren",
      "remove mute otter",
      "block wren",
      "remove block otter",
    ]) {
      await user.ok(`queue ${words}`);
    }
  },
  words: "sync -p 4",
  resume: (user) => user.ok("sync -p 4"),
  outcome(user, world) {
    const filesIn = (folder) =>
      namesIn(user, folder).filter((name) => /^[^.].*\.(json|list|png)$/.test(name)).length;
    const home = user.bodies();
    return {
      posts: postsOf(world),
      scheduled: world.scheduled.map(({ text }) => text),
      actions: world.actions.toSorted(),
      relations: [...world.user("me").relations].sort(),
      queue: user.queue,
      postFiles: ["queuedposts", "unsent"].map((folder) => postFilesIn(user, folder)),
      // What is sent side by side can land in any order.
      home: home.toSorted(),
      news: home.filter((body) => body.startsWith("news")),
      others: ["notifications.list", "bookmarks.list", "dm.list"].map((file) => user.bodies(file)),
      files: Object.fromEntries(["fetched", "archive", "media"].map((folder) => [folder, filesIn(folder)])),
      saved: user.field("saved as").map((file) => fs.existsSync(file)),
      published: user.read("log.jsonl").match(/"kind":"published"/g)?.length,
    };
  },
};

const sendOnly = (user) => user.run("sync --send-only");
const outcome = async (user, world, { code }) => ({ code, posts: postsOf(world), ...(await outboxOf(user)) });

const QUEUE_THREAD = "queue post top below";
export const QUEUEING = {
  prepare(user) {
    user.save("top", "attach=a.png\n---\nTop of the thread");
    user.save("below", "reply_to=top\n---\nBelow it");
  },
  words: QUEUE_THREAD,
  async resume(user) {
    if ((await user.ok("queue print")) === "") await user.ok(QUEUE_THREAD);
    // Only the copy can be sent now.
    fs.rmSync(path.join(user.home, "a.png"));
    return sendOnly(user);
  },
  outcome,
};

export const REMOVING = {
  prepare: (user) => queueThread(user),
  words: "queue remove post top",
  async resume(user) {
    // It fails if the killed command had got far enough.
    await user.run("queue remove post top");
    return sendOnly(user);
  },
  outcome,
};

export const WIDENED = {
  quirks: { changesVisibility: { direct: "public" } },
  prepare: (user) => queueThread(user, "visibility=direct\n"),
  words: "sync --send-only",
  resume: sendOnly,
  outcome,
};
