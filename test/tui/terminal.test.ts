import fs from "node:fs";
import stringWidth from "string-width";
import { expect, test } from "vitest";
import { describeWith, offlineUser } from "../support/index.ts";
import { append, entry, eventually, numbered, openReader, unreadOf } from "./support.ts";

const JAPANESE = "今朝の港はとても静かです。👩‍👩‍👧 漁船が帰ってきました。".repeat(3);
/** Records the terminal's settings before and after, and the reader's process id. */
const WATCHED =
  "stty -g >before; sh -c 'echo $$ >pid; exec msync tui'; code=$?; stty -g >after; (exit $code)";

describeWith(["tmux", "ps"], "the reader's terminal", () => {
  test("wraps CJK and emoji at 40 columns without losing a character, and again after a resize", async () => {
    const user = offlineUser();
    append(
      user,
      "home.list",
      entry(1, JAPANESE, {
        author: `${"港のはる🌅".repeat(9)} (@haru@a-very-long-name-of-a-server.example.test)`,
      }),
    );
    for (const name of ["notifications", "bookmarks", "favourites"])
      append(user, `${name}.list`, numbered(1));
    const reader = await openReader(user, { columns: 40 });
    const isWhole = async (columns) => {
      const lines = (await reader.screen()).split("\n");
      expect(lines.join("").replace(/[▌\s]/g, "")).toContain(JAPANESE.replaceAll(" ", ""));
      const widest = Math.max(...lines.slice(1, 15).map((line) => stringWidth(line.trimEnd())));
      expect([widest <= columns, widest > columns - 12]).toEqual([true, true]);
    };
    await isWhole(40);
    await reader.after("O", /^ ‹.*outbox/);
    await reader.type("1");
    await reader.tmux("resize-window", "-x", "70", "-y", "20");
    await eventually(() => isWhole(70));
  });

  test("sends no colour under NO_COLOR, and nobody's escapes", async () => {
    const user = offlineUser();
    user.env.NO_COLOR = "1";
    const evil = "\x1b]2;owned\x07\x1b[31mred\x9b2J ^r%s";
    append(
      user,
      "home.list",
      entry(1, evil, {
        author: `${evil} (@evil)`,
        after: `attached: https://example.test/a.png\ndescription: ${evil}\n`,
      }),
      entry(2, "x", { before: `reply to: 1\ncw: ${evil}\n`, visibility: "direct" }),
    );
    const reader = await openReader(user);
    await reader.after("f", /queued: fav/);
    expect(await reader.screen()).toContain("]2;owned[31mred2J ^r%s");
    expect(await reader.screen("-e")).not.toMatch(/.\[(3[0-8]|9[0-7])[;m](?!red)/);
    expect(await reader.tmux("display", "-p", "#{pane_title}")).not.toContain("owned");
  });

  test("redraws only what has changed", async () => {
    const user = offlineUser();
    append(
      user,
      "home.list",
      ...Array.from({ length: 40 }, (_, index) =>
        entry(index + 1, `post ${index + 1}. ${"words ".repeat(10)}`),
      ),
    );
    const reader = await openReader(user);
    await reader.after("j".repeat(10), /home 30/);
    await reader.tmux("pipe-pane", `cat >${user.home}/output`);
    const scrolled = await reader.after("jk", /home 29[\s\S]*▌.*post 11\./);
    await reader.after("?", /Moving/);
    const output = await eventually(() => {
      const [sent, rest] = fs.readFileSync(`${user.home}/output`, "utf8").split(" keys ");
      expect(rest).toBeDefined();
      return sent;
    });
    expect(output.match(/post \d+/g)).toEqual(["post 13"]);
    await reader.after("q", /home 29/);
    await reader.press("C-l");
    await eventually(async () => expect(await reader.screen()).toBe(scrolled));
  });

  test("takes neither pasted text nor half a key for keys", async () => {
    const user = offlineUser();
    append(user, "home.list", numbered(2), entry(3, "Grüße"));
    const reader = await openReader(user);
    await reader.tmux("set-buffer", "a fab mob");
    await reader.tmux("paste-buffer", "-p");
    // Ctrl-Down in two pieces, a byte that is no UTF-8, and an ü in two pieces.
    for (const bytes of ["1b 5b 31 3b", "35 42", "bc", "2f 67 72 c3", "bc 0d"])
      await reader.tmux("send-keys", "-H", ...bytes.split(" "));
    await reader.shows(/search: grü[\s\S]*1 post found/);
    expect(user.queue).toEqual([]);
  });

  test.each([
    ["q", 0],
    ["C-c", 0],
    ["SIGTERM", 143],
    ["SIGINT", 130],
    ["SIGHUP", 129],
    ["SIGQUIT", 131],
    ["a crash", 1],
  ])("is as it was after %s, and the position is saved", async (ending, code) => {
    const user = offlineUser();
    append(user, "home.list", numbered(3));
    user.env.NODE_OPTIONS = `--require ${user.save("crash.cjs", 'process.on("SIGUSR2", () => { throw new Error("broken"); });')}`;
    const reader = await openReader(user, { command: `echo earlier; ${WATCHED}` });
    await reader.after("j", /home 2/);
    const home = (name) => fs.readFileSync(`${user.home}/${name}`, "utf8");
    if (ending.length <= 3) await reader.press(ending);
    else process.kill(Number(home("pid")), ending.startsWith("SIG") ? ending : "SIGUSR2");
    expect(await reader.shows(new RegExp(`exit ${code}`))).toMatch(
      ending === "a crash" ? /^earlier\nmsync: broken\nexit/ : /^earlier\nexit/,
    );
    expect(await reader.tmux("display", "-p", "#{alternate_on} #{cursor_flag} #{wrap_flag}")).toBe("0 1 1\n");
    expect([home("after"), await unreadOf(user)]).toEqual([home("before"), { home: 2 }]);
  });

  test("saves the position and ends when its terminal vanishes", async () => {
    const user = offlineUser();
    append(user, "home.list", numbered(3));
    const reader = await openReader(user, { command: WATCHED });
    await reader.after("j", /home 2/);
    const pid = fs.readFileSync(`${user.home}/pid`, "utf8").trim();
    await reader.tmux("kill-server");
    // It may linger as a zombie, where nothing reaps orphans.
    await eventually(async () =>
      expect((await user.exec(["ps", "-o", "stat=", "-p", pid])).stdout).toMatch(/^(Z.*)?\s*$/),
    );
    expect(await unreadOf(user)).toEqual({ home: 2 });
  });

  test("goes to the background with Ctrl-Z, and comes back", async () => {
    const user = offlineUser();
    append(user, "home.list", numbered(3));
    const reader = await openReader(user, {
      command: "bash --norc -ic 'msync tui; echo stopped; read line; fg'",
    });
    await reader.press("C-z");
    await reader.shows(/stopped/);
    await reader.after("\r", /post 1\./);
    await reader.after("j", /home 2/);
  });
});
