// The invariants that hold after every sync.
import { isAbout, isWider, narrowest, SAME_WORDS } from "./intent.ts";
import { checkLetterRequest } from "./letter-checks.ts";

/** A published or scheduled post as msync asked for it. */
const requestOf = (item) => item.asked ?? { text: item.text, ...item.details };
const authorOf = (item) => item.author?.name ?? item.name;

export function meantParentOf(run, post) {
  return run.foreignParents[post.replyTo] ?? post.parents.flatMap((parent) => run.statusesOf(parent))[0];
}

export function meantVisibility(run, post, parent) {
  if (post.visibility !== "default") return post.visibility;
  const { privacy } = run.world.user(post.account);
  return narrowest(post.ceiling, privacy, parent?.visibility, parent?.asked?.visibility);
}

function isMeantParent(run, post, parent) {
  if (!post.replyTo || post.replyTo in run.foreignParents) return parent === run.foreignParents[post.replyTo];
  return parent !== undefined && post.parents.some((meant) => standsFor(run, parent, meant));
}

/** Whether a status is this post: msync made it, or the user made the very same one after queueing it. */
export function standsFor(run, status, post) {
  if (status.author.name !== post.account || !isAbout(status.text, post)) return false;
  if (status.asked) return true;
  return (
    status.time > post.queuedAt &&
    post.texts.includes(status.text) &&
    post.audiences.has(status.visibility) &&
    post.extra !== "picture" &&
    (post.wasMoved || isMeantParent(run, post, status.parent))
  );
}

/** Whether the server has put a post before more people than msync asked for, or outside its thread. */
export function isMisplaced({ asked, visibility, parent, localOnly }) {
  return isWider(visibility, asked.visibility) || parent !== asked.parent || (asked.localOnly && !localOnly);
}

function checkRequest(run, item, post) {
  const { quirks } = run.world;
  const { visibility, parent, localOnly } = requestOf(item);
  const name = `"${post.keyword}"`;
  run.check(
    "parent",
    isMeantParent(run, post, parent),
    `${name} went under ${parent ? `"${parent.text}"` : "nothing"}`,
  );
  const omitted = {
    account: run.world.user(post.account).privacy,
    parent: parent?.visibility ?? "public",
    public: "public",
  }[quirks.omittedVisibility];
  const meant = meantVisibility(
    run,
    post,
    isMeantParent(run, post, parent) ? parent : meantParentOf(run, post),
  );
  run.check(
    "audience",
    !isWider(visibility ?? omitted, meant),
    `${name} was meant to be ${meant}, and went as ${visibility ?? `the server's choice, ${omitted}`}`,
  );
  const isKeptLocal = localOnly ? quirks.localOnly : quirks.localOnly === "inherited" && parent?.localOnly;
  const isMeantLocal = post.isLocal ?? parent?.localOnly;
  run.check("audience", isKeptLocal || !isMeantLocal, `${name} was meant to be local-only`);
  run.check("audience", !item.text.includes("encrypt=true"), `${name} went in the clear`);
  const isWanted = run.intent.twinsOf(post).some(({ wish }) => wish === "send" || wish === "unclear");
  run.check("withdrawn", isWanted, `${name} was sent after it had been taken out`);
}

function checkSent(run, account, { entry, id, scheduled_at }) {
  const posts = run.intent.namedOnce(account, entry.slice("POST ".length));
  const status = run.world.byId.get(id);
  const isThere = (post) =>
    status && !scheduled_at ? !status.deleted && standsFor(run, status, post) : run.copiesOf(post).length > 0;
  run.check("sent", posts.some(isThere), `${entry} is given as sent, as "${status?.text}"`);
  if (!status || scheduled_at) return;
  run.check("sent", !run.intent.reported.has(id), `${entry} is given as sent with the id of another entry`);
  run.intent.reported.add(id);
  // What the server does when it publishes a scheduled post is out of msync's hands.
  const isLate = posts.some(({ isScheduled }) => isScheduled);
  run.check(
    "widened",
    !status.asked || isLate || !isMisplaced(status),
    `${entry} is given as sent, though it is not where it was meant`,
  );
}

function checkOnce(run, post) {
  const count = run.copiesOf(post).length;
  // A release by name tells msync to send without looking, and a copy of the folder is told so too.
  if (run.wasCopied && run.forced.has(post.keyword)) return;
  const allowed = post.text === SAME_WORDS ? run.sameWordsCount : 1;
  run.check("once", count <= allowed, `the server has "${post.keyword}" ${count} times`);
}

/** `made` is what the server has published or scheduled during the sync. */
export function checkDeliveries(run, { made, reports, isDisturbed }) {
  const { posts, letters } = run.intent;
  for (const post of posts) post.audiences.add(meantVisibility(run, post, meantParentOf(run, post)));
  for (const item of made) {
    const isIt = (known) => known.account === authorOf(item) && isAbout(item.text, known);
    const letter = letters.find(isIt);
    const post = posts.find(isIt);
    run.check("sent", post ?? letter, `nobody asked for "${item.text}"`);
    if (post) checkRequest(run, item, post);
    if (letter) checkLetterRequest(run, item, letter);
    if (!item.asked || item.deleted || !isMisplaced(item)) continue;
    run.check("widened", isDisturbed, `"${item.text}" is not where it was meant, and was left there`);
    run.misplaced.push(item);
  }
  for (const { account, sent } of reports) {
    for (const item of sent.filter(({ entry }) => /^POST (?!letter)/.test(entry))) {
      checkSent(run, account.split("@")[0], item);
    }
  }
  for (const post of posts) checkOnce(run, post);
}
