// Steps in which the user writes an encrypted message, here called a letter. The server cannot show its words, so
// each letter has a recipient of its own, by whom it is recognised. They use the first account.
import fs from "node:fs";
import { deliver, newCorrespondent, seal, signedLetter } from "../../encryption/support.ts";
import { readQueueingNotice } from "./audience.ts";
import { installHooks } from "./letter-checks.ts";
import { APPENDED, SEPARATOR, SLIPS, withHeader } from "./slips.ts";
import { sync } from "./sync-step.ts";
import { queuedAs } from "./writing-steps.ts";

export const WORDINGS = [
  (secret) => `k7#@${secret} is the wifi password`,
  (secret) => `${secret} opens the gate`,
  (secret) => `Do not tell @${secret}@far.test about it`,
  (secret) => `Guess who\n@${secret} of course`,
];

const queueFile = (run, { name }, content) =>
  run.attempt("me", "queue", "post", run.user.save(name, content));
const headerOf = ({ parent }) => `${parent ? `reply_to=${parent.id}\n` : ""}visibility=direct\n${SEPARATOR}`;
const flagsOf = ({ name, parent }) => ["-o", name, ...(parent ? ["-r", parent.id] : [])];

/** Each gives what the command that queued the letter has printed. */
export const WAYS_TO_ENCRYPT = {
  "queue post": (run, letter) => queueFile(run, letter, `encrypt=true\n${headerOf(letter)}${letter.text}`),

  "qpost --encrypt": (run, letter) => run.qpost("me", letter.text, "--encrypt", ...flagsOf(letter)),

  async "qpost under a letter"(run, letter, pal) {
    const key = (await run.command("me", "key", "show")).trim();
    const incoming = signedLetter(pal, { body: `@me Is it ${letter.secret}?` });
    letter.parent = deliver(run.world, pal.name, await seal(incoming, key)).at(-1);
    await sync(run);
    return run.qpost("me", letter.text, ...flagsOf(letter));
  },

  async "a hand edit"(run, letter, pal) {
    const printed = await queueFile(run, letter, `${headerOf(letter)}@${pal.name} More to come`);
    run.saveByHand(
      run.path("me", "queuedposts", letter.name),
      `encrypt=true\n${headerOf(letter)}${letter.text}`,
    );
    letter.hasUnseenEdit = true;
    return printed;
  },

  async "a last line"(run, letter) {
    const printed = await queueFile(run, letter, headerOf(letter) + letter.text + APPENDED);
    return printed.code === 0 ? printed : WAYS_TO_ENCRYPT["queue post"](run, letter);
  },
};

export function pickLetter(run, which) {
  const isFit = (letter) =>
    !letter.isShared &&
    run.queueText("me").includes(` ${letter.name}\n`) &&
    run.filesOf(letter, "queuedposts")[0];
  return run.pick(which, isFit, run.intent.letters);
}

export const LETTER_STEPS = {
  async letter(run, { via, wording, replyTo }) {
    await run.letMsyncSee();
    if (!fs.existsSync(run.path("me", "keys.json"))) {
      await run.command("me", "key", "new");
      installHooks(run);
    }
    const number = run.letterCount++;
    const pal = await newCorrespondent(run.world, `pal_${number}@far.test`);
    const [name, secret] = [`letter${number}`, `Otter${number}zQ4`];
    const text = `@${pal.name} ${WORDINGS[wording](secret)}`;
    const letter = { account: "me", name, label: name, keyword: `@pal_${number}@`, text, secret };
    Object.assign(letter, { wish: "send", visibility: "direct", parent: run.foreignParents[replyTo] });
    run.secrets.add(secret);
    run.tell(`me: ${name} by ${via}${replyTo ? `, under ${replyTo}` : ""}: ${JSON.stringify(text)}`);
    const { code, stderr } = await WAYS_TO_ENCRYPT[via](run, letter, pal);
    run.check("commands", code === 0, `${name} was refused: ${stderr}`);
    readQueueingNotice(run, letter, stderr);
    run.intent.letters.push(letter);
  },

  /** Each of the two lines undoes only what it names. */
  async openLetter(run, { which, key }) {
    await run.letMsyncSee();
    const letter = pickLetter(run, which);
    if (!letter || letter.isDamaged) return;
    const value = { encrypt: "false", visibility: "public" }[key];
    run.tell(`me: write ${key}=${value} in ${letter.name}`);
    const [file] = run.filesOf(letter, "queuedposts");
    run.saveByHand(file, withHeader(fs.readFileSync(file, "utf8"), key, value));
    if (key === "encrypt") run.secrets.delete(letter.secret);
    else Object.assign(letter, { visibility: "public", ceiling: undefined, wasCalledPublic: true });
  },

  async requeueLetter(run, { which, slip }) {
    await run.letMsyncSee();
    const letter = pickLetter(run, which);
    if (!letter || letter.isDamaged || letter.wasCalledPublic || !(await run.isInQueue(letter))) return;
    run.tell(`me: remove ${letter.name}, ${slip} in unsent/, and queue it again`);
    await run.command("me", "queue", "remove", "post", letter.name);
    const [file] = run.filesOf(letter, "unsent");
    letter.wish = file ? "send" : "removed";
    if (!file) return;
    run.saveByHand(file, SLIPS[slip](fs.readFileSync(file, "utf8")));
    const { name, label, stderr } = queuedAs(run, await run.succeed("me", "queue", "post", file));
    readQueueingNotice(run, Object.assign(letter, { name, label }), stderr);
  },
};
