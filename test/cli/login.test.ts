import fs from "node:fs";
import { expect, test } from "vitest";
import { certificates } from "../support/certificates.ts";
import {
  DAY,
  FLAVOURS,
  HOME,
  interfering,
  newServer,
  newUser,
  setUp,
  setUpSynced,
} from "../support/index.ts";
import { authorize } from "../support/server/login-routes.ts";

const DONE = "Done! You're ready to start using this account.\n";

async function inTwoSteps(user, world, words, name = "me") {
  const printed = await user.ok(words);
  await user.ok(["config", "auth_code", authorize(world, printed, name)]);
  return { printed, ...(await user.run(words)) };
}

test.each(Object.keys(FLAVOURS))(
  "the two-step flow logs in to %s, with PKCE where offered",
  async (flavour) => {
    const [server, user] = [await newServer({ flavour }), newUser()];
    user.account = `me@127.0.0.1:${server.port}`;
    const { printed, stdout } = await inTwoSteps(user, server.world, [
      "new",
      "-a",
      `@me@https://127.0.0.1:${server.port}/`,
      "--token-store",
      "file",
    ]);
    expect(printed.includes("code_challenge_method=S256")).toBe(FLAVOURS[flavour].hasPkce);
    expect(stdout).toContain("which only you can read");
    expect(stdout.endsWith(DONE)).toBe(true);
    await user.ok("sync");
    const modes = ["", "user.config", "state.json"].map((file) => fs.statSync(user.path(file)).mode & 0o777);
    expect(modes).toEqual([0o700, 0o600, 0o600]);

    const [config, requests] = [user.read("user.config"), server.requests.length];
    expect(await user.ok(["new", "-a", user.account])).toContain("logged in already");
    expect([user.read("user.config"), server.requests.length]).toEqual([config, requests]);
  },
);

test.each(["webfinger", "host-meta"])(
  "the API host is found by %s, for an internationalised name with a port",
  async (way) => {
    const [site, api, user] = [await newServer({ tls: true }), await newServer({ tls: true }), newUser()];
    const domain = "xn--bcher-kva.social.example.test";
    Object.assign(user.env, interfering({ hosts: { [domain]: ["127.0.0.1"] } }), {
      NODE_EXTRA_CA_CERTS: certificates().authority,
    });
    const finger = `${api.origin}/.well-known/webfinger?resource=`;
    site.fail(
      /webfinger/,
      way === "webfinger" ? { status: 301, body: "", headers: { location: `${finger}acct:me@x` } } : 404,
    );
    site.fail(/host-meta/, {
      body: `<?xml version="1.0"?><XRD><Link rel="lrdd" template="${finger}{uri}"/></XRD>`,
    });
    await user.ok(["new", "-a", `me@Bücher.social.example.test:${site.port}`]);
    user.account = `me@${domain}:${site.port}`;
    expect(user.read("user.config")).toContain(`instance_url=127.0.0.1:${api.port}\n`);
  },
);

test("the limits come from the older instance document when the newer gives a web page, and are refreshed weekly", async () => {
  const { user, server, world } = await setUp({ quirks: { maxCharacters: 20 } });
  server.fail(/v2\/instance/, { body: "<html></html>" });
  await user.ok("sync -r 1");
  world.quirks.maxCharacters = 30;
  await user.ok("sync", { env: interfering({ clockOffset: 6 * DAY }) });
  await expect(user.post("note", "x".repeat(25))).rejects.toThrow("the limit is 20");
  await user.ok("sync", { env: interfering({ clockOffset: 8 * DAY }) });
  await user.post("note", "x".repeat(25));
});

test("a token of someone else, a wrong code and a bad token are refused", async () => {
  const [server, user] = [await newServer(), newUser()];
  const words = ["new", "-a", user.account, "--server", server.origin, "--token-store", "file"];
  expect((await user.run([...words, "--token-stdin"], { input: "nonsense\n" })).stderr).toContain(
    "does not accept that token",
  );
  expect(user.has("")).toBe(false);
  expect((await inTwoSteps(user, server.world, words, "wren")).stderr).toContain("@wren's, not @me's");
  await user.ok("config auth_code wrong");
  expect((await user.run(words)).stderr).toContain("The code was not accepted");
  expect(user.read("user.config")).not.toContain("access_token");
  expect((await inTwoSteps(user, server.world, words)).code).toBe(0);
});

