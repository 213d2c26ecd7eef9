import { once } from "node:events";
import http from "node:http";
import { expect, onTestFinished, test } from "vitest";
import { describeWith, interfering, setUp } from "../support/index.ts";
import { statesOf } from "../support/outbox.ts";
import { freePort, startListener } from "../support/snac.ts";

async function startProxy(kind, user, rules = "") {
  const port = await freePort();
  if (kind === "http") {
    await startListener(
      "tinyproxy",
      [
        "-d",
        "-c",
        user.save("tinyproxy.conf", `Port ${port}\nListen 127.0.0.1\nBasicAuth pat s3cret\n${rules}`),
      ],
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

  test.each([
    ["http", "pat:wr0ng@", "does not accept the name and password"],
    ["http", "", "wants a name and password"],
    ["socks5", "pat:wr0ng@", "does not accept the name and password"],
    ["socks5", "", "wants a name and password"],
  ])("a %s proxy that refuses %j needs the user, also under cron", async (kind, login, fault) => {
    const { user, server } = await behindProxy();
    await user.post("waits", "Ahoy");
    const proxy = (await startProxy(kind, user)).replace("pat:s3cret@", login);
    const { code, stderr } = await user.run("sync --quiet", { env: { ALL_PROXY: proxy } });
    expect([code, server.connections, await statesOf(user)]).toEqual([1, 0, { "POST waits": "queued" }]);
    expect(stderr).toContain(`The proxy ${new URL(proxy).host} ${fault}`);
    expect(stderr).not.toMatch(/wr0ng|Offline/);
  });

  test("a proxy whose rules forbid the server needs the user", async () => {
    const { user } = await behindProxy();
    const env = { HTTPS_PROXY: await startProxy("http", user, "ConnectPort 443\n") };
    expect(await user.run("sync", { env })).toMatchObject({
      code: 1,
      stderr: expect.stringContaining("does not allow connections to localhost"),
    });
  });
});

test.each([
  ["50%off", "50%off"],
  ["100%", "100%"],
  ["50%25off%2Fnow%", "50%off/now%"],
  ["p@ss", "p@ss"],
])("a proxy's password that is typed as %s is sent as %s", async (typed, meant) => {
  const { user } = await setUp({ tls: true });
  const logins = [];
  const proxy = http.createServer().on("connect", ({ headers }, socket) => {
    logins.push(atob(headers["proxy-authorization"].replace("Basic ", "")));
    socket.end("HTTP/1.1 407 Who?\r\n\r\n");
  });
  await once(proxy.listen(0, "127.0.0.1"), "listening");
  onTestFinished(() => proxy.close());
  const env = { HTTPS_PROXY: `http://u:${typed}@127.0.0.1:${proxy.address().port}` };
  expect([(await user.run("sync", { env })).code, logins]).toEqual([1, [`u:${meant}`]]);
});

test.each(["12/34", "12#34", "a?b"])("a proxy's password of %s is named as the fault", async (password) => {
  const { user } = await setUp({ tls: true });
  const env = { ...interfering({ hosts: {} }), HTTPS_PROXY: `http://u:${password}@127.0.0.1:1` };
  const { code, stderr } = await user.run("sync", { env });
  expect([code, stderr.includes("%2F"), stderr.includes(password)]).toEqual([1, true, false]);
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
