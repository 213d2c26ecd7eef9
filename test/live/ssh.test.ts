import fs from "node:fs";
import { expect, onTestFinished, test } from "vitest";
import { describeWith, newServer, newUser, PNG, setUpSynced } from "../support/index.ts";
import { doTheMainJob } from "../support/main-job.ts";
import { behindNginx } from "../support/nginx.ts";
import { freePort, startSnac } from "../support/snac.ts";
import { SSHD, sshSetUp, startSshd } from "../support/sshd.ts";
import { openTerminal } from "../support/terminal.ts";

async function throughSshd(user, { sshOptions, ...options } = {}) {
  const [folder, port] = [`${user.home}/ssh`, await freePort()];
  const ssh = sshSetUp(folder, options);
  const sshd = await startSshd(ssh.sshdWords("127.0.0.1", port));
  onTestFinished(() => sshd.child.kill());
  await user.ok(["config", "relay_command", ssh.commandFor("127.0.0.1", port, sshOptions)]);
  return { ...ssh, ...sshd, folder };
}

describeWith([SSHD, "ssh", "nginx", "snac", "tmux"], "through Debian's sshd", () => {
  test("a sync goes on to nginx over HTTP/2, past a banner, and the relay stores nothing", async () => {
    const [user, server] = [newUser(), await newServer()];
    const nginx = await behindNginx(server, user);
    const { world } = server;
    user.addAccount(server.origin, world.issueToken("me"));
    const settings = `Banner ${user.save("banner", "Permission denied to all who litter.\n")}`;
    const { folder, logins } = await throughSshd(user, {
      settings,
      env: { NODE_EXTRA_CA_CERTS: nginx.authority },
    });
    // Only the relay can now reach the server.
    delete user.env.NODE_EXTRA_CA_CERTS;
    const before = fs.readdirSync(folder);
    user.save("pier.png", PNG);
    await user.post("note", "Ashore", "attach=pier.png");
    await user.ok(`queue fav ${world.post("wren", "Ahoy").id}`);
    expect(await user.run("sync -q")).toMatchObject({ code: 0, stderr: "" });
    expect([user.bodies(), world.user("me").favs.size, logins()]).toEqual([["Ahoy", "Ashore"], 1, 1]);
    expect(nginx.requests()).toContain("HTTP/2.0 GET /api/v1/timelines/home 200");
    expect(fs.readdirSync(folder)).toEqual(before);
  });

  test("two people do the main job on a real snac2, one of them with ControlPersist", async () => {
    const [snac, alice, bob] = [await startSnac(["alice", "bob"]), newUser(), newUser()];
    await snac.logIn(alice, "alice");
    await snac.logIn(bob, "bob");
    await throughSshd(alice);
    const master = `-o ControlPath=${bob.home}/master`;
    const { logins } = await throughSshd(bob, {
      sshOptions: `${master} -o ControlMaster=auto -o ControlPersist=300`,
    });
    onTestFinished(() =>
      bob.exec(["ssh", "-F", "/dev/null", ...master.split(" "), "-O", "exit", "127.0.0.1"]),
    );
    await doTheMainJob(alice, bob);
    expect(logins()).toBe(1);
  });

  test.each([
    [
      "a refused key",
      1,
      /Permission denied/,
      ({ folder }) => fs.writeFileSync(`${folder}/authorized_keys`, ""),
    ],
    [
      "a changed host key",
      1,
      /IDENTIFICATION HAS CHANGED[\s\S]*Host key verification failed/,
      ({ folder, newKey }) => fs.writeFileSync(`${folder}/known_hosts`, `relay ${newKey("other")}`),
    ],
    [
      "a missing msync",
      1,
      /no-msync: (command )?not found\nInstall msync/,
      ({ folder }) =>
        fs.writeFileSync(
          `${folder}/authorized_keys`,
          `command="no-msync" ${fs.readFileSync(`${folder}/key.pub`)}`,
        ),
    ],
    [
      "a machine that is down",
      75,
      /Offline: .*Connection refused/,
      ({ child }) => child.kill() && new Promise((done) => child.on("close", done)),
    ],
  ])("%s gives exit code %i and ssh's message", async (_, code, message, spoil) => {
    const { user, server } = await setUpSynced();
    await spoil(await throughSshd(user));
    await user.post("note", "Ashore");
    expect(await user.run("sync")).toMatchObject({ code, stderr: expect.stringMatching(message) });
    expect([server.requests, (await user.json("status --json")).accounts[0].queue[0].state]).toEqual([
      [],
      "queued",
    ]);
  });

  test("ssh can ask for a passphrase at a terminal, and asks nobody when run as cron would", async () => {
    const { user, world } = await setUpSynced();
    const { folder } = await throughSshd(user);
    await user.exec(["ssh-keygen", "-p", "-N", "open sesame", "-f", `${folder}/key`]);
    Object.assign(user.env, {
      DISPLAY: ":99",
      SSH_ASKPASS: user.save("ask", "#!/bin/sh\nsleep 600\n", 0o755),
    });
    world.post("wren", "Ahoy");
    const terminal = await openTerminal(user, "msync sync </dev/null; echo cron $?; msync sync");
    await terminal.shows(/Permission denied[\s\S]*cron 1[\s\S]*Enter passphrase/);
    await terminal.type("open sesame\r");
    await terminal.shows("exit 0");
    expect(user.bodies()).toContain("Ahoy");
  });
});
