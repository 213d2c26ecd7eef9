// The core, handed a table that lacks encryption.
import { expect, test } from "vitest";
import { PROJECT } from "../support/user.ts";
import { addFriend, setUpKeyed } from "./support.ts";

const SYNC = `
import { syncOne } from "${PROJECT}/src/app/online/sync.ts";
import { syncOptions } from "${PROJECT}/src/app/sync-options.ts";
import { Account } from "${PROJECT}/src/store/account/account.ts";
const { signal } = new AbortController();
const { sent, held } = await syncOne(new Account(process.argv[2]), syncOptions({}), { signal });
console.log(JSON.stringify([sent, held].map((entries) => entries.map(({ entry }) => entry))));
process.exit();`;

test("it holds an encrypted post and a reply to an encrypted message, and sends the rest", async () => {
  const context = await setUpKeyed();
  const { user, server, world } = context;
  await addFriend(context);
  await user.post("first", "@wren Rendezvous", "encrypt=true");
  await user.ok("sync");
  await user.post("secret", "@wren Rendezvous at six", "encrypt=true");
  await user.post("plain", "Ashore");
  user.save(
    user.path("queuedposts/reply"),
    `reply_to=${world.postsBy("me")[0].id}\n--- post body below this line ---\n@wren Rendezvous at ten`,
  );
  user.save(user.path("sync.queue"), `${user.read("sync.queue")}POST reply\n`);
  const { stdout } = await user.exec([
    `${PROJECT}/node_modules/.bin/tsx`,
    user.save("sync.mts", SYNC),
    user.path(),
  ]);
  expect(JSON.parse(stdout)).toEqual([["POST plain"], ["ENCRYPT secret", "POST reply"]]);
  expect(JSON.stringify(server.requests.map(({ body }) => body))).not.toContain("Rendezvous");
});
