// Takes the built executable through new, queue and sync against the simulated server, in a scratch folder.
// With the word "tui" it opens the reader there instead.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { shellWord } from "../src/formats/text/text.ts";
import { SimulatedServer } from "./support/server/index.ts";
import { authorize } from "./support/server/login-routes.ts";
import { MSYNC, User } from "./support/user.ts";

const server = await SimulatedServer.start();
const { world } = server;
const user = new User();

async function type(...words) {
  console.log(`$ msync ${words.map(shellWord).join(" ")}`);
  const output = await user.ok(words);
  process.stdout.write(output);
  return output;
}

async function openReader() {
  const arrive = await (await import("./support/lively.ts")).enliven(world);
  user.addAccount(server.origin, world.issueToken("me"), { settings: { media: "all" } });
  await user.ok("sync");
  // So that S has something to fetch.
  arrive();
  const timer = setInterval(arrive, 20_000);
  const env = {
    ...process.env,
    MSYNC_HOME: user.accounts,
    MSYNC_ACCOUNT: user.account,
    NO_PROXY: "*",
    no_proxy: "*",
  };
  [process.exitCode] = await once(spawn(process.execPath, [MSYNC, "tui"], { env, stdio: "inherit" }), "exit");
  clearInterval(timer);
}

async function typeCommands() {
  const tide = world.post("tides@far.test", "High tide at 06:12. #harbour");
  const question = world.post("wren", "@me are you ashore yet?", { visibility: "unlisted" });
  world.notify("mention", "wren", question);

  const printed = await type("new", "-a", user.account, "--server", server.origin, "--token-store", "file");
  await type("config", "auth_code", authorize(world, printed, "me"));
  await type("new", "-a", user.account, "--token-store", "file");
  await type("sync");
  console.log("\n# From here on no link is needed, until the next sync.");
  await type("queue", "fav", tide.id);
  await type("gen", "--reply-to", question.id, "-b", "Just tied up.");
  await type("queue", "post", "new_post");
  await type("queue", "print");
  await type("sync");
  console.log(`$ cat "$(msync location)/${user.account}/home.list"\n${user.read("home.list")}`);
}

try {
  await (process.argv[2] === "tui" ? openReader() : typeCommands());
} finally {
  server.close();
  user.remove();
}
