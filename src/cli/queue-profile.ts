import { prepareAvatar } from "../app/queue/avatar.ts";
import { queueProfile } from "../app/queue/profile.ts";
import { parseField } from "../formats/account/profile-change.ts";
import { accountOf } from "./support/account.ts";
import type { Call } from "./support/command.ts";
import { printError } from "./support/print.ts";
import { isTerminal } from "./support/terminal.ts";

export async function changeProfile(call: Call): Promise<void> {
  const change = {
    name: call.text("name"),
    bio: call.text("bio"),
    fields: call.list("field").map(parseField),
  };
  const account = accountOf(call);
  const file = call.text("avatar");
  const avatar = file === undefined ? undefined : await prepareAvatar(account, file);
  queueProfile(account, change, avatar);
  if (avatar?.outcome && isTerminal(2)) printError(`${file}: ${avatar.outcome}.`);
}
