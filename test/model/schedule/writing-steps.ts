// Steps in which the user writes posts and manages them with commands.
import fs from "node:fs";
import path from "node:path";
import { afterSlip, readQueueingNotice, writtenVisibility } from "./audience.ts";
import { keywordOf, SAME_WORDS, SENTENCES } from "./intent.ts";
import { SEPARATOR, SLIPS } from "./slips.ts";

/** A misspelt header, which holds the post. */
export const TYPO = "visibilty=direct\n";

const extraHeaders = (run) => ({
  picture: [`attach=${run.picture}`],
  warning: ["cw=see https://example.org/x"],
  poll: ["poll=port", "poll=starboard"],
  "local only": ["local_only=true"],
});

export const parentWord = (run, replyTo) => run.foreignParents[replyTo]?.id ?? replyTo;
/** Posts with the same words cannot be told apart in files, so those are left as they are. */
export const isDistinct = ({ text }) => text !== SAME_WORDS;

/** What the user reads in the output of a command that has queued a post. */
export function queuedAs(run, { stdout, stderr }) {
  const [, name, label] = /^Queued (\S+) \(reply_id=([^,)]+)/.exec(stdout);
  run.unseenIn = undefined;
  return { name, label, stderr };
}

const queueFile = async (run, account, file) =>
  queuedAs(run, await run.succeed(account, "queue", "post", file));

function addByHand(run, account, wanted, content) {
  const isTaken = (name) =>
    fs.existsSync(run.path(account, "queuedposts", name)) || run.queuedNames(account).includes(name);
  let name = wanted;
  while (isTaken(name)) name += "x";
  run.saveByHand(run.path(account, "queuedposts", name), content);
  run.saveByHand(run.path(account, "sync.queue"), `${run.queueText(account)}POST ${name}\n`);
  run.unseenIn = account;
  return name;
}

async function post(run, step, text = SENTENCES[run.postCount++]) {
  const { via, label, replyTo, visibility, extra, isScheduled, isBroken } = step;
  const account = run.accountFor(step);
  if (run.unseenIn !== account) await run.letMsyncSee();
  const headers = [
    label && `reply_id=${label}`,
    isScheduled && `at=${new Date(Date.now() + 2 * 86_400_000).toISOString().slice(0, 16)}Z`,
    ...(extraHeaders(run)[extra] ?? []),
  ];
  const own = [replyTo && `reply_to=${parentWord(run, replyTo)}`, `visibility=${visibility}`];
  const linesOf = (list) => list.flatMap((line) => (line ? `${line}\n` : [])).join("");
  const file = run.user.save(step.name, linesOf([...headers, ...own]) + SEPARATOR + text);
  if (via === "gen") {
    fs.rmSync(file);
    const flags = [
      replyTo && ["-r", parentWord(run, replyTo)],
      visibility !== "default" && ["-p", visibility],
    ];
    await run.command(account, "gen", "-o", file, "-b", text, ...flags.filter(Boolean).flat());
    fs.writeFileSync(file, linesOf(headers) + fs.readFileSync(file, "utf8"));
  }
  const content = fs.readFileSync(file, "utf8");
  const queuedAt = run.world.now();
  const stored =
    via === "hand"
      ? { name: addByHand(run, account, step.name, content) }
      : await queueFile(run, account, file);
  const added = run.intent.add({
    account,
    keyword: keywordOf(text),
    text: content.split(SEPARATOR)[1].trim(),
    name: stored.name,
    label: stored.label ?? label ?? stored.name,
    replyTo,
    visibility: writtenVisibility(content) ?? visibility,
    extra,
    isLocal: extra === "local only" || undefined,
    isScheduled,
    queuedAt,
  });
  if (isBroken) {
    const queued = run.path(account, "queuedposts", added.name);
    run.saveByHand(queued, TYPO + fs.readFileSync(queued, "utf8"));
  }
  const shown = [...headers, replyTo && `reply_to=${replyTo}`, own[1], isBroken && "then broken"];
  run.tell(`${account}: ${via} ${added.name} "${added.keyword}" ${shown.filter(Boolean).join(" ")}`);
  if (via !== "hand") readQueueingNotice(run, added, stored.stderr);
}

