// The simulated server alone has hidden a request that failed only over HTTP/2. So here each kind of request goes
// through a real nginx. The verbs and the timelines come from the program's tables, so that none can be left out.
import { randomBytes } from "node:crypto";
import fs from "node:fs";
import { describe, expect, test } from "vitest";
import { listFileOf } from "../../src/formats/list/timeline-name.ts";
import { QUEUE_KINDS } from "../../src/model/queue.ts";
import { TIMELINES, timelineOf } from "../../src/model/timeline.ts";
import { describeWith, makePoll, newServer, newUser, PNG } from "../support/index.ts";
import { behindNginx } from "../support/nginx.ts";
import { syncReport } from "../support/outbox.ts";
import { authorize } from "../support/server/login-routes.ts";

async function loggedIn(offersHttp2) {
  const [server, user] = [await newServer(), newUser()];
  const nginx = await behindNginx(server, user, { offersHttp2 });
  const { world } = server;
  const words = ["new", "-a", user.account, "--token-store", "file"];
  await user.ok(["config", "auth_code", authorize(world, await user.ok(words), "me")]);
  await user.ok(words);

  for (const name of ["wren", "otter", "pike", "tern", "moss", "zoe"]) world.user(name);
  const me = world.user("me", {
    relations: new Set(["follow otter"]),
    relationDetails: { moss: { requested_by: true }, zoe: { requested_by: true } },
  });
  world.media.set("dot", { id: "dot", bytes: PNG });
  const details = { media: [world.media.get("dot")], poll: makePoll(world, ["leek", "pea"]) };
  const [other, own] = [world.post("wren", "Soup? #tea", details), world.post("me", "Mine")];
  user.save("dot.png", PNG);
  user.save("new", "attach=dot.png\ndescription=A dot\n---\nAhoy");
  user.save("reworded", "Mine, reworded");
  return { server, user, world, nginx, me, other, own };
}

const filesIn = (user, folder) => (user.has(folder) ? fs.readdirSync(user.path(folder)).join() : "");
const relation = (words) => [() => words, ({ me }) => me.relations.has(words)];
const published = ({ world }) => world.postsBy("me").find(({ text }) => text === "Ahoy");

/** For each kind: the words that queue it, whether it has taken effect, and the words of its undo if they differ. */
const VERBS = {
  fav: [({ other }) => `fav ${other.id}`, ({ me, other }) => me.favs.has(other)],
  boost: [({ other }) => `boost ${other.id}`, ({ other }) => other.boosts.some(({ deleted }) => !deleted)],
  bookmark: [({ other }) => `bookmark ${other.id}`, ({ me, other }) => me.bookmarks.has(other)],
  post: [
    () => "post new",
    (it) => published(it)?.media.length === 1,
    (it) => `remove post ${published(it).id}`,
  ],
  context: [({ other }) => `context ${other.id}`, ({ user, other }) => user.has(`fetched/${other.id}.list`)],
  media: [({ other }) => `media ${other.id}`, ({ user }) => filesIn(user, "media").endsWith(".png")],
  vote: [({ other }) => `vote ${other.id} pea`, ({ me, other }) => other.poll.votes.has(me)],
  edit: [({ own }) => `edit ${own.id} reworded`, ({ own }) => own.text === "Mine, reworded"],
  follow: relation("follow wren"),
  mute: relation("mute pike"),
  block: relation("block tern"),
  pin: [({ own }) => `pin ${own.id}`, ({ own }) => own.pinned === true],
  "mute-thread": [({ own }) => `mute-thread ${own.id}`, ({ own }) => own.muted === true],
  "block-domain": [() => "block far.test", ({ me }) => me.relations.has("block-domain far.test")],
  accept: [() => "accept moss", ({ world }) => world.actions.includes("authorize moss")],
  reject: [() => "reject zoe", ({ world }) => world.actions.includes("reject zoe")],
  list: [() => "list Crew otter", ({ world }) => world.lists[0]?.members.includes("otter") === true],
  profile: [() => "profile --name Sam --avatar dot.png", ({ me }) => me.displayName === "Sam" && !!me.avatar],
  whois: [() => "whois wren", ({ user }) => filesIn(user, "fetched").includes("whois")],
  search: [() => "search soup", ({ user }) => filesIn(user, "fetched").includes("search")],
};
const KINDS = Object.keys(QUEUE_KINDS);

