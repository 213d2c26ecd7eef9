import fs from "node:fs";
import { expect, test } from "vitest";
import { ROOT } from "../../src/cli/definitions/index.ts";
import {
  describeWith,
  HOME,
  interfering,
  newServer,
  newUser,
  offlineUser,
  setUpSynced,
} from "../support/index.ts";
import { authorize } from "../support/server/login-routes.ts";
import { installCommands, openTerminal } from "../support/terminal.ts";
import { PROJECT } from "../support/user.ts";

const pathsBelow = (command, path = []) => [
  path,
  ...(command.subcommands ?? [])
    .filter(({ hidden }) => !hidden)
    .flatMap((sub) => pathsBelow(sub, [...path, sub.name])),
];

test("every command's help has examples and fits 80 columns", async () => {
  const user = newUser();
  for (const path of pathsBelow(ROOT)) {
    const help = await user.ok([...path, "--help"]);
    expect(help).toMatch(new RegExp(`^Usage: ${["msync", ...path].join(" ")} [\\s\\S]*\nExamples:\n  \\S`));
    expect(help.split("\n").filter((line) => line.length > 80)).toEqual([]);
  }
});

describeWith(["man"], "the man page", () => {
  test("renders without warnings and has every command", async () => {
    const { stdout, stderr } = await newUser().exec(["man", "--warnings", "-l", `${PROJECT}/dist/msync.1`], {
      env: { MANWIDTH: "100" },
    });
    expect(stderr).toBe("");
    for (const path of pathsBelow(ROOT)) expect(stdout).toContain(["msync", ...path].join(" "));
    expect(stdout).toMatch(/POST FORMAT[\s\S]*poll_expires=[\s\S]*FILES[\s\S]*sync\.queue/);
  });

  test("qpost has one too", async () => {
    const { stdout, stderr } = await newUser().exec(["man", "--warnings", "-l", `${PROJECT}/dist/qpost.1`]);
    expect([stderr, stdout]).toEqual(["", expect.stringMatching(/--edit[\s\S]*--account[\s\S]*POST FORMAT/)]);
  });
});

const SHELLS = {
  bash: ["bash --norc", "source <(msync completion bash)"],
  zsh: ["zsh -f", "autoload -U compinit; compinit -u -D; source <(msync completion zsh)"],
  fish: ["fish --no-config --private", "set fish_autosuggestion_enabled 0; msync completion fish | source"],
};

describeWith(["tmux", ...Object.keys(SHELLS)], "completion", () => {
  test.each(Object.keys(SHELLS))(
    "a Tab in %s completes commands, flags, values, accounts, settings, posts and files",
    async (shell) => {
      const user = offlineUser({ "pull_tag:tides": "oldest_first" });
      await user.post("plain note", "Hello");
      user.save("pier photo.png", "");
      const terminal = await openTerminal(user, SHELLS[shell][0], { columns: 200 });
      await terminal.type(`${SHELLS[shell][1]}; echo rea''dy\n`);
      await terminal.shows(/^ready/m);
      const completions = {
        "msync qu": "msync queue",
        "msync q book": "msync q bookmark",
        "msync sync --max-w": "--max-wait",
        "msync gen --privacy=unl": "--privacy=unlisted",
        "msync sync -a me@ex": "-a me@example.test",
        "msync config hide_b": "config hide_boosts",
        "msync config media pre": "media previews",
        "msync read tag:t": "read tag:tides",
        "msync queue remove post pla": "post plain\\ note",
        "qpost -f pie": "-f pier\\ photo.png",
      };
      for (const [typed, completed] of Object.entries(completions)) {
        await terminal.type(`${typed}\t`);
        await terminal.shows(completed);
        await terminal.type("\x15");
      }
    },
  );
});

function editorThat(user, script) {
  return {
    VISUAL: `'${user.save("my editor", `#!/bin/sh\n[ "$1" = --wait ] || exit 9\n${script}\n`, 0o755)}' --wait`,
  };
}

