// Steps in which the user changes sync.queue or a queued file in an editor.
import fs from "node:fs";
import { SEPARATOR, withHeader } from "./slips.ts";
import { isDistinct, parentWord, TYPO } from "./writing-steps.ts";

function saveQueue(run, account, text) {
  const before = run.queuedNames(account);
  run.saveByHand(run.path(account, "sync.queue"), text);
  run.intent.editLines(account, before, run.queuedNames(account));
  for (const { keyword, wish } of run.intent.posts) if (wish !== "send") run.withdrawn.add(keyword);
}

/**
 * `change` gets the post and its file's content, and gives the new content. A post that is in two folders is
 * left alone: with other words, another audience or another parent in one of them, it is another post.
 */
function editing(change, isFit = () => true) {
  return (run, step) => {
    const fileOf = (post) => run.filesOf(post, "queuedposts")[0];
    const post = run.pick(
      step.which,
      (known) =>
        known.wish === "send" &&
        !known.isShared &&
        isDistinct(known) &&
        !known.isDamaged &&
        isFit(known, step) &&
        fileOf(known),
    );
    if (!post) return;
    run.tell(`${post.account}: ${step.action} ${post.name} ${step.visibility ?? step.replyTo ?? ""}`);
    run.saveByHand(fileOf(post), change(run, post, fs.readFileSync(fileOf(post), "utf8"), step));
    post.hasUnseenEdit = true;
  };
}

const withTypo = (content) => TYPO + (content.includes(SEPARATOR) ? "" : SEPARATOR) + content;

const STEPS = {
  dropLine(run, { which }) {
    const post = run.pick(which, ({ account, name }) => run.queuedNames(account).includes(name));
    if (!post) return;
    run.tell(`${post.account}: delete the line POST ${post.name}`);
    saveQueue(run, post.account, run.queueText(post.account).replace(`POST ${post.name}\n`, ""));
  },

  restoreLine(run, { which }) {
    const post = run.pick(
      which,
      ({ account, name, wish }) => wish === "dropped" && !run.queuedNames(account).includes(name),
    );
    if (!post) return;
    run.tell(`${post.account}: put back the line POST ${post.name}`);
    saveQueue(run, post.account, `${run.queueText(post.account)}POST ${post.name}\n`);
  },

  saveStaleBuffer(run, { age }) {
    const text = run.intent.buffers.at(-2 - age) ?? "";
    run.tell(`me: save sync.queue as ${JSON.stringify(text)}`);
    const others = (queue) => queue.replace(/^POST (?!letter).*\n/gm, "");
    if (others(text) !== others(run.queueText("me"))) run.areTogglesUnclear = run.wasQueueOverwritten = true;
    saveQueue(run, "me", text);
  },

  editText: editing((_run, post, content) => {
    post.text += " (edited)";
    post.texts.push(post.text);
    return `${content.trimEnd()} (edited)`;
  }),

  editVisibility: editing((_run, post, content, { visibility }) => {
    Object.assign(post, { visibility, ceiling: undefined });
    return withHeader(content, "visibility", visibility);
  }),

  editLocalOnly: editing((_run, post, content) => {
    post.isLocal = !post.isLocal;
    return withHeader(content, "local_only", post.isLocal);
  }),

  editParent: editing(
    (run, post, content, { replyTo }) => {
      Object.assign(post, { replyTo: replyTo === "none" ? undefined : replyTo, wasMoved: true });
      run.intent.chooseParentAgain(post);
      run.unseenIn = post.account;
      return withHeader(content, "reply_to", parentWord(run, replyTo));
    },
    (post, { replyTo }) => post.replyTo !== replyTo,
  ),

  breakOrMend: editing((_run, _post, content) =>
    content.includes(TYPO) ? content.replace(TYPO, "") : withTypo(content),
  ),
};

export const HAND_STEPS = Object.fromEntries(
  Object.entries(STEPS).map(([action, take]) => [
    action,
    async (run, step) => {
      await run.letMsyncSee();
      take(run, step);
    },
  ]),
);

/** Remembers sync.queue as an editor that was opened now would have it. */
export function openBuffer(run) {
  const text = run.queueText("me");
  if (run.intent.buffers.at(-1) !== text) run.intent.buffers.push(text);
}