async function sendAndUndo(context, kinds) {
  const { user } = context;
  const inEffect = () => kinds.filter((kind) => VERBS[kind][1](context));
  const send = async (lines) => {
    for (const words of lines) await user.ok(`queue ${words}`);
    expect(await syncReport(user)).toMatchObject({ code: 0, held: [], sent: { length: lines.length } });
    expect(user.queue).toEqual([]);
  };
  expect(inEffect()).toEqual([]);
  await send(kinds.map((kind) => VERBS[kind][0](context)));
  expect(inEffect()).toEqual(kinds);
  const undone = kinds.filter((kind) => QUEUE_KINDS[kind].undo);
  await send(undone.map((kind) => VERBS[kind][2]?.(context) ?? `un${VERBS[kind][0](context)}`));
  expect(inEffect()).toEqual(kinds.filter((kind) => !undone.includes(kind)));
}

describeWith(["nginx"], "through nginx", () => {
  describe.each([
    ["HTTP/2.0", true],
    ["HTTP/1.1", false],
  ])("over %s", (protocol, offersHttp2) => {
    test.each([...KINDS.map((kind) => [kind, [kind]]), ["all together", KINDS]])(
      "%s is sent and undone",
      async (_, kinds) => {
        const context = await loggedIn(offersHttp2);
        await sendAndUndo(context, kinds);
        expect(context.nginx.requests()).toContain(`${protocol} GET /api/v1/timelines/home 200`);
      },
    );

    test("every timeline is read, with media, threads, markers, the archive and people", async () => {
      const { user, world, nginx, me, other } = await loggedIn(offersHttp2);
      world.lists.push({ id: "1", title: "Crew", members: ["wren"] });
      world.trending = [other];
      for (const collection of ["favs", "bookmarks"]) world.collect(me, collection, other);
      const mention = world.post("wren", "@me psst", { visibility: "direct" });
      world.notify("mention", "wren", world.post("wren", "@me look", { parent: other }));
      const subjects = { TITLE: "Crew", NAME: "tea", ACCOUNT: "wren" };
      const timelines = Object.entries(TIMELINES).map(([kind, row]) =>
        timelineOf(kind, subjects[row.subject]),
      );
      for (const { name } of timelines) await user.ok(`config sync ${name} oldest`);
      const extras = [
        "media all",
        "auto_context true",
        "sync_markers true",
        "archive posts on",
        "archive people on",
      ];
      for (const words of extras) await user.ok(`config ${words}`);
      await user.ok("sync");
      await user.ok("read home");
      await user.ok("sync");
      expect(timelines.filter((timeline) => user.ids(listFileOf(timeline)).length === 0)).toEqual([]);
      expect(user.ids("dm.list")).toEqual([mention.id]);
      const paths = [
        "/files/dot.png",
        "/context",
        "GET /api/v1/markers",
        "POST /api/v1/markers",
        "/following",
        "/mutes",
      ];
      const isSeen = (part) =>
        nginx.requests().some((line) => line.startsWith(protocol) && line.endsWith(`${part} 200`));
      expect(paths.filter((part) => !isSeen(part))).toEqual([]);
    });

    test.each([1.5e6, 15e6])("a picture of %i bytes is held as too large", async (bytes) => {
      const { user } = await loggedIn(offersHttp2);
      user.save("big.png", Buffer.concat([PNG, randomBytes(bytes)]));
      await user.post("big", "Look", "attach=big.png", "--force", "--photo-size", "original");
      const { code, held, said } = await syncReport(user);
      expect([code, held]).toEqual([1, ["POST big"]]);
      expect(said).toMatch(/big.png was refused: .*too large.*--photo-size/);
    });
  });
});
