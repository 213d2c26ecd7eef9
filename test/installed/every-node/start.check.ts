import fs from "node:fs";
import { expect, test } from "vitest";
import { newServer } from "../../support/index.ts";
import { behindNginx } from "../../support/nginx.ts";
import { authorize } from "../../support/server/login-routes.ts";
import { PACKAGE, userOfInstallation } from "../support.ts";

const NO_WARNING = expect.not.stringMatching(/^\(node:\d+\)/m);

test("it logs in and syncs through nginx over HTTP/2, also as its own relay, on this test's Node and without warnings", async () => {
  const [user, server] = [userOfInstallation(), await newServer()];
  const nginx = await behindNginx(server, user);
  const report = user.save("report.cjs", 'require("fs").writeFileSync("version", process.version);');
  user.env.NODE_OPTIONS = `--require ${report}`;
  const ok = async (words, input) => {
    const { code, stdout, stderr } = await user.run(words, { input });
    expect([code, stderr], words).toEqual([0, NO_WARNING]);
    return stdout;
  };
  const { world } = server;
  const post = world.post("wren", "Ahoy");

  const login = `new -a me@${server.origin} --token-store file`;
  await ok(`config auth_code ${authorize(world, await ok(login), "me")}`);
  await ok(login);
  await ok(`queue fav ${post.id}`);
  await ok("queue unblock far.test");
  await ok("queue post -", "Ashore");
  await ok("sync");
  expect([world.user("me").favs.size, world.textsBy("me")]).toEqual([1, ["Ashore"]]);
  for (const words of ["read", "search hoy"]) expect(await ok(words)).toContain("Ahoy");
  expect(nginx.requests()).toContain("HTTP/2.0 GET /api/v1/timelines/home 200");
  await ok(["config", "relay_command", "msync relay"]);
  await ok("queue post -", "Relayed");
  await ok("sync");
  expect(user.bodies()).toEqual(["Ahoy", "Ashore", "Relayed"]);
  expect(fs.readFileSync(`${user.home}/version`, "utf8")).toBe(process.version);
});

test.each([
  ["program", "dist"],
  ["library", "dist/library"],
])("every chunk of the %s loads", async (_, folder) => {
  const user = userOfInstallation();
  // The other files are entries, which set to work when they are loaded.
  const chunks = fs.readdirSync(`${PACKAGE}/${folder}`).filter((name) => /-[\w-]{8}\.c?js$/.test(name));
  expect(chunks).not.toEqual([]);
  const code = "for (const file of process.argv.slice(2)) await import(file);";
  const paths = chunks.map((name) => `${PACKAGE}/${folder}/${name}`);
  expect(await user.exec(["node", user.save("load.mjs", code), ...paths])).toEqual({
    code: 0,
    stdout: "",
    stderr: "",
  });
});
