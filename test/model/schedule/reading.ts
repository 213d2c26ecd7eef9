// The steps and checks for the lists. They use the first account.
import fs from "node:fs";
import { isSealed } from "./letter-checks.ts";

export const READING_STEPS = {
  moveList(run) {
    const { user, intent } = run;
    if (!user.has("home.list")) return;
    run.tell("move home.list away");
    intent.movedLists += user.read("home.list");
    fs.renameSync(user.path("home.list"), user.path("home.old"));
  },
};

export function checkLists(run) {
  const { user, world, intent } = run;
  const compare = (file, written, expected) => {
    const ids = expected.map(({ id }) => id);
    run.check("lists", written.join() === ids.join(), `${file} has\n${written}\nin place of\n${ids}`);
  };
  // The parts of an encrypted message are listed as one entry, or not yet.
  const isShown = (id) => world.find(id, world.user("me")) && !isSealed(world.byId.get(id));
  const home = [...(intent.movedLists + user.read("home.list")).matchAll(/^status id: (.*)/gm)];
  compare(
    "home.list",
    home.map(([, id]) => id).filter(isShown),
    world.ordered.filter(({ id }) => isShown(id)),
  );
  const isPlain = (id) => !isSealed(world.notifications[id - 1].status);
  compare(
    "notifications.list",
    user.field("notification id", "notifications.list").filter(isPlain),
    world.notifications.filter(({ id }) => isPlain(id)),
  );
}
