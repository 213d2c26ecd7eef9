import { expect, test } from "vitest";
import { newUser, offlineUser, setUpSynced } from "../support/index.ts";

test("accounts shows where each token is, without the token and without asking for it", async () => {
  const user = offlineUser({ is_default: "true" });
  user.addAccount("b.test", "", { name: "b@b.test", settings: { token_store: "keyring" } });
  user.addAccount("c.test", "", { name: "c@c.test", settings: { token_command: "exit 1" } });
  user.save(`${user.accounts}/d@d.test/user.config`, "instance_url=d.test\n");
  user.save(`${user.accounts}/e@e.test/user.config`, "file_version=9\n");
  const { code, stdout, stderr } = await user.run("accounts");
  expect([code, stderr]).toEqual([1, expect.stringMatching(/^e@e.test: .*file_version=9/)]);
  expect(stdout.split("\n")).toEqual([
    "b@b.test         https://b.test        token in the keyring",
    "c@c.test         https://c.test        token from token_command",
    "d@d.test         https://d.test        not logged in",
    "me@example.test  https://example.test  token in the file user.config  (default)",
    "",
  ]);
  const { accounts } = await user.json("accounts --json");
  expect(accounts.map(({ token }) => token)).toEqual(["keyring", "command", "none", undefined, "file"]);
  expect(await newUser().json("accounts --json")).toEqual({ accounts: [] });
});

test("logout removes every copy of the token, keeps the files, and lets the other accounts sync", async () => {
  const { user, server, world } = await setUpSynced({ settings: { client_secret: "hush", media: "all" } });
  const [, token] = /access_token=(.*)/.exec(user.read("user.config"));
  user.save(user.path("user.config.bak"), user.read("user.config"));
  server.requests.length = 0;
  expect(await user.ok("logout")).toContain(`revoke it in ${server.origin}/oauth/authorized_applications`);
  expect((await user.exec(["grep", "-rlE", `${token}|hush`, user.accounts])).stdout).toBe("");
  expect([user.bodies(), await user.ok("config media"), server.requests]).toEqual([["first 1"], "all\n", []]);
  expect(await user.ok("logout")).toContain("is not logged in");
  expect(await user.run("sync")).toMatchObject({ code: 1, stderr: expect.stringContaining("not logged in") });

  user.addAccount(server.origin, world.issueToken("wren"), { name: "wren@example.test" });
  expect(await user.run("sync --quiet")).toMatchObject({ code: 0, stderr: "" });
  await user.ok(["new", "-a", user.account, "--token-stdin"], { input: token });
  world.backlog("later", 1);
  await user.ok("sync");
  expect(user.bodies()).toEqual(["first 1", "later 1"]);
});

test("with work queued, or a keyring out of reach, logout needs --force", async () => {
  const user = offlineUser();
  await user.ok("queue fav 1 2");
  expect(await user.run("logout")).toMatchObject({
    code: 1,
    stderr: expect.stringMatching(/2 entries.*--force/),
  });
  expect(user.read("user.config")).toContain("access_token");
  expect(await user.ok("logout --force")).toContain("Still queued: 2 entries");
  expect([user.read("user.config").includes("access_token"), user.queue]).toEqual([
    false,
    ["FAV 1", "FAV 2"],
  ]);

  const other = offlineUser({ token_store: "keyring" });
  expect(await other.run("logout")).toMatchObject({
    code: 1,
    stderr: expect.stringMatching(/keyring.*--force/),
  });
  expect(await other.run("logout --force")).toMatchObject({
    code: 0,
    stderr: expect.stringContaining("keyring"),
  });
  expect(other.read("user.config")).not.toContain("token_store");
});