test("qpost queues what the editor leaves, drops an empty draft and keeps a refused one", async () => {
  const user = offlineUser();
  installCommands(user);
  const qpost = (script, ...words) => user.exec(["qpost", ...words], { env: editorThat(user, script) });
  expect((await qpost('echo Hello >>"$2"', "-a", "me", "--cw", "greeting")).stdout).toContain(
    "Queued new_post",
  );
  expect(user.read("queuedposts/new_post")).toMatch(/^cw=greeting\n[\s\S]*\nHello$/);
  expect(await qpost("true")).toMatchObject({
    code: 0,
    stderr: "The draft is empty, so nothing was queued.\n",
  });
  expect(fs.readdirSync(user.path("drafts"))).toEqual([]);
  for (const script of ['echo "visibility=drect\n---\nPrecious" >"$2"', 'echo Precious >>"$2"; exit 1']) {
    const { code, stderr } = await qpost(script);
    expect([code, fs.readFileSync(/(\S+)\n$/.exec(stderr)[1], "utf8")]).toEqual([
      1,
      expect.stringContaining("Precious"),
    ]);
  }
  await user.exec(["sh", "-c", `. "${PROJECT}/scripts/quickpost.sh"; qpost -b Sourced`], {
    env: { EDITOR: "true" },
  });
  expect(user.queue).toEqual(["POST new_post", "POST new_post.1"]);
});

describeWith(["tmux", "less"], "on a terminal", () => {
  test("qpost offers the editor again", async () => {
    const user = offlineUser();
    Object.assign(
      user.env,
      editorThat(user, 'if grep -q drect "$2"; then echo Mended >"$2"; else echo visibility=drect >"$2"; fi'),
    );
    const terminal = await openTerminal(user, "qpost");
    await terminal.shows("Edit it again?");
    await terminal.type("\n");
    await terminal.shows(/Queued new_post.*\nnew_post: your default visibility\nexit 0/);
  });

  test("new asks for the code", async () => {
    const [server, user] = [await newServer(), newUser()];
    const terminal = await openTerminal(
      user,
      `msync new -a me@example.test --server ${server.origin} --token-store file`,
    );
    await terminal.type(`${authorize(server.world, await terminal.shows("Paste the code here"), "me")}\n`);
    await terminal.shows(/Done! .*\nexit 0/);
  });

  test("sync counts a rate limit down, and leaves only its summary", async () => {
    const { user, server } = await setUpSynced();
    server.fail(HOME, { status: 429, json: {}, headers: { "retry-after": 4 } });
    const [clockFile, start] = [user.save("clock", ""), Math.floor(Date.now() / 1000)];
    const setClock = (seconds) => fs.utimesSync(clockFile, start, start + seconds);
    setClock(0);
    Object.assign(user.env, interfering({ clockFile }));
    const terminal = await openTerminal(user, "msync sync");
    await terminal.shows("rate limited, going on in 4 s");
    setClock(3);
    await terminal.shows("rate limited, going on in 1 s");
    setClock(4);
    expect((await terminal.shows("exit 0")).replace(/ +$/gm, "").trim()).toBe(
      "me@example.test: sent 0, received 0\nexit 0",
    );
  });

  test("read wraps and colours through the pager", async () => {
    const { user, world } = await setUpSynced();
    world.post("wren", "harbour ".repeat(12));
    await user.ok("sync");
    const terminal = await openTerminal(
      user,
      "PAGER='tee paged | less' msync read --peek; NO_COLOR=1 PAGER='cat >plain' msync read",
      { columns: 50 },
    );
    expect(await terminal.shows("exit 0")).toMatch(/^ {2}(harbour ){5}harbour *\n {2}harbour/m);
    expect(
      ["paged", "plain"].map((name) => fs.readFileSync(`${user.home}/${name}`, "utf8").includes("\x1b[")),
    ).toEqual([true, false]);
    expect(await user.ok("read")).toBe("");
  });
});
