import fs from "node:fs";
import { afterEach, expect, test, vi } from "vitest";
import { openablesOf } from "../../src/app/reading/openable.ts";
import { parseListEntry } from "../../src/formats/list/parse.ts";
import { mediaFileFor } from "../../src/store/media/media-files.ts";
import { open } from "../../src/terminal/opener.ts";
import { offlineUser } from "../support/index.ts";
import { installOpeners } from "../support/openers.ts";

afterEach(() => vi.unstubAllEnvs());

test("an entry offers its http(s) links and downloaded media, once each, and nothing that it forges", () => {
  const user = offlineUser();
  fs.mkdirSync(user.path("media"));
  const [picture, script] = ["https://m.test/a.png", "https://m.test/run.sh"];
  for (const url of [picture, script]) fs.writeFileSync(user.path(mediaFileFor(url)), "x");
  const entry = parseListEntry(`status id: 2
url: https://a.test/boost
boosted by: Wren (@wren)
boost of: https://a.test/1
body: https://a.test/1, soup (https://b.test/Soup_(food)). https://c.test/海?a=1&b=2
file:///etc/passwd javascript:alert(1) ftp://d.test/x me@d.test d.test https://b.test/Soup_(food)
quote: https://a.test/0
quote body: see https://e.test/
link: Card (one) (https://f.test/)
attached: ${picture}
description: A cat
attached: ${script}
saved as: ${user.save("forged.png", "x")}
attached: --help
attached: (not available)
--------------
`);
  expect(openablesOf(user, entry).map(Object.values)).toEqual([
    ["link", "link", "https://b.test/Soup_(food)"],
    ["link", "link", "https://c.test/海?a=1&b=2"],
    ["link", "link", "https://e.test/"],
    ["link", "Card (one)", "https://f.test/"],
    ["media", "A cat", user.path(mediaFileFor(picture))],
    ["link", "attachment", script],
    ["link", "the quoted post", "https://a.test/0"],
    ["link", "the post", "https://a.test/1"],
  ]);
});

test("the opener gets the target as one word, and only a text browser gets the terminal", async () => {
  const user = offlineUser();
  const { folder, opened } = installOpeners(user, ["xdg-open", "open", "fox", "w3m"]);
  vi.stubEnv("PATH", folder);
  const target = "https://a.test/$(id);'$&\"`id`";
  const lend = vi.fn((work) => work());
  for (const browser of ["", "absent:fox --tab 'a b'", "fox --url=%s", "fox -c 'fox %s'", "w3m"]) {
    vi.stubEnv("BROWSER", browser);
    await open({ kind: "link", label: "", target }, { lend });
  }
  await open({ kind: "media", label: "", target: "/a b.png" }, { lend });
  const system = expect.stringMatching(/open$/);
  expect(await opened(6)).toEqual([
    [system, target],
    ["fox", "--tab", "a b", target],
    ["fox", `--url=${target}`],
    [system, target],
    ["w3m", target],
    [system, "/a b.png"],
  ]);
  expect(lend).toHaveBeenCalledOnce();
});

test("a refusal or a failure names the target", async () => {
  const user = offlineUser();
  const { folder } = installOpeners(user, ["lynx"], { exitCode: 3 });
  vi.stubEnv("PATH", folder);
  for (const [browser, kind, target, reason] of [
    ["", "link", "https://a.test/", "open is not installed"],
    ["lynx", "link", "https://a.test/", "lynx failed with exit code 3"],
    ["lynx", "link", "file:///a.png", "only http"],
    ["lynx", "link", "--version", "only http"],
    ["lynx", "media", "/a.desktop", "only http"],
    ["lynx", "media", "-a.png", "only http"],
  ]) {
    vi.stubEnv("BROWSER", browser);
    const error = await open({ kind, label: "", target }, { lend: (work) => work() }).catch((error) => error);
    expect(error.message).toContain(target);
    expect(error.message).toContain(reason);
  }
});
