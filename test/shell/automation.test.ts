import { createHmac } from "node:crypto";
import fs from "node:fs";
import { expect, test } from "vitest";
import { describeWith, interfering, newServer, setUpSynced } from "../support/index.ts";
import { freePort } from "../support/snac.ts";
import { MSYNC, PROJECT } from "../support/user.ts";

const SILENT = { stdout: "", stderr: "" };

function addHook(user, name, script) {
  user.save(user.path("hooks", name), `#!/bin/sh\n${script}\n`, 0o755);
}

const offersTo = (user, name) => user.read(`${name}.json`).split("\n").filter(Boolean).map(JSON.parse);

test("--quiet prints what newly needs the user, once, and nothing when offline", async () => {
  const { user, server, world } = await setUpSynced();
  world.backlog("news", 2);
  const bare = () =>
    user.exec(["env", "-i", `MSYNC_HOME=${user.accounts}`, ...user.command, "sync", "--quiet"]);
  expect(await bare()).toEqual({ code: 0, ...SILENT });
  await user.post("long", "x".repeat(501), "", "--force");
  expect((await bare()).stderr).toContain("POST long is held");
  expect(await bare()).toEqual({ code: 1, ...SILENT });
  await user.ok("queue clear post");
  world.tokens.clear();
  expect((await bare()).stderr).toContain("--reauthorize");
  await user.ok(["config", "instance_url", `http://127.0.0.1:${await freePort()}`]);
  expect(await bare()).toEqual({ code: 75, ...SILENT });
  await user.ok(["config", "instance_url", server.origin]);
  expect(await bare()).toEqual({ code: 1, ...SILENT });
});

test("--json reports what was sent, received, held and transferred", async () => {
  const { user, server, world } = await setUpSynced();
  await user.post("good", "Hello");
  await user.post("long", "x".repeat(501), "", "--force");
  const { accounts } = await user.json("sync --json");
  const [{ id }] = world.postsBy("me");
  expect(accounts).toEqual([
    {
      account: "me@example.test",
      exit_code: 1,
      sent: [{ entry: "POST good", id, url: `${server.origin}/@me/${id}` }],
      received: { home: 1, notifications: 0, bookmarks: 0 },
      held: [
        { entry: "POST long", reason: expect.stringContaining("422"), remedy: expect.any(String), new: true },
      ],
      queued: 0,
      downloaded: 0,
      archived: 0,
      transferred: {
        requests: server.requests.length,
        connections: expect.any(Number),
        bytes_sent: expect.any(Number),
        bytes_received: expect.any(Number),
      },
      warnings: [],
      errors: [],
    },
  ]);
});

test("hooks get their events as JSON once these are on disk, and may queue", async () => {
  const { user, world, first } = await setUpSynced({ tls: true, offersHttp2: true });
  for (const name of ["on-published", "on-held", "post-sync"]) addHook(user, name, `cat >>${name}.json`);
  addHook(
    user,
    "on-notification",
    `grep -q touch notifications.list && cat >>on-notification.json && "${MSYNC}" queue fav ${first.id}`,
  );
  world.notify("mention", "zoe", world.post("zoe", "$(touch pwned) `touch pwned`"));
  await user.post("good", "Hello");
  await user.post("long", "x".repeat(501), "", "--force");
  await user.run("sync");
  expect(user.queue).toContain(`FAV ${first.id}`);
  await user.run("sync");
  expect(offersTo(user, "on-notification")).toMatchObject([
    [
      {
        event: "on-notification",
        account: "me@example.test",
        type: "mention",
        from: "zoe",
        status: { body: "$(touch pwned) `touch pwned`" },
      },
    ],
  ]);
  expect(offersTo(user, "on-published")).toMatchObject([
    [{ entry: "POST good", id: world.postsBy("me")[0].id }],
  ]);
  expect(offersTo(user, "on-held")).toMatchObject([[{ entry: "POST long" }]]);
  expect(offersTo(user, "post-sync")).toMatchObject([
    [{ received: { notifications: 1 } }],
    [{ sent: [{ entry: `FAV ${first.id}` }] }],
  ]);
  expect(user.has("pwned")).toBe(false);
});

