import fs from "node:fs";
import path from "node:path";
import { main } from "../../../src/main.ts";
import { PNG } from "../../support/index.ts";
import { SimulatedServer } from "../../support/server/index.ts";
import { User } from "../../support/user.ts";
import { prepareTargets } from "./actions.ts";
import { callTool } from "./assistant.ts";
import { clock } from "./clock.ts";
import { Intent, isAbout } from "./intent.ts";
import { checkUntold } from "./letter-checks.ts";

export class Violation extends Error {
  constructor(invariant, message) {
    super(`${invariant}: ${message}`);
    this.invariant = invariant;
  }
}

/** A user, their folder and any copy of it, and a server. */
export class Run {
  /** What has happened, for the message of a failure. */
  story = [];
  postCount = 0;
  sameWordsCount = 0;
  /** Posts that the server put in the wrong place during a sync with faults. */
  misplaced = [];
  /** The keywords of the posts that were under way in a sync with faults. */
  disturbed = new Set();
  /** Whether the server has refused a post, which holds it until `queue retry`. */
  needsRetry = false;
  /** The keywords of the posts that were taken out in some folder, and of those released by name. */
  withdrawn = new Set();
  forced = new Set();
  toggles = new Map();
  letterCount = 0;
  /** A word from each encrypted message. */
  secrets = new Set();
  lookCount = 0;

  /** With `only`, the other invariants are not checked. */
  static async start(setting, { tls, only }) {
    const { flavour, quirks, privacy, hasSecondAccount, order, offersHttp2, serverClockLead } = setting;
    const run = Object.assign(new Run(), { setting, only, user: new User() });
    clock.reset();
    run.server = await SimulatedServer.start({ flavour, quirks, offersHttp2, tls: offersHttp2 && tls });
    const { world } = run.server;
    run.world = world;
    world.clockOffset = serverClockLead;
    world.alias("me@jane.example", "janedoe@big.example");
    run.accounts = hasSecondAccount ? ["me", "alt"] : ["me"];
    for (const name of run.accounts) {
      world.user(name, { privacy });
      run.user.addAccount(run.server.origin, world.issueToken(name), {
        name: `${name}@example.test`,
        settings: { pull_home: order, pull_notifications: order },
      });
    }
    run.picture = run.user.save("a.png", PNG);
    run.targets = world.backlog("old", 2);
    const old = (details) => world.post("wren", "@me @alt Ahoy", { at: ++world.backlogTime, ...details });
    run.foreignParents = {
      public: old(),
      private: old({ visibility: "private" }),
      direct: old({ visibility: "direct" }),
      local: old({ localOnly: Boolean(world.quirks.localOnly) }),
    };
    prepareTargets(run);
    run.folders = [{ path: run.user.accounts, intent: new Intent() }];
    run.use(run.folders[0]);
    return run;
  }

  close() {
    this.server.close();
    this.user.remove();
  }

  use(folder) {
    this.folder = folder;
    this.intent = folder.intent;
    this.user.accounts = process.env.MSYNC_HOME = folder.path;
  }

  tell(line) {
    this.story.push(line.replaceAll(`${this.user.home}/`, ""));
  }

  check(invariant, holds, message) {
    if (!holds && (this.only ?? invariant) === invariant) throw new Violation(invariant, message);
  }

  pass(ms) {
    clock.advance(ms);
    this.world.advance(0);
  }

  accountFor({ isSecondAccount }) {
    return this.accounts.at(isSecondAccount ? -1 : 0);
  }

  async attempt(account, ...words) {
    const printed = { 1: "", 2: "" };
    const { writeSync } = fs;
    fs.writeSync = (fd, bytes, ...rest) => {
      if (!(fd in printed)) return writeSync(fd, bytes, ...rest);
      printed[fd] += bytes;
      return bytes.length;
    };
    const code = await main([...words, "-a", `${account}@example.test`]).finally(() => {
      fs.writeSync = writeSync;
    });
    return { code, stdout: printed[1], stderr: printed[2] };
  }

  async succeed(account, ...words) {
    const result = await this.attempt(account, ...words);
    if (result.code === 0) return result;
    throw new Violation("commands", `${words.join(" ")} gave ${result.code}: ${result.stderr}`);
  }

  /** Runs a command that has to succeed, and gives its stdout. */
  async command(account, ...words) {
    return (await this.succeed(account, ...words)).stdout;
  }

  /** The editor replaces the whole buffer with `content`. */
  qpost(account, content, ...flags) {
    process.env.VISUAL = `cp '${this.user.save("buffer", content)}'`;
    return this.succeed(account, "qpost", ...flags);
  }

  async askAssistant(account, tool, input) {
    const answer = await callTool(account, tool, input);
    checkUntold(this, `the answer to ${tool}`, JSON.stringify(answer));
    return answer;
  }

  async status(account) {
    return JSON.parse(await this.command(account, "status", "--json")).accounts[0];
  }

  async isInQueue({ account, name }) {
    const { queue } = await this.status(account);
    return queue.some(({ line }) => line === `POST ${name}` || line === `ENCRYPT ${name}`);
  }

  /** A hand edit counts once a command has seen it. */
  async look(account) {
    const words = this.lookCount++ % 2 === 0 ? ["status"] : ["queue", "print", "--long"];
    this.tell(`${account}: ${words.join(" ")}`);
    await this.command(account, ...words);
    this.markSeen(account);
  }

  markSeen(account) {
    for (const post of [...this.intent.posts, ...this.intent.letters]) {
      if (post.account === account) post.hasUnseenEdit = false;
    }
  }

  /** A post added by hand gets its place and its parent when msync first sees it. */
  async letMsyncSee() {
    if (!this.unseenIn) return;
    this.tell("status");
    await this.status(this.unseenIn);
    this.unseenIn = undefined;
  }

  path(account, ...parts) {
    return path.join(this.folder.path, `${account}@example.test`, ...parts);
  }

  /** Saves a file as an editor would. msync reads its date, which has to be by the model's clock. */
  saveByHand(file, content) {
    fs.utimesSync(this.user.save(file, content), Date.now() / 1000, Date.now() / 1000);
  }

  queueText(account) {
    const file = this.path(account, "sync.queue");
    return fs.existsSync(file) ? fs.readFileSync(file, "utf8") : "";
  }

  /** A letter has a `POST` line once it is no longer to be encrypted, and is left out. */
  queuedNames(account) {
    return [...this.queueText(account).matchAll(/^POST (?!letter)(.*)$/gm)].map(([, name]) => name);
  }

  /** The files with a post's words in `folder`, which is queuedposts or unsent. */
  filesOf(post, folder) {
    const place = this.path(post.account, folder);
    return (fs.existsSync(place) ? fs.readdirSync(place, { withFileTypes: true }) : [])
      .filter((entry) => entry.isFile() && !entry.name.startsWith("."))
      .map(({ name }) => path.join(place, name))
      .filter((file) => isAbout(fs.readFileSync(file, "utf8"), post));
  }

  /** The account's live posts with these words, whichever app made them. */
  statusesOf(post) {
    return this.world.postsBy(post.account).filter(({ text }) => isAbout(text, post));
  }

  /** What msync has made of a post, published or scheduled, that the server still has. */
  copiesOf(post) {
    return [
      ...this.statusesOf(post).filter(({ asked }) => asked),
      ...this.world.scheduled.filter(({ name, text }) => name === post.account && isAbout(text, post)),
    ];
  }

  /** Counts back from the latest post that passes the test. */
  pick(which, isFit, posts = this.intent.posts) {
    const fit = posts.filter(isFit);
    return fit.at(-1 - (which % fit.length));
  }
}
