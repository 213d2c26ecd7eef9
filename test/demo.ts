// Takes the built executable through new, queue and sync against the simulated server, in a scratch folder.
import { shellWord } from "../src/formats/text/text.ts";
import { SimulatedServer } from "./support/server/index.ts";
import { authorize } from "./support/server/login-routes.ts";
import { User } from "./support/user.ts";

const server = await SimulatedServer.start();
const { world } = server;
const user = new User();

async function type(...words) {
  console.log(`$ msync ${words.map(shellWord).join(" ")}`);
  const output = await user.ok(words);
  process.stdout.write(output);
  return output;
}

try {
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
} finally {
  server.close();
  user.remove();
}