test("an event outlives a kill, and a failing hook is offered it five times", async () => {
  const { user, world } = await setUpSynced();
  addHook(user, "on-notification", "cat >>offers.json; echo no display >&2; exit 3");
  world.notify("follow", "zoe");
  await user.run("sync", { env: interfering({ killAt: "wrote .*notifications.list" }) });
  const results = [];
  for (let round = 0; round < 6; round++) results.push(await user.run("sync"));
  expect(results.map(({ code }) => code)).toEqual([1, 1, 1, 1, 1, 0]);
  expect(results[0].stderr).toContain("on-notification failed with exit code 3 (no display)");
  expect(results[4].stderr).toContain("Gave up");
  expect(offersTo(user, "offers").map(([{ event_id }]) => event_id)).toEqual(
    Array(5).fill(offersTo(user, "offers")[0][0].event_id),
  );
});

test("a hook that hangs is stopped, and one that is not executable is reported", async () => {
  const { user } = await setUpSynced({ settings: { hook_timeout: "0.5" } });
  addHook(user, "post-sync", "sleep 600");
  expect((await user.run("sync")).stderr).toContain("post-sync was stopped after 0.5 s");
  fs.chmodSync(user.path("hooks/post-sync"), 0o644);
  expect((await user.run("sync")).stderr).toContain("has to be executable");
});

describeWith(["curl", "openssl"], "the hooks in the manual", () => {
  const example = (word) =>
    ["docs/guide/scripts.md", "docs/reference/hooks.md"]
      .flatMap((page) => fs.readFileSync(`${PROJECT}/${page}`, "utf8").split(/^```\w*\n/m))
      .find((block) => block.startsWith("#!") && block.includes(word));

  test("the webhook is signed, and the desktop notification gets the text as an argument", async () => {
    const [{ user, world }, receiver] = [await setUpSynced(), await newServer()];
    receiver.fail(/hook/, { json: {} });
    user.save(".config/msync/webhook-secret", "s3cret\n");
    user.save(
      user.path("hooks/on-published"),
      example("curl").replace(/https:\/\/\S+/, `${receiver.origin}/hook`),
      0o755,
    );
    user.save(user.path("hooks/on-notification"), example("notify-send"), 0o755);
    user.save("bin/notify-send", `#!/bin/sh\nprintf '%s\\n' "$@" >>shown\n`, 0o755);
    world.notify("mention", "zoe", world.post("zoe", "--help <b>; id"));
    await user.post("good", "Héllo");
    await user.ok("sync", { env: { PATH: `${user.home}/bin:${user.env.PATH}` } });
    const [{ body, headers }] = receiver.requests;
    expect(headers["x-signature"]).toBe(
      `sha256=${createHmac("sha256", "s3cret").update(JSON.stringify(body)).digest("hex")}`,
    );
    expect(user.read("shown")).toBe("--\nZoe (@zoe) mentioned you\n--help &lt;b>; id\n");
  });
});

describeWith(["systemd-analyze"], "the systemd units", () => {
  test("are valid, and count 75 as success", async () => {
    const { user } = await setUpSynced();
    const units = ["msync.service", "msync.timer"].map((name) =>
      user.save(name, fs.readFileSync(`${PROJECT}/scripts/${name}`), 0o644),
    );
    const { code, stderr } = await user.exec(["systemd-analyze", "--user", "verify", ...units], {
      env: { XDG_RUNTIME_DIR: user.home },
    });
    expect([code, stderr.match(/.*msync\.(service|timer).*/g)]).toEqual([0, null]);
    expect(fs.readFileSync(units[0], "utf8")).toContain("\nSuccessExitStatus=75\n");
  });
});
