import { expect, test } from "vitest";
import { describeWith, interfering, setUp } from "../support/index.ts";
import { freePort, startListener } from "../support/snac.ts";

async function startProxy(kind, user) {
  const port = await freePort();
  if (kind === "http") {
    await startListener(
      "tinyproxy",
      ["-d", "-c", user.save("tinyproxy.conf", `Port ${port}\nListen 127.0.0.1\nBasicAuth pat s3cret\n`)],
      port,
    );
  } else {
    await startListener(
      "microsocks",
      ["-i", "127.0.0.1", "-p", String(port), "-u", "pat", "-P", "s3cret"],
      port,
    );
  }
  return `${kind}://pat:s3cret@127.0.0.1:${port}`;
}

/** msync itself cannot look the server's name up here, so only a proxy can reach it. */
async function behindProxy() {
  const context = await setUp({ tls: true, offersHttp2: true });
  await context.user.ok(["config", "instance_url", `localhost:${context.server.port}`]);
  Object.assign(context.user.env, interfering({ hosts: {} }));
  context.world.backlog("post", 1);
  return context;
}

describeWith(["tinyproxy", "microsocks"], "through real proxies", () => {
  test.each([
    ["HTTPS_PROXY", "http"],
    ["all_proxy", "http"],
    ["ALL_PROXY", "socks5h"],
    ["config", "socks5"],
    ["config", "http"],
  ])("%s with %s", async (source, kind) => {
    const { user } = await behindProxy();
    const proxy = await startProxy(kind, user);
    expect((await user.run("sync -r 1")).code).toBe(75);
    if (source === "config") await user.ok(["config", "proxy", proxy]);
    const env = source === "config" ? { NO_PROXY: "*" } : { [source]: proxy };
    expect(await user.run("sync", { env })).toMatchObject({ code: 0, stderr: "" });
    expect([user.bodies(), user.has("tls-session.json")]).toEqual([["post 1"], false]);
    expect(await user.ok("config showall")).not.toContain("s3cret");
  });

  test.each(["http", "socks5"])(
    "a %s proxy that refuses the password is an error that does not show it",
    async (kind) => {
      const { user, server } = await behindProxy();
      const { code, stderr } = await user.run("sync -r 1", {
        env: { ALL_PROXY: (await startProxy(kind, user)).replace("s3cret", "wr0ng") },
      });
      expect([
        code,
        server.connections,
        stderr.includes("through the proxy"),
        stderr.includes("wr0ng"),
      ]).toEqual([75, 0, true, false]);
    },
  );
});

test("a proxy that is down or misspelt never means a direct connection; NO_PROXY does", async () => {
  const { user, server } = await setUp({ tls: true });
  const dead = `socks5://127.0.0.1:${await freePort()}`;
  expect(
    (await user.run("sync -r 1", { env: { ALL_PROXY: dead, NO_PROXY: "example.test,127.0.0.10" } })).code,
  ).toBe(75);
  expect((await user.run("sync", { env: { HTTPS_PROXY: "ftp://127.0.0.1" } })).code).toBe(1);
  const config = user.read("user.config");
  user.save(user.path("user.config"), `${config}proxy: ${dead}\n`);
  expect((await user.run("sync")).stderr).toContain("user.config:5: write proxy=VALUE");
  user.save(user.path("user.config"), config);
  expect(server.connections).toBe(0);
  for (const NO_PROXY of ["127.0.0.1", "a.test, 127.0.0.0/8", "*"]) {
    await user.ok("sync", { env: { ALL_PROXY: dead, NO_PROXY } });
  }
});

test("a plain http link does not lead around HTTPS_PROXY", async () => {
  const { user, world } = await setUp({ settings: { media: "all" } });
  world.post("zoe", "Look", { media: [{ id: "1", url: "http://media.example.test/1.png" }] });
  const env = { ...interfering({ hosts: {} }), HTTPS_PROXY: `http://127.0.0.1:${await freePort()}` };
  expect((await user.run("sync -r 1", { env })).stderr).toContain(
    "media.example.test cannot be reached through the proxy",
  );
});

test("an onion address is not looked up without a proxy", async () => {
  const { user } = await setUp({ settings: { instance_url: "http://example.onion" } });
  expect((await user.run("sync", { env: interfering({ hosts: {} }) })).stderr).toContain("needs Tor");
});
