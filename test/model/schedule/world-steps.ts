// Steps that happen away from this folder: on a phone, on the web, on another machine, or by waiting.
import fs from "node:fs";
import { DAY, HOUR } from "../../support/index.ts";
import { meantParentOf, meantVisibility } from "./delivery-checks.ts";
import { SENTENCES } from "./intent.ts";

function phone(run, { which, likeness }) {
  const post = run.pick(which, () => true);
  const send = (text, details, account = post?.account) => {
    const { visibility, parent } = run.world.fromPhone(text, details, account);
    run.tell(`${account ?? "me"}: from a phone, ${visibility}${parent ? " reply" : ""} "${text}"`);
  };
  if (likeness === "the next post") {
    return send(SENTENCES[run.postCount], { visibility: run.world.user("me").privacy }, "me");
  }
  if (likeness === "different" || !post) return send("Good morning from my pocket", {});
  const parent = meantParentOf(run, post);
  const visibility = meantVisibility(run, post, parent);
  if (likeness === "identical") return send(post.text, { parent, visibility });
  if (likeness === "similar") return send(`${post.text.toLowerCase()} :)`, { parent, visibility });
  return send(post.text, { parent, visibility: visibility === "direct" ? "public" : "direct" });
}

export const WORLD_STEPS = {
  phone,

  changeDefault(run, step) {
    run.tell(`${run.accountFor(step)}: the default becomes ${step.privacy}`);
    run.world.user(run.accountFor(step), { privacy: step.privacy });
  },

  async copyFolder(run) {
    if (run.folders.length > 1) return;
    await run.letMsyncSee();
    run.tell("copy the folder");
    const path = `${run.folder.path}+`;
    fs.cpSync(run.folder.path, path, { recursive: true, preserveTimestamps: true });
    run.folders.push({ path, intent: run.intent.copy() });
    run.wasCopied = run.areTogglesUnclear = true;
  },

  /** A restored copy takes the folder's place. Otherwise both live on, as on two machines. */
  async useCopy(run, { isRestored }) {
    const other = run.folders.find((folder) => folder !== run.folder);
    if (!other) return;
    await run.letMsyncSee();
    run.tell(isRestored ? "restore the copy" : "go to the other folder");
    if (isRestored) {
      fs.rmSync(run.folder.path, { recursive: true });
      fs.renameSync(other.path, run.folder.path);
      other.path = run.folder.path;
      run.folders = [other];
    }
    run.use(other);
  },

  waitAWeek(run) {
    run.tell("wait a week");
    run.pass(7 * DAY);
  },

  arrive(run, { count, isRecent }) {
    const { world } = run;
    run.tell(`${count} posts arrive${isRecent ? "" : ", and an hour passes"}`);
    for (let index = 0; index < count; index++) {
      world.notify("status", "wren", world.post("wren", "news"), isRecent ? { time: world.now() } : {});
    }
    if (!isRecent) run.pass(HOUR);
  },
};
