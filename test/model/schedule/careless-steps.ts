// Steps in which the user loses part of a post's header, without meaning to change who gets the post.
import fs from "node:fs";
import { afterSlip, readQueueingNotice } from "./audience.ts";
import { pickLetter } from "./letter-steps.ts";
import { DAMAGE, SEPARATOR, SLIPS, truncated, withHeader } from "./slips.ts";
import { isDistinct, TYPO } from "./writing-steps.ts";

const fileOf = (run, post) => run.filesOf(post, "queuedposts")[0];
const read = (file) => fs.readFileSync(file, "utf8");

/** As for any hand edit, a post that is in two folders is left alone. */
async function pickQueued(run, { which, isEncrypted }) {
  await run.letMsyncSee();
  const isFit = (post) => post.wish === "send" && !post.isShared && isDistinct(post) && fileOf(run, post);
  const post = isEncrypted ? pickLetter(run, which) : run.pick(which, isFit);
  if (post?.hasUnseenEdit) await run.look(post.account);
  return post;
}

/** A post that loses its `reply_id` is called by its file's name. That would change other posts' parents. */
function slipped(post, content, slip = "wipe the header") {
  const left = SLIPS[slip](content);
  afterSlip(post, left);
  return post.label === post.name ? left : withHeader(left, "reply_id", post.label);
}

export function writeAgain(run, post) {
  post.isDamaged = false;
  run.saveByHand(fileOf(run, post), slipped(post, post.text));
}

export const CARELESS_STEPS = {
  async slip(run, step) {
    const post = await pickQueued(run, step);
    if (!post) return;
    const file = fileOf(run, post);
    if (post.isDamaged) {
      run.tell(`${post.account}: write the text of ${post.name} again`);
      return writeAgain(run, post);
    }
    // The editor refuses a file that has a fault of its own.
    const isFaulty = read(file).includes(TYPO) || post.wasCalledPublic;
    const isInEditor = step.isInEditor && !isFaulty && (await run.isInQueue(post));
    run.tell(`${post.account}: ${step.slip} of ${post.name}${isInEditor ? " in qpost --edit" : ""}`);
    const content = slipped(post, read(file), step.slip);
    if (!isInEditor) return run.saveByHand(file, content);
    const { stdout, stderr } = await run.qpost(post.account, content, "--edit", post.name);
    if (stdout) readQueueingNotice(run, post, stderr);
  },

  async damage(run, step) {
    const post = await pickQueued(run, step);
    if (!post || post.isDamaged) return;
    run.tell(`${post.account}: ${step.damage} in ${post.name}`);
    const file = fileOf(run, post);
    run.saveByHand(file, DAMAGE[step.damage](read(file), `${post.secret ?? "This"} is the one`));
    afterSlip(post, read(file));
    post.isDamaged = true;
  },

  /** A file without its text cannot be found again, so the user types it anew within the step. */
  async truncate(run, step) {
    const post = await pickQueued(run, step);
    if (!post || !read(fileOf(run, post)).includes(SEPARATOR)) return;
    // The stump loses its `reply_id`, so a reply that waits for the file's name would rightly take it.
    if (post.label !== post.name && run.intent.posts.some(({ replyTo }) => replyTo === post.name)) return;
    const file = fileOf(run, post);
    const stump = truncated(read(file), step.length);
    run.tell(`${post.account}: cut ${post.name} to ${JSON.stringify(stump)}, look, and write its text again`);
    run.saveByHand(file, stump);
    await run.look(post.account);
    post.isDamaged = false;
    run.saveByHand(file, slipped(post, post.text));
  },
};
