// The steps and checks for favs, boosts, bookmarks and the lists. They use the first account.
import fs from "node:fs";

export const READING_STEPS = {
  async toggle(run, { kind, target, undo }) {
    const { id } = run.targets[target];
    const key = `${kind} ${target}`;
    const { isOn = false, wasOn = false } = run.toggles.get(key) ?? {};
    const isQueued = run.user.queue.includes(`${kind.toUpperCase()} ${id}`);
    run.tell(`me: queue ${undo ? "remove " : ""}${key}`);
    await run.command("me", "queue", ...(undo ? ["remove"] : []), kind, id);
    // Taking out a fav of a post that was faved before leaves it so, unless the fav had already left.
    run.toggles.set(
      key,
      undo
        ? { isOn: isQueued && wasOn !== false ? null : false }
        : { isOn: true, wasOn: isQueued ? wasOn : isOn },
    );
  },

  moveList(run) {
    const { user, intent } = run;
    if (!user.has("home.list")) return;
    run.tell("move home.list away");
    intent.movedLists += user.read("home.list");
    fs.renameSync(user.path("home.list"), user.path("home.old"));
  },
};

export function checkToggles(run) {
  const me = run.world.user("me");
  for (const [key, { isOn }] of run.toggles) {
    const [kind, target] = key.split(" ");
    const post = run.targets[target];
    const count = {
      fav: Number(me.favs.has(post)),
      bookmark: Number(me.bookmarks.has(post)),
      boost: post.boosts.filter(({ deleted }) => !deleted).length,
    }[kind];
    const allowed = isOn === null || run.areTogglesUnclear ? [0, 1] : [Number(isOn)];
    run.check("toggles", allowed.includes(count), `the server has ${count} of ${key}`);
  }
}

export function checkLists(run) {
  const { user, world, intent } = run;
  const compare = (file, written, expected) => {
    const ids = expected.map(({ id }) => id);
    run.check("lists", written.join() === ids.join(), `${file} has\n${written}\nin place of\n${ids}`);
  };
  const isShown = (id) => world.find(id, world.user("me"));
  const home = [...(intent.movedLists + user.read("home.list")).matchAll(/^status id: (.*)/gm)];
  compare(
    "home.list",
    home.map(([, id]) => id).filter(isShown),
    world.ordered.filter(({ id }) => isShown(id)),
  );
  compare("notifications.list", user.field("notification id", "notifications.list"), world.notifications);
}
