// Random mixes of commands and faults. They run in this process, with real files and sockets but without
// the pauses, so that ten thousand are within reach; the sweeps do the same with the executable and kill -9.
import fs from "node:fs";
import tls from "node:tls";
import fc from "fast-check";
import { expect, test, vi } from "vitest";
import { main } from "../../src/main.ts";
import { allAccounts } from "../../src/store/accounts.ts";
import { syncAccounts } from "../../src/sync/run.ts";
import { certificates } from "../support/certificates.ts";
import { DAY, FLAVOURS, PNG } from "../support/index.ts";
import { SimulatedServer } from "../support/server/index.ts";
import { User } from "../support/user.ts";

vi.mock("node:timers/promises", () => ({ setTimeout: async () => {} }));
vi.mock("../../src/cli/support/print.ts", () => ({ print() {}, printError() {}, printStack() {} }));

const chain = certificates();
const { createSecureContext } = tls;
vi.spyOn(tls, "createSecureContext").mockImplementation((options) =>
  createSecureContext(options ?? { ca: fs.readFileSync(chain.authority) }),
);

const fault = fc.record({
  skip: fc.nat(12),
  onlyWrites: fc.boolean(),
  after: fc.boolean(),
  how: fc.constantFrom(
    "cut",
    "cut body",
    "hang up",
    "reset",
    "goaway",
    500,
    504,
    { body: "<html>Back soon</html>" },
    "crash",
  ),
});
const step = fc.oneof(
  fc.record({ post: fc.constantFrom("new", "same", "reply", "picture") }),
  fc.record({ toggle: fc.constantFrom("fav", "boost", "bookmark"), target: fc.nat(1), undo: fc.boolean() }),
  fc.record({ arrive: fc.integer({ min: 1, max: 9 }), recent: fc.boolean() }),
  fc.record({ meddle: fc.constantFrom("remove post", "edit post", "move list", "wait a week") }),
  {
    weight: 3,
    arbitrary: fc.record({
      faults: fc.array(fault, { maxLength: 3 }),
      crashAtWrite: fc.option(fc.nat(40), { freq: 2 }),
      tries: fc.integer({ min: 1, max: 3 }),
      pageSize: fc.constantFrom(2, 5, 40),
    }),
  },
);

const OPENINGS = [
  "Anchor",
  "Buoy & <rope>",
  "@zoe@far.test compass",
  "Dinghy https://a.example/x?y=1",
  "Estuary",
  "Fog",
];

/** A user, a server, and what the user has asked for so far. */
class Run {
  posts = [];
  wanted = new Map();
  movedLists = "";

  async start(flavour, order, offersHttp2) {
    this.server = await SimulatedServer.start({ flavour, offersHttp2, tls: offersHttp2 ? chain : undefined });
    this.world = this.server.world;
    this.user = new User();
    this.user.addAccount(this.server.origin, this.world.issueToken("me"), {
      settings: { pull_home: order, pull_notifications: order },
    });
    process.env.MSYNC_HOME = this.user.accounts;
    this.targets = this.world.backlog("old", 2);
    await this.sync({});
  }

  async command(...words) {
    expect(await main(words)).toBe(0);
  }

  async post({ post: kind }) {
    const name = `post${this.posts.length}`;
    const parent =
      kind === "reply"
        ? this.posts.findLast(({ isUnique, mayBeMissing }) => isUnique && !mayBeMissing)
        : undefined;
    const post = {
      name,
      text:
        kind === "same"
          ? "Same words"
          : `${OPENINGS[this.posts.length % OPENINGS.length]} ${name.repeat(this.posts.length)}`,
      parent,
      isUnique: kind !== "same",
      hasMedia: kind === "picture",
    };
    if (parent) parent.hasReplies = true;
    const headers = `${parent ? `reply_to=${parent.name}\n` : ""}${post.hasMedia ? `attach=${this.user.save("a.png", PNG)}\n` : ""}`;
    await this.command(
      "queue",
      "post",
      this.user.save(name, `${headers}visibility=default\n---\n${post.text}`),
    );
    this.posts.push(post);
  }

  async toggle({ toggle: kind, target, undo }) {
    const { id } = this.targets[target];
    const key = `${kind} ${target}`;
    const { isOn = false, wasOn = false } = this.wanted.get(key) ?? {};
    const isQueued = this.user.queue.includes(`${kind.toUpperCase()} ${id}`);
    await this.command("queue", ...(undo ? ["remove"] : []), kind, id);
    // Taking out a fav of a post that was faved before leaves it so, unless the fav had already left.
    this.wanted.set(
      key,
      undo
        ? { isOn: isQueued && wasOn !== false ? null : false }
        : { isOn: true, wasOn: isQueued ? wasOn : isOn },
    );
  }

  arrive({ arrive: count, recent }) {
    for (let index = 0; index < count; index++) {
      this.world.notify(
        "status",
        "wren",
        this.world.post("wren", "news"),
        recent ? { time: this.world.now() } : {},
      );
    }
    if (!recent) this.world.advance(3_600_000);
  }

