import fs from "node:fs";
import { RELAY } from "../support/user.ts";

export const VIA_RELAY = { relay_command: RELAY };

/** Makes the user's next pipe fail after so many bytes. Returns a function that says whether it has. */
export function cutAfter(user, direction, bytes, ending = "end") {
  const mark = `${user.home}/was-cut`;
  fs.rmSync(mark, { force: true });
  const command = `${process.execPath} ${import.meta.dirname}/cutting-pipe.cjs ${direction} ${bytes} ${ending} ${mark} ${RELAY}`;
  fs.appendFileSync(user.path("user.config"), `relay_command=${command}\n`);
  return () => fs.existsSync(mark);
}