export const WRITING_STEPS = {
  post,

  /** The flags say who the post is for, and the user then replaces the whole draft. */
  async qpost(run, step) {
    await run.letMsyncSee();
    const { replyTo, visibility, isLocal, keepsForm } = step;
    const [account, text] = [run.accountFor(step), SENTENCES[run.postCount++]];
    const flags = [
      ["-o", step.name],
      replyTo ? ["-r", parentWord(run, replyTo)] : [],
      visibility === "default" ? [] : ["-p", visibility],
      isLocal ? ["--local-only"] : [],
    ].flat();
    const buffer = keepsForm ? `visibility=default\n${SEPARATOR}${text}` : text;
    run.tell(`${account}: qpost ${flags.join(" ")}, saved as ${JSON.stringify(buffer)}`);
    const queuedAt = run.world.now();
    const { stderr, ...stored } = queuedAs(run, await run.qpost(account, buffer, ...flags));
    const details = { account, keyword: keywordOf(text), text, replyTo, visibility, queuedAt };
    const added = run.intent.add({ ...details, ...stored, isLocal: isLocal || undefined });
    afterSlip(added, buffer);
    readQueueingNotice(run, added, stderr);
  },

  postSameWords(run) {
    run.sameWordsCount++;
    return post(run, { via: "queue post", name: "same", visibility: "unlisted" }, SAME_WORDS);
  },

  async remove(run, { which }) {
    await run.letMsyncSee();
    const isRemovable = (known) =>
      known.wish === "send" &&
      run.intent.holderOf(known.account, known.name) === known &&
      run.filesOf(known, "queuedposts").length > 0;
    const chosen = run.pick(which, isRemovable);
    if (!chosen || !(await run.isInQueue(chosen))) return;
    run.tell(`${chosen.account}: queue remove post ${chosen.name}`);
    await run.command(chosen.account, "queue", "remove", "post", chosen.name);
    chosen.wish = "removed";
    run.withdrawn.add(chosen.keyword);
  },

  /** The user looks at their profile first, here and in `retry`. */
  async requeue(run, { which, slip, isMoved }) {
    await run.letMsyncSee();
    const isFit = (known) =>
      isDistinct(known) &&
      !known.isDamaged &&
      !run.queuedNames(known.account).includes(known.name) &&
      run.copiesOf(known).length === 0 &&
      run.filesOf(known, "queuedposts").length === 0 &&
      run.filesOf(known, "unsent").length === 1;
    const chosen = run.pick(which, isFit);
    if (!chosen) return;
    const [file] = run.filesOf(chosen, "unsent");
    if (fs.readFileSync(file, "utf8").includes(TYPO) || chosen.isScheduled) return;
    if (slip) {
      run.tell(`${chosen.account}: ${slip} of unsent/${path.basename(file)}`);
      run.saveByHand(file, SLIPS[slip](fs.readFileSync(file, "utf8")));
      afterSlip(chosen, fs.readFileSync(file, "utf8"));
    }
    // Attachments are kept beside the text, so a copy elsewhere would lack them.
    const source =
      isMoved && chosen.extra !== "picture" ? run.user.save("copy", fs.readFileSync(file)) : file;
    const { name, label, stderr } = await queueFile(run, chosen.account, source);
    // A copy is a new post, for which the replies to the old one do not wait.
    if (source !== file) {
      fs.rmSync(file, { force: true });
      chosen.wasReplaced = true;
      run.intent.leaveBehind(chosen);
    }
    run.tell(`${chosen.account}: queue post ${source}, which becomes ${name}`);
    const { parents } = chosen;
    run.intent.enqueue(Object.assign(chosen, { label }), name);
    run.intent.chooseParentAgain(chosen);
    chosen.parents.push(...parents);
    readQueueingNotice(run, chosen, stderr);
  },

  async retry(run, { which, byName }) {
    await run.letMsyncSee();
    const isQueued = (known) =>
      run.queuedNames(known.account).includes(known.name) &&
      run.intent.holderOf(known.account, known.name) === known;
    const chosen = run.pick(which, isQueued);
    if (!chosen) return;
    const names = byName && run.copiesOf(chosen).length === 0 ? [chosen.name] : [];
    if (names.length > 0) run.forced.add(chosen.keyword);
    run.tell(`${chosen.account}: queue retry ${names}`);
    await run.command(chosen.account, "queue", "retry", ...names);
  },
};
