import fs from "node:fs";
import { onTestFinished } from "vitest";
import { newServer } from "../support/index.ts";
import { MSYNC, User } from "../support/user.ts";

const { MSYNC_WINDOWS_NODE, WINEPREFIX, WINEDEBUG, WINEDLLOVERRIDES } = process.env;
export const DRIVE_C = `${WINEPREFIX}/drive_c`;

/** Someone who runs the built program on Node for Windows. */
export class WindowsUser extends User {
  command = [MSYNC_WINDOWS_NODE, MSYNC];
  runs = 0;

  constructor() {
    super();
    Object.assign(this.env, { WINEPREFIX, WINEDEBUG, WINEDLLOVERRIDES });
    onTestFinished(() => this.remove());
  }

  /** Under Wine, Node cannot use the pipes of Linux, so its standard streams are files. */
  exec(words, { input = "", ...options } = {}) {
    const stem = this.save(`streams/${this.runs++}`, input);
    const run = super.exec(
      ["sh", "-c", 'exec wine "$@" <"$0" >"$0.out" 2>"$0.err"', stem, ...words],
      options,
    );
    const read = (ending) => fs.readFileSync(`${stem}.${ending}`, "utf8");
    const done = run.then(({ code }) => ({ code, stdout: read("out"), stderr: read("err") }));
    return Object.assign(done, { child: run.child });
  }
}

/** A user who is logged in to a simulated server. */
export async function setUp() {
  const [server, user] = [await newServer(), new WindowsUser()];
  user.addAccount(server.origin, server.world.issueToken("me"));
  return { server, world: server.world, user };
}
