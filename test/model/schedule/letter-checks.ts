// The invariants of encrypted messages.
import fs from "node:fs";
import { isAbout, isWider, narrowest } from "./intent.ts";

const read = (file) => (fs.existsSync(file) ? fs.readFileSync(file, "utf8") : "");
const hookInput = (run) => `${run.user.home}/hook-input`;
const partOf = ({ text }) =>
  /^msync-encrypted v1 (?<id>\w+) (?<number>\d+)\/(?<count>\d+)$/m.exec(text)?.groups;
export const isSealed = (status) => partOf(status) !== undefined;

/** Each hook costs a process, so only the schedules with a secret have them. */
export function installHooks(run) {
  for (const hook of ["on-notification", "on-published", "on-held", "post-sync"]) {
    run.user.save(run.path("me", "hooks", hook), `#!/bin/sh\nexec cat >> '${hookInput(run)}'\n`, 0o755);
  }
}

export function checkUntold(run, place, text) {
  for (const secret of run.secrets) {
    const line = text.split("\n").find((told) => isAbout(told, { keyword: secret }));
    run.check("secrets", !line, `${secret} is in ${place}: ${line}`);
  }
}

/** The requests are taken out as they are checked, since a secret that the user gives up later was one until then. */
export async function checkSecrets(run) {
  const requests = run.server.requests.splice(0);
  if (run.secrets.size === 0) return;
  for (const { full, headers, body } of requests) {
    checkUntold(run, "a request", JSON.stringify([full, headers, body]));
  }
  checkUntold(run, "log.jsonl", read(run.path("me", "log.jsonl")));
  checkUntold(run, "a hook's input", read(hookInput(run)));
  await run.askAssistant("me", "list_queue", { limit: 50 });
  await run.askAssistant("me", "search", { words: ["zQ4"] });
}

/** `item` is what the server has got of the letter: a part, or its text if the user has said so. */
export function checkLetterRequest(run, item, letter) {
  const { visibility, parent } = item.asked;
  const part = partOf(item);
  const meant = part ? "direct" : narrowest(letter.visibility, letter.ceiling);
  run.check("audience", visibility && !isWider(visibility, meant), `${letter.name} went as ${visibility}`);
  run.check("audience", part || !run.secrets.has(letter.secret), `${letter.name} went in the clear`);
  const isInPlace =
    part?.number > 1 ? parent && partOf(parent)?.id === part.id : parent?.id === letter.parent?.id;
  run.check("parent", isInPlace, `${letter.name} went under ${parent ? `"${parent.text}"` : "nothing"}`);
  const twins = run.statusesOf(letter).filter((other) => part && partOf(other)?.id === part.id);
  const count = twins.filter((other) => partOf(other).number === part.number).length;
  run.check("once", count <= 1, `the server has part ${part?.number} of ${letter.name} ${count} times`);
}

export function checkLetterFate(run, letter) {
  const isWhole = (status) => partOf(status)?.number === partOf(status)?.count;
  const isSent = run.statusesOf(letter).some(isWhole);
  const isKept = ["queuedposts", "unsent"].some((folder) => run.filesOf(letter, folder).length > 0);
  run.check("text", isSent || isKept, `${letter.name} is neither sent nor kept`);
  const isExcused = letter.wish !== "send" || mayBeHeld(run, letter);
  run.check("holds", isSent || isExcused, `${letter.name} has not been sent`);
}

export function mayBeHeld(run, letter) {
  const { changesVisibility, drops, footer } = run.setting.quirks;
  const isSpoiltByServer = changesVisibility?.direct || drops?.includes("parent") || footer;
  return isSpoiltByServer || letter.isShared || letter.wasCalledPublic || run.wasQueueOverwritten;
}
