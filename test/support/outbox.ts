// What a user does to the queue, and sees of it.
import fs from "node:fs";
import path from "node:path";
import { interfering, newUser, POST, syncUntil } from "./index.ts";

/** Moves the server's clock and the user's together. */
export function passTime({ world, user }, ms) {
  world.advance(ms);
  Object.assign(user.env, interfering({ clockOffset: world.clockOffset }));
}

/** Kills a sync at its first post, which the server has then stored, or with `arrived: false` has not. */
export async function killAtPost(context, { arrived = true } = {}) {
  await (await syncUntil(context, POST, { after: arrived })).kill();
}

/** Syncs over a link that ends once the server has acted on the first change. */
export async function loseFirstAnswer({ server, user }) {
  server.fail(/^(POST|DELETE)/, () => server.fail(/./, "cut", { times: Infinity }) ?? "cut", { after: true });
  await user.run("sync --send-only -r 1");
  server.faults = [];
}

/** A second account on the same server, which `-a alt` chooses. */
export async function addAlt({ server, user, world }) {
  user.addAccount(server.origin, world.issueToken("alt"), { name: "alt@example.test" });
  await user.ok("config default -a me");
}

/** The same accounts on a second machine. */
export function copyOf(user) {
  const copy = Object.assign(newUser(), { account: user.account, keepsPauses: user.keepsPauses });
  fs.cpSync(user.accounts, copy.accounts, { recursive: true });
  return copy;
}

export function dropLine(user, line) {
  const kept = user.queue.filter((other) => other !== line);
  if (kept.length === user.queue.length) throw new Error(`The queue has no line ${line}`);
  user.save(user.path("sync.queue"), kept.map((other) => `${other}\n`).join(""));
}

export function editQueued(user, name, from, to) {
  const text = user.read(`queuedposts/${name}`);
  const edited = text.replace(from, to);
  if (edited === text) throw new Error(`${name} has no ${from}`);
  user.save(user.path("queuedposts", name), edited);
}

export async function statusOf(user) {
  return (await user.json("status --json")).accounts.find(({ account }) => account === user.account);
}

/** The state of each entry, by its line. */
export async function statesOf(user) {
  return Object.fromEntries((await statusOf(user)).queue.map(({ line, state }) => [line, state]));
}

/** The kind that `state.json` has for each hold, by its line. */
export function holdKindsOf(user) {
  const deliveries = Object.values(JSON.parse(user.read("state.json")).outbox.deliveries);
  return Object.fromEntries(
    deliveries.flatMap(({ line, stage }) => (stage.kind ? [[line, stage.kind]] : [])),
  );
}

/** The files that `status` lists as unsent, by name, with their content. */
export async function unsentOf(user) {
  const { unsent = [] } = await statusOf(user);
  return Object.fromEntries(
    unsent.map(({ file }) => [path.basename(file), fs.readFileSync(path.resolve(user.path(), file), "utf8")]),
  );
}

/** Runs a sync, and gives its exit code, its stderr, and the lines that it reports as sent and as held. */
export async function syncReport(user, flags = "") {
  const { code, stdout, stderr } = await user.run(`sync --json ${flags}`);
  const report = JSON.parse(stdout).accounts.find(({ account }) => account === user.account);
  const linesOf = (entries) => entries.map(({ entry }) => entry);
  const said = [stderr, ...report.warnings, ...report.errors, ...report.held.map(({ reason }) => reason)];
  return { code, said: said.join("\n"), sent: linesOf(report.sent), held: linesOf(report.held) };
}

/** The user's posts on the server, oldest first, each as "text (visibility) < its parent's text". */
export function outline(world, name = "me") {
  return world
    .postsBy(name)
    .map(({ text, visibility, parent }) => `${text} (${visibility})${parent ? ` < ${parent.text}` : ""}`);
}
