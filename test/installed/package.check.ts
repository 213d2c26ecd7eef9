import fs from "node:fs";
import { expect, test } from "vitest";
import { assistantOf } from "../mcp/support.ts";
import { hasSecret, located, noisy, queuePhoto } from "../photos/support.ts";
import { BOT, checkTheBot } from "../support/bot.ts";
import { newServer, PNG } from "../support/index.ts";
import { startKeyring } from "../support/keyring.ts";
import { doTheMainJob } from "../support/main-job.ts";
import { startSnac } from "../support/snac.ts";
import { PROJECT } from "../support/user.ts";
import { openReader } from "../tui/support.ts";
import { dependOnInstallation, PACKAGE, prefix, userOfInstallation } from "./support.ts";

test("the installed program does the main job against a real server", async () => {
  const snac = await startSnac(["alice", "bob"]);
  const [alice, bob] = [userOfInstallation(), userOfInstallation()];
  await startKeyring(alice);
  expect(await snac.logIn(alice, "alice")).toContain(
    prefix.endsWith("bare") ? "keytar or libsecret is not installed" : "in the system keyring",
  );
  expect(await snac.logIn(bob, "bob")).toContain("user.config, which only you can read");
  await doTheMainJob(alice, bob);
});

test("qpost, the man page, the completions and the scripts come with it", async () => {
  const user = userOfInstallation();
  expect((await user.exec(["qpost", "--help"])).stdout).toContain("Write a post in your editor");
  expect((await user.exec(["man", "msync"])).stdout).toContain("store-and-forward");
  expect((await user.exec(["man", "qpost"])).stdout).toContain("POST FORMAT");
  expect(await user.ok("completion fish")).toContain("complete -c msync");
  expect(await user.ok("license")).toContain("MIT License");
  for (const file of [
    "scripts/vim/doc/tags",
    "scripts/msync.timer",
    "scripts/quickpost.sh",
    "docs/guide/reading.md",
  ]) {
    expect(fs.existsSync(`${PACKAGE}/${file}`), file).toBe(true);
  }
});

test("the installed program serves an assistant, and has the SDK's licence", async () => {
  const user = userOfInstallation();
  user.addAccount("example.test", "token");
  const id = await (await assistantOf(user)).propose("Ahoy");
  await user.ok(["queue", "approve", id]);
  expect(user.queue).toEqual([`POST ${id}`]);
  const licences = `${PACKAGE}/dist/THIRD-PARTY-LICENSES.txt`;
  expect(fs.readFileSync(licences, "utf8")).toContain("@modelcontextprotocol/server (");
});

test("the bot in the manual runs on the installed library", () =>
  checkTheBot((user) => {
    dependOnInstallation(user);
    return user.exec([process.execPath, user.save("bot.mjs", BOT)]);
  }));

test("the bot fits the installed types, and a mistake does not", async () => {
  const user = userOfInstallation();
  dependOnInstallation(user);
  const check = (code) =>
    user.exec([
      `${PROJECT}/node_modules/.bin/tsc`,
      ..."--noEmit --strict --module nodenext --target es2023 --types node --typeRoots".split(" "),
      `${PROJECT}/node_modules/@types`,
      user.save("bot.mts", code),
    ]);
  expect(await check(BOT)).toMatchObject({ code: 0, stdout: "" });
  expect((await check(BOT.replace("replyTo: id", 'visibility: "everyone"'))).stdout).toContain('"everyone"');
});

test("the library reads a token that the command line put in the keyring", async () => {
  const [user, server] = [userOfInstallation(), await newServer()];
  dependOnInstallation(user);
  await startKeyring(user);
  user.addAccount(server.origin, server.world.issueToken("me"));
  expect((await user.run("config token_store keyring")).code).toBe(prefix.endsWith("bare") ? 1 : 0);
  const code = 'console.log((await (await import("msync-ts")).openAccount().client().me()).username);';
  expect((await user.exec([process.execPath, user.save("who.mjs", code)])).stdout).toBe("me\n");
});

test("a photo loses its position, and is scaled unless sharp is missing", async () => {
  const user = userOfInstallation();
  user.addAccount("example.test", "token", { settings: { photo_size: 100 } });
  const { stderr, copy } = await queuePhoto(user, "a.jpg", await located(noisy(300, 200)).jpeg().toBuffer());
  expect(stderr).toContain(prefix.endsWith("bare") ? "sharp is not installed" : "scaled to 100x67");
  expect(hasSecret(copy)).toBe(false);
});

test("the installed reader shows a picture, or says that sharp is missing", async () => {
  const [user, server] = [userOfInstallation(), await newServer()];
  user.addAccount(server.origin, server.world.issueToken("me"), { settings: { media: "all" } });
  server.world.media.set("dot", { id: "dot", bytes: PNG });
  server.world.post("wren", "Look", { media: [server.world.media.get("dot")] });
  await user.ok("sync");
  const reader = await openReader(user, { command: `${prefix}/bin/msync tui` });
  await reader.after("p", prefix.endsWith("bare") ? /sharp is not installed/ : /▀[\s\S]*Any key goes back/);
});