test("a revoked token names --reauthorize, which keeps the queue and the cursors", async () => {
  const { user, world, first } = await setUpSynced();
  world.tokens.clear();
  await user.ok(["queue", "fav", first.id]);
  const { code, stderr } = await user.run("sync");
  expect(code).toBe(1);
  expect(stderr.match(/msync new --reauthorize -a me@example.test/g)).toHaveLength(1);
  await user.ok(["config", "auth_code", authorize(world, await user.ok("new --reauthorize -a me"), "me")]);
  expect(await user.ok("new -a me@example.test")).toContain(DONE);
  await user.ok("sync");
  expect([world.actions, user.bodies()]).toEqual([[`fav ${first.id}`], ["first 1"]]);
});

test("a token that is too narrow stops only what it may not do", async () => {
  const { user, world, first } = await setUpSynced({ scopes: "read write:favourites" });
  await user.ok(["queue", "boost", first.id]);
  await user.ok(["queue", "fav", first.id]);
  const { code, stderr } = await user.run("sync");
  expect([code, user.queue, world.actions]).toEqual([1, [`BOOST ${first.id}`], [`fav ${first.id}`]]);
  expect(stderr).toContain("--reauthorize");
});

test("token_command supplies the token, and no output shows it", async () => {
  const { user, world } = await setUp({ settings: { access_token: "stale" } });
  const token = world.issueToken("me");
  await user.ok(["config", "token_command", `cat ${user.save("secret", `${token}\nlogin: me\n`)}`]);
  const outputs = [
    await user.run("sync -v"),
    await user.run("config showall"),
    await user.run("status --json"),
  ];
  expect(outputs[0].code).toBe(0);
  expect(JSON.stringify(outputs) + user.read("state.json")).not.toMatch(new RegExp(`${token}|stale`));
  await user.ok(["config", "token_command", "echo locked >&2; exit 3"]);
  expect((await user.run("sync")).stderr).toContain("token_command failed with exit code 3. locked");
});

test("the token follows a redirect within the origin, and no other", async () => {
  const [{ user, server, world }, elsewhere] = [await setUpSynced(), await newServer()];
  const redirect = (origin) =>
    server.fail(HOME, ({ url }) => ({
      status: 307,
      body: "",
      headers: { location: origin + url.pathname + url.search },
    }));
  world.backlog("news", 1);
  redirect(elsewhere.origin);
  expect((await user.run("sync -r 1")).stderr).toContain(
    `redirects to ${elsewhere.origin}, which was not followed`,
  );
  expect(elsewhere.connections).toBe(0);
  redirect(server.origin);
  await user.ok("sync -r 1");
  expect(user.bodies()).toEqual(["first 1", "news 1"]);
});

test.each([
  ["with the code that it led to", false],
  ["from a new, short address", true],
])("a login that was begun with many narrow scopes is finished %s", async (_, asksAgain) => {
  const [server, user] = [await newServer(), newUser()];
  const narrow = "read:accounts read:statuses read:notifications read:bookmarks write:statuses";
  const app = { client_id: "old", client_secret: "secret", scopes: narrow };
  server.world.apps = [{ ...app, grant: { code: "code", name: "me", scopes: narrow, challenge: null } }];
  user.addAccount(server.origin, "", { settings: { ...app, code_verifier: "none" } });
  const words = ["new", "-a", user.account, "--token-store", "file"];
  const code = asksAgain ? authorize(server.world, await user.ok(words), "me") : "code";
  await user.ok(["config", "auth_code", code]);
  expect(await user.ok(words)).toContain(DONE);
  expect(user.read("user.config")).toContain(`scopes=${asksAgain ? "read write" : narrow}\n`);
  await user.ok("sync");
});
