import { test } from "vitest";
import { describeWith, offlineUser } from "../support/index.ts";
import { append, numbered, openReader } from "./support.ts";

// The bundle has only parts of terminal-kit, and each kind of terminal reaches other ones.
describeWith(["tmux"], "the reader", () => {
  test.each(["linux", "xterm", "xterm-256color", "rxvt", "konsole-256color", "eterm-color", "vt100"])(
    "draws and takes keys with TERM=%s",
    async (kind) => {
      const user = offlineUser();
      append(user, "home.list", numbered(2));
      const reader = await openReader(user, {
        command: `env -u TMUX -u TERM_PROGRAM TERM=${kind} msync tui`,
      });
      await reader.selects("post 1.");
      await reader.press("Down");
      await reader.selects("post 2.");
    },
  );
});
