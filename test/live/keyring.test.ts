import { expect, test } from "vitest";
import { describeWith, newServer, newUser } from "../support/index.ts";
import { callSecretService, startKeyring } from "../support/keyring.ts";

async function loggedInWithKeyring() {
  const [server, user] = [await newServer(), newUser()];
  await startKeyring(user);
  const token = server.world.issueToken("me");
  const output = await user.ok(["new", "-a", user.account, "--server", server.origin, "--token-stdin"], {
    input: token,
  });
  return { server, user, token, output };
}

describeWith(["dbus-run-session", "gnome-keyring-daemon"], "with gnome-keyring", () => {
  test("new keeps the token there, and config moves it both ways", async () => {
    const { user, token, output } = await loggedInWithKeyring();
    expect(output).toContain("The token is in the system keyring.");
    expect(user.read("user.config")).not.toContain(token);
    await user.ok("sync");
    await user.ok("config token_store file");
    expect(user.read("user.config")).toContain(`access_token=${token}`);
    await user.ok(["new", "--reauthorize", "--token-stdin"], { input: token });
    expect(user.read("user.config"), "a token in a file is not moved unasked").toContain(token);
    await user.ok("config token_store keyring");
    expect(user.read("user.config")).not.toContain(token);
    expect(await user.ok("config access_token")).toBe(`${token}\n`);
  });

  test("a key for messages is kept and moved as the token is, and outlasts a logout", async () => {
    const { user } = await loggedInWithKeyring();
    expect(await user.ok("key new")).toContain("system keyring");
    const exported = await user.ok("key export");
    const [secret] = /AGE-SECRET\S+/.exec(exported);
    expect(user.read("keys.json")).not.toContain(secret);
    await user.ok("config token_store file");
    expect(user.read("keys.json")).toContain(secret);
    await user.ok("config token_store keyring");
    await user.ok("logout");
    expect([user.read("keys.json").includes(secret), await user.ok("key export")]).toEqual([false, exported]);
  });

  test("logout takes the token out of it", async () => {
    const { user } = await loggedInWithKeyring();
    const loggedIn = user.read("user.config");
    expect(await user.run("logout")).toMatchObject({ code: 0, stderr: "" });
    user.save(user.path("user.config"), loggedIn);
    expect((await user.run("config access_token")).stderr).toContain("no longer holds the token");
  });

  test("cron's bare environment finds the session's bus", async () => {
    const { user, server } = await loggedInWithKeyring();
    server.world.backlog("news", 1);
    const bare = [
      "env",
      "-i",
      `HOME=${user.home}`,
      `MSYNC_HOME=${user.accounts}`,
      ...["XDG_RUNTIME_DIR", "NODE_OPTIONS", "INTERFERE"].map((name) => `${name}=${user.env[name]}`),
    ];
    expect(await user.exec([...bare, ...user.command, "sync", "--quiet"])).toEqual({
      code: 0,
      stdout: "",
      stderr: "",
    });
    expect(user.bodies()).toEqual(["news 1"]);
  });

  test("a locked or unreachable keyring gives the remedy", async () => {
    const { user } = await loggedInWithKeyring();
    await callSecretService(user, "Lock", "array:objpath:/org/freedesktop/secrets/collection/login");
    for (const env of [{}, { DBUS_SESSION_BUS_ADDRESS: `unix:path=${user.home}/gone` }]) {
      const { code, stderr } = await user.run("sync", { env });
      expect(code).toBe(1);
      expect(stderr).toMatch(/keyring cannot be read.*--reauthorize.*--token-store file/);
    }
  });
});
