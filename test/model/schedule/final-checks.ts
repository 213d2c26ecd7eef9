// The end of a schedule: the user mends what they broke, syncs without faults, and the rest is checked.
import fs from "node:fs";
import { checkToggles, isBeyondFlavour } from "./actions.ts";
import { writeAgain } from "./careless-steps.ts";
import { isMisplaced, meantParentOf, meantVisibility, standsFor } from "./delivery-checks.ts";
import { isAbout, isWider, SAME_WORDS } from "./intent.ts";
import { checkLetterFate, mayBeHeld } from "./letter-checks.ts";
import { checkLists } from "./reading.ts";
import { sync } from "./sync-step.ts";
import { WORLD_STEPS } from "./world-steps.ts";
import { TYPO } from "./writing-steps.ts";

const read = (file) => (fs.existsSync(file) ? fs.readFileSync(file, "utf8") : "");
const isPublished = (run, post) => run.statusesOf(post).some((status) => standsFor(run, status, post));
const wasDeleted = (run, post) =>
  run.world.statuses.some(({ text, deleted }) => deleted && isAbout(text, post));
const changesPosts = ({ setting: { quirks } }) => quirks.changesVisibility || quirks.drops || quirks.footer;

/** Whether msync has a reason to doubt that a post is, or is not, on the server. */
function isInDoubt(run, post) {
  const isFromPhone = ({ asked, time }) => !asked && time > post.queuedAt;
  const mayBeFromCopy = post.isShared || (run.wasCopied && post.text === SAME_WORDS);
  return (
    run.statusesOf(post).some(isFromPhone) ||
    (mayBeFromCopy && (run.copiesOf(post).length > 0 || wasDeleted(run, post))) ||
    (run.disturbed.has(post.keyword) && changesPosts(run) && run.copiesOf(post).length > 0)
  );
}

function isBeyondServer(run, post) {
  const { quirks } = run.world;
  const isPlain = !post.replyTo && meantVisibility(run, post) === "public";
  return (
    (post.extra === "poll" && quirks.pollsDrop.length > 0 && !isPlain) ||
    (post.isLocal && !quirks.localOnly) ||
    (post.visibility === "default" && quirks.hidesPrivacy)
  );
}

function lacksParent(run, post) {
  if (!post.replyTo || post.replyTo in run.foreignParents) return false;
  const isHidden = ({ id }) => !run.world.find(id, run.world.user(post.account));
  const isMissing = (parent) =>
    parent.wish !== "send" ||
    parent.wasReplaced ||
    !isPublished(run, parent) ||
    wasDeleted(run, parent) ||
    run.queuedNames(parent.account).includes(parent.name) ||
    (parent.isScheduled && changesPosts(run)) ||
    (parent.isShared && run.withdrawn.has(parent.keyword)) ||
    run.statusesOf(parent).some((status) => status.asked && (isMisplaced(status) || isHidden(status)));
  const parent = meantParentOf(run, post);
  return !parent || post.parents.some(isMissing) || isHidden(parent);
}

function hasCauseToStay(run, account, line) {
  const name = /^(?:POST|ENCRYPT) (.*)/.exec(line)?.[1];
  if (!name) return isBeyondFlavour(run, line) || (line.startsWith("EDIT ") && run.wasQueueOverwritten);
  if (name.startsWith("letter")) {
    return run.intent.letters.some((letter) => letter.name === name && mayBeHeld(run, letter));
  }
  const content = read(run.path(account, "queuedposts", name));
  const post = run.intent.posts.find((known) => known.account === account && isAbout(content, known));
  if (!post) return run.intent.strayLines.has(`${account} ${name}`);
  return isInDoubt(run, post) || isBeyondServer(run, post) || lacksParent(run, post);
}

function checkHolds(run, account, queue) {
  for (const { line, state, reason } of queue) {
    run.check("holds", hasCauseToStay(run, account, line), `${line} is still ${state}: ${reason}`);
  }
}

