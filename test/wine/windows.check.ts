import fs from "node:fs";
import os from "node:os";
import { expect, onTestFinished, test } from "vitest";
import { certificates } from "../support/certificates.ts";
import { idsOf, interfering, newServer, PNG, POST, syncUntil } from "../support/index.ts";
import { authorize } from "../support/server/login-routes.ts";
import { DRIVE_C, setUp, WindowsUser } from "./support.ts";

test("the folder is in AppData\\Roaming, unless the original has left one in AppData\\Local", async () => {
  const user = new WindowsUser();
  user.env.MSYNC_HOME = undefined;
  const { username } = os.userInfo();
  const appData = `C:\\users\\${username}\\AppData`;
  expect(await user.ok("location")).toBe(`${appData}\\Roaming\\msync\\Config\\msync_accounts\n`);

  const original = `${DRIVE_C}/users/${username}/AppData/Local/msync`;
  fs.mkdirSync(`${original}/msync_accounts`, { recursive: true });
  onTestFinished(() => fs.rmSync(original, { recursive: true }));
  expect(await user.ok("location")).toBe(`${appData}\\Local\\msync\\msync_accounts\n`);
});

test("it logs in to a server with a port, and syncs over HTTP/2", async () => {
  const [user, server] = [new WindowsUser(), await newServer({ tls: true, offersHttp2: true })];
  const { world } = server;
  user.env.NODE_EXTRA_CA_CERTS = certificates().authority;
  user.account = `me@127.0.0.1_${server.port}`;
  const login = `new -a me@${server.origin} --token-store file`;
  await user.ok(["config", "auth_code", authorize(world, await user.ok(login), "me")]);
  await user.ok(login);

  const post = world.post("wren", "Ahoy, 港");
  user.save("photos/pier.png", PNG);
  await user.post("note", "Ashore", "attach=photos\\pier.png\ndescription=A pier");
  await user.ok(`queue fav ${post.id} -a me@127.0.0.1:${server.port}`);
  await user.ok("sync");
  expect([world.user("me").favs.size, world.textsBy("me"), user.queue]).toEqual([1, ["Ashore"], []]);
  expect([user.bodies(), user.field("description")]).toEqual([["Ahoy, 港", "Ashore"], ["A pier"]]);
  for (const words of ["read", "search 港", `show ${post.id}`])
    expect(await user.ok(words)).toContain("Ahoy, 港");
  expect(server.requests.at(-1).httpVersion).toBe("2.0");
});

test("a timeline whose name Windows forbids gets a file that it allows", async () => {
  const { user, world } = await setUp();
  const files = { 'a<b>:"c"\\|?*.': "a%3Cb%3E%3A%22c%22%5C%7C%3F%2A%2E", nul: "%6Eul", "COM1.x": "%43OM1.x" };
  const post = world.post("wren", "Ahoy");
  for (const title of Object.keys(files)) {
    world.lists.push({ id: String(world.lists.length + 1), title, members: ["wren"] });
    await user.ok(["config", "sync", `list:${title}`, "oldest"]);
  }
  await user.ok("sync");
  expect(fs.readdirSync(user.path("lists")).sort()).toEqual(
    Object.values(files)
      .map((name) => `${name}.list`)
      .sort(),
  );
  for (const name of Object.values(files)) expect(user.ids(`lists/${name}.list`)).toEqual([post.id]);
});

test("the lock keeps out a second sync, and is taken from one that was killed", async () => {
  const context = await setUp();
  const { user, world } = context;
  await user.post("note", "Once");
  const { kill } = await syncUntil(context, POST, { after: true });
  expect(await user.run("sync")).toMatchObject({ code: 75, stderr: expect.stringContaining("Another sync") });
  await kill();
  expect(user.has(".sync.lock")).toBe(true);
  await user.ok("sync");
  expect([world.textsBy("me"), user.queue, user.has(".sync.lock")]).toEqual([["Once"], [], false]);
});

test("commands that run side by side lose nothing", async () => {
  const { user } = await setUp();
  const ids = Array.from({ length: 12 }, (_, index) => 100 + index);
  await Promise.all(ids.map((id) => user.ok(`queue fav ${id}`)));
  expect(user.queue.sort()).toEqual(ids.map((id) => `FAV ${id}`));
});

test("a rival that gives the lock up just after winning it causes no error", async () => {
  const { user } = await setUp();
  const code = `const fs = require("fs"), { renameSync } = fs;
    fs.renameSync = (from, lock) => {
      fs.renameSync = renameSync;
      fs.mkdirSync(lock + "/rival", { recursive: true });
      fs.writeFileSync("contested", lock);
      try {
        renameSync(from, lock);
      } finally {
        fs.rmSync(lock, { recursive: true });
      }
    };`;
  await user.ok("queue fav 100", { env: { NODE_OPTIONS: `--require ${user.save("rival.cjs", code)}` } });
  expect(fs.readFileSync(`${user.home}/contested`, "utf8")).toMatch(/\.edit\.lock$/);
  expect(user.queue).toEqual(["FAV 100"]);
});

/** The environment in which a file is open until Windows has refused so many times to replace it. */
function withOpenFile(user, file, refusals) {
  const code = `const fs = require("fs"), { renameSync } = fs, fd = fs.openSync(${JSON.stringify(file)});
    let refused = 0;
    fs.renameSync = (from, to) => {
      try {
        renameSync(from, to);
      } catch (error) {
        fs.writeFileSync("refused", String(++refused));
        if (refused === ${refusals}) fs.closeSync(fd);
        throw error;
      }
    };`;
  return { env: { NODE_OPTIONS: `--require ${user.save("holder.cjs", code)}` } };
}

test("a file that is open is replaced once it is closed, and else stays as it was", async () => {
  const { user } = await setUp();
  const [file, before] = [user.path("user.config"), user.read("user.config")];
  expect(await user.run("config media all", withOpenFile(user, file, Infinity))).toMatchObject({
    code: 1,
    stderr: expect.stringContaining("user.config"),
  });
  expect([user.read("user.config"), user.has(".user.config.tmp")]).toEqual([before, false]);

  await user.ok("config media all", withOpenFile(user, file, 3));
  expect(fs.readFileSync(`${user.home}/refused`, "utf8")).toBe("3");
  expect(user.read("user.config")).toContain("media=all");
});

test("a full disk leaves no half of an entry in a list", async () => {
  const { user, world } = await setUp();
  const posts = world.backlog("post", 3);
  const env = interfering({ fullDisk: { file: "home\\.list$", after: 0 } });
  expect((await user.run("sync", { env })).stderr).toMatch(/disk is full|no space/i);
  expect(user.read("home.list")).toBe("");
  await user.ok("sync");
  expect(user.ids()).toEqual(idsOf(posts));
});
