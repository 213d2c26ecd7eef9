// The steps and checks for every kind of queue entry but a new post. They use the first account.
import fs from "node:fs";
import { QUEUE_KINDS } from "../../../src/model/queue.ts";
import { DAY, makePoll } from "../../support/index.ts";

const relation = (name) => (_, me) => me.relations.has(name);
const onPost = (kind, count) => ({ words: (run, target) => [kind, run.targets[target].id], count });
const onOwn = (kind, name, count) => ({ words: ({ own }) => [kind, own[name].id], count });
const fixed = (line, count) => ({ words: () => line.split(" "), count });
const answered =
  (action) =>
  ({ world }) =>
    world.actions.filter((done) => done === action).length;
const fetched = (pattern) => (run) =>
  fs.readdirSync(run.path("me"), { recursive: true }).some((file) => pattern.test(file));

/** For each kind, the words that queue it, and how many times it has taken effect. */
const ACTIONS = {
  fav: onPost("fav", (run, me, target) => me.favs.has(run.targets[target])),
  boost: onPost(
    "boost",
    (run, _, target) => run.targets[target].boosts.filter(({ deleted }) => !deleted).length,
  ),
  bookmark: onPost("bookmark", (run, me, target) => me.bookmarks.has(run.targets[target])),
  post: { words: ({ own }) => ["remove", "post", own.regret.id], count: ({ own }) => own.regret.deleted },
  context: onOwn("context", "typo", fetched(/^fetched\/(?!whois|search|@|\.).*\.list$/)),
  media: onOwn("media", "photo", fetched(/^media\/.*\.png$/)),
  vote: { words: ({ own }) => ["vote", own.poll.id, "port"], count: answered("vote 0") },
  edit: {
    words: ({ own, user }) => ["edit", own.typo.id, user.save("fix", "Ashore at last")],
    count: ({ own }) => own.typo.text.startsWith("Ashore at last"),
  },
  follow: fixed("follow otto", relation("follow otto")),
  mute: fixed("mute bore", relation("mute bore")),
  block: fixed("block troll", relation("block troll")),
  pin: onOwn("pin", "typo", ({ own }) => own.typo.pinned),
  "mute-thread": onOwn("mute-thread", "typo", ({ own }) => own.typo.muted),
  "block-domain": fixed("block spam.example", relation("block-domain spam.example")),
  accept: fixed("accept fan", answered("authorize fan")),
  reject: fixed("reject pest", answered("reject pest")),
  list: fixed("list Crew wren", ({ world }) => world.lists.flatMap(({ members }) => members).length),
  profile: fixed("profile --bio Ashore", (_, me) => me.bio === "Ashore"),
  whois: fixed("whois wren", fetched(/^fetched\/.*wren/)),
  search: fixed("search ahoy", fetched(/^fetched\/.*ahoy/)),
};

/** From the table in docs/reference/servers.md. */
const LACKING = {
  snac: /^(UN)?(MUTE|MUTE-THREAD|BLOCK-DOMAIN) |^(ACCEPT|REJECT) /,
  hollo: /^(UN)?(MUTE-THREAD|BLOCK-DOMAIN) /,
  gotosocial: /^(UN)?BLOCK-DOMAIN |^EDIT /,
  "gotosocial 0.20": /^(UN)?BLOCK-DOMAIN /,
  other: /^EDIT /,
};
export const isBeyondFlavour = (run, line) => LACKING[run.setting.flavour]?.test(line);

/** What the actions act on. */
export function prepareTargets(run) {
  const { world } = run;
  const old = (name, text, details) => world.post(name, text, { at: ++world.backlogTime, ...details });
  const picture = { id: "m0", bytes: fs.readFileSync(run.picture), mimeType: "image/png", attached: true };
  world.media.set(picture.id, picture);
  run.own = {
    typo: old("me", "Ashroe at last"),
    regret: old("me", "Never again"),
    photo: old("wren", "The pier", { media: [picture] }),
    poll: old("wren", "Which side?", { poll: makePoll(world, ["port", "starboard"], { seconds: DAY }) }),
  };
  for (const name of ["otto", "bore", "troll", "fan", "pest"]) world.user(name);
  const relationDetails = { fan: { requested_by: true }, pest: { requested_by: true } };
  world.user("me", { relationDetails }).relations.add("follow wren");
}

const isQueued = (run, verb, words) =>
  run.user.queue.some((line) => line.startsWith(`${verb} `) && line.includes(words.at(-1)));

export const ACTION_STEPS = {
  async toggle(run, { kind, target = 0, undo: wantsUndo }) {
    const { verb, undo: undoVerb } = QUEUE_KINDS[kind];
    const isReversible = undoVerb && kind !== "post";
    const key = `${kind} ${target}`;
    if (!isReversible && run.toggles.has(key)) return;
    const undo = wantsUndo && isReversible;
    const words = ACTIONS[kind].words(run, target);
    const { isOn = false, wasOn = false, wasEverOn } = run.toggles.get(key) ?? {};
    const wasQueued = isQueued(run, verb, words);
    run.tell(`me: queue ${undo ? "remove " : ""}${words.join(" ")}`);
    await run.command("me", "queue", ...(undo ? ["remove"] : []), ...words);
    // Taking out a fav of a post that was faved before leaves it so, unless the fav had already left.
    run.toggles.set(
      key,
      undo
        ? { isOn: wasQueued && wasOn !== false ? null : false, wasEverOn }
        : { isOn: true, wasOn: wasQueued ? wasOn : isOn, wasEverOn: true },
    );
  },

  /** It must not turn into a block, which would remove the user's followers there for good. */
  async takeBackUnblock(run) {
    if (!isQueued(run, "UNBLOCK-DOMAIN", ["spam.example"])) return;
    run.tell("me: queue remove unblock spam.example");
    await run.command("me", "queue", "remove", "unblock", "spam.example");
    const toggle = run.toggles.get("block-domain 0");
    if (toggle.wasEverOn) toggle.isOn = null;
  },
};

export function checkToggles(run) {
  for (const [key, { isOn, wasEverOn }] of run.toggles) {
    const [kind, target] = key.split(" ");
    const count = Number(ACTIONS[kind].count(run, run.world.user("me"), target) ?? 0);
    const isUnclear =
      isOn === null || run.areTogglesUnclear || isBeyondFlavour(run, `${QUEUE_KINDS[kind].verb} `);
    const allowed = isUnclear && wasEverOn ? [0, 1] : [Number(isOn)];
    run.check("toggles", allowed.includes(count), `the server has ${count} of ${key}`);
  }
}