  async meddle({ meddle: what }) {
    const { user } = this;
    const queued = this.posts.findLast(
      ({ name, isUnique, hasReplies }) => isUnique && !hasReplies && user.queue.includes(`POST ${name}`),
    );
    if (what === "wait a week") this.world.advance(7 * DAY);
    if (what === "move list" && user.has("home.list")) {
      this.movedLists += user.read("home.list");
      fs.renameSync(user.path("home.list"), user.path("home.old"));
    }
    if (what === "remove post" && queued) {
      queued.mayBeMissing = true;
      await this.command("queue", "remove", "post", queued.name);
    }
    if (what === "edit post" && queued) fs.appendFileSync(user.path("queuedposts", queued.name), " (edited)");
  }

  /** A crash is the folder as it was at that moment, with nothing more reaching the server. */
  async sync({ faults = [], crashAtWrite = null, tries = 3, pageSize = 40 }) {
    const { server, user } = this;
    const controller = new AbortController();
    const snapshot = `${user.home}/snapshot`;
    const crash = () => {
      if (!controller.signal.aborted) {
        fs.cpSync(user.accounts, snapshot, { recursive: true, filter: (file) => !file.includes(".lock") });
      }
      controller.abort();
      return "cut";
    };
    for (const { how, onlyWrites, skip, after } of faults) {
      server.fail(onlyWrites ? /^POST/ : /./, how === "crash" ? crash : how, {
        skip: onlyWrites ? skip % 3 : skip,
        after,
      });
    }
    const { renameSync } = fs;
    let writes = 0;
    fs.renameSync = (from, to) => {
      renameSync(from, to);
      if (!to.includes(".lock") && writes++ === crashAtWrite) crash();
    };
    const options = {
      send: true,
      receive: true,
      refresh: false,
      tries,
      pageSize,
      timeoutSeconds: 30,
      maxWaitSeconds: 0,
    };
    const [report] = await syncAccounts(allAccounts(), {
      options,
      observer: { progress() {}, detail() {} },
      signal: controller.signal,
      onFinished() {},
    });
    fs.renameSync = renameSync;
    server.faults = [];
    // Requests that were under way land before the next step, as they would within the pause.
    for (let turn = 0; turn < 10; turn++) await new Promise(setImmediate);
    for (const socket of server.sockets) socket.destroy();
    if (fs.existsSync(snapshot)) {
      fs.rmSync(user.accounts, { recursive: true });
      fs.renameSync(snapshot, user.accounts);
    }
    return report;
  }

  async check() {
    const { user, world } = this;
    await this.sync({});
    expect((await this.sync({})).toJSON()).toMatchObject({ exit_code: 0, sent: [], queued: 0, errors: [] });
    const published = world.postsBy("me");
    const copiesOf = ({ text }) =>
      published.filter((post) => post.text.replace(/( \(edited\))+$/, "") === text.trim());
    for (const post of this.posts) {
      const count = post.isUnique ? 1 : this.posts.filter(({ isUnique }) => !isUnique).length;
      expect(copiesOf(post).length, post.name).toBeOneOf(post.mayBeMissing ? [0, 1] : [count]);
      for (const copy of copiesOf(post)) {
        expect([copy.parent?.id, copy.media.length]).toEqual([
          post.parent && copiesOf(post.parent)[0].id,
          Number(post.hasMedia),
        ]);
      }
    }
    const me = world.user("me");
    for (const [key, { isOn }] of this.wanted) {
      const [kind, target] = key.split(" ");
      const post = this.targets[target];
      const count = {
        fav: Number(me.favs.has(post)),
        bookmark: Number(me.bookmarks.has(post)),
        boost: post.boosts.filter(({ deleted }) => !deleted).length,
      }[kind];
      expect(count, key).toBeOneOf(isOn === null ? [0, 1] : [Number(isOn)]);
    }
    const written = [...(this.movedLists + user.read("home.list")).matchAll(/^status id: (.*)/gm)].map(
      ([, id]) => id,
    );
    expect(written.filter((id) => !world.byId.get(id).deleted)).toEqual(
      world.ordered.filter(({ deleted }) => !deleted).map(({ id }) => id),
    );
    expect(user.field("notification id", "notifications.list")).toEqual(
      world.notifications.map(({ id }) => id),
    );
  }
}

const numRuns = Number(process.env.MSYNC_SCHEDULES ?? 150);

test(`${numRuns} schedules of commands and faults end with everything once`, {
  timeout: 120_000 + numRuns * 1000,
}, async () => {
  const schedule = fc.asyncProperty(
    fc.constantFrom(...Object.keys(FLAVOURS)),
    fc.constantFrom("oldest_first", "newest_first"),
    fc.boolean(),
    fc.array(step, { minLength: 4, maxLength: 14, size: "max" }),
    async (flavour, order, offersHttp2, steps) => {
      const run = new Run();
      await run.start(flavour, order, offersHttp2);
      try {
        for (const next of steps) {
          await run[["post", "toggle", "arrive", "meddle"].find((name) => name in next) ?? "sync"](next);
        }
        await run.check();
      } finally {
        run.server.close();
        run.user.remove();
      }
    },
  );
  await fc.assert(schedule, {
    seed: Number(process.env.MSYNC_SEED ?? 1),
    numRuns,
    interruptAfterTimeLimit: 60_000 + numRuns * 900,
    markInterruptAsFailure: true,
  });
});