function checkFate(run, post, { queue, unsent = [] }) {
  const twins = run.intent.twinsOf(post);
  const name = `"${post.keyword}"`;
  const hasText = (text) => text.includes(post.text);
  const queued = queue.map(({ line }) => run.path(post.account, "queuedposts", line.slice("POST ".length)));
  const [inQueue, inUnsent] = [queued, unsent.map(({ file }) => file)].map(
    (files) => files.map(read).filter(hasText).length,
  );
  const published = run
    .statusesOf(post)
    .filter((status) => twins.some((twin) => standsFor(run, status, twin)));
  const places =
    inQueue + inUnsent + published.filter((status) => hasText((status.asked ?? status).text)).length;
  // A folder cannot know that its copy has cancelled a scheduled post, nor tell its words from the copy's.
  const isCancelledElsewhere = post.isShared && post.isScheduled && run.withdrawn.has(post.keyword);
  if (isCancelledElsewhere) return;
  const needed = run.wasCopied ? 1 : twins.length;
  run.check("text", places >= needed, `${name} is neither published nor in a file that status names`);

  const isAccountedFor = post.wish !== "send" || inQueue > 0 || published.length > 0 || wasDeleted(run, post);
  // A line that comes back does not send a post that may have arrived before the line was dropped.
  const mayBeOut = run.withdrawn.has(post.keyword) && isInDoubt(run, post);
  run.check("holds", isAccountedFor || mayBeOut, `${name} has left the queue unsent`);

  const isLeft = run.misplaced.some((status) => !status.deleted && isAbout(status.text, post));
  run.check("widened", !isLeft || inQueue + inUnsent > 0, `${name} is misplaced, and status is silent`);
}

/** A sync without faults has taken every removal and edit to the server. */
function checkScheduled(run, post) {
  for (const { details } of run.copiesOf(post).filter((copy) => copy.details && !post.isShared)) {
    const name = `"${post.keyword}"`;
    run.check("withdrawn", post.wish !== "removed", `${name} is still scheduled`);
    const widest = post.visibility === "default" ? post.ceiling : post.visibility;
    const isTooWide = widest && isWider(details.visibility ?? "public", widest);
    run.check("audience", !isTooWide, `${name} is still scheduled as ${details.visibility}`);
  }
}

async function mend(run) {
  for (const post of [...run.intent.posts, ...run.intent.letters]) {
    if (post.isDamaged && run.filesOf(post, "queuedposts").length > 0) {
      run.tell(`${post.account}: write the text of ${post.name} again`);
      writeAgain(run, post);
    }
    for (const file of run.filesOf(post, "queuedposts").filter((known) => read(known).includes(TYPO))) {
      run.tell(`${post.account}: mend ${post.name}`);
      run.saveByHand(file, read(file).replace(TYPO, ""));
    }
  }
  if (!run.needsRetry) return;
  run.tell("queue retry");
  for (const account of run.accounts) await run.command(account, "queue", "retry");
}

async function checkFolder(run) {
  const reports = await sync(run);
  for (const account of run.accounts) {
    const status = await run.status(account);
    for (const post of run.intent.posts) if (post.account === account) checkFate(run, post, status);
    checkHolds(run, account, status.queue);
    const { sent, exit_code } = reports.find((report) => report.account === status.account);
    run.check("rest", sent.length === 0, "a further sync still had something to send");
    run.check("rest", exit_code === 0 || status.queue.length > 0, `a further sync exits with ${exit_code}`);
  }
  for (const letter of run.intent.letters) checkLetterFate(run, letter);
  checkLists(run);
}

export async function finish(run) {
  await run.letMsyncSee();
  const inEachFolder = async (work) => {
    for (const folder of [run.folder, ...run.folders.filter((other) => other !== run.folder)]) {
      if (folder !== run.folder) run.tell("go to the other folder");
      run.use(folder);
      await work(run);
      run.pass(run.setting.pause);
    }
  };
  await inEachFolder(async () => {
    // A dropped line that came back brings its file with it, which may need mending too.
    for (const account of run.accounts) await run.status(account);
    await mend(run);
    await sync(run);
    for (const post of run.intent.posts) checkScheduled(run, post);
  });
  if (run.folders.some(({ intent }) => intent.posts.some(({ isScheduled }) => isScheduled))) {
    WORLD_STEPS.waitAWeek(run);
    await inEachFolder(sync);
  }
  // Without a Link header, a page that holds only a deleted post looks like the end, until another post comes.
  if (run.world.statuses.at(-1).deleted) WORLD_STEPS.arrive(run, { count: 1 });
  await inEachFolder(checkFolder);
  checkToggles(run);
}
