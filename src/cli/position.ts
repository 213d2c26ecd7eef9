import { linePosition, movePosition } from "../app/reading/line-position.ts";
import { chooseTimeline } from "../app/reading/timelines.ts";
import { shownName } from "../model/timeline.ts";
import { accountOf } from "./support/account.ts";
import type { Call } from "./support/command.ts";
import { print, printJson } from "./support/print.ts";

export function position(call: Call): void {
  const line = call.number("line", { min: 1 });
  const account = accountOf(call);
  const timeline = chooseTimeline(account, call.words[0] ?? "home");
  movePosition(account, timeline, { to: call.text("to"), past: call.text("past"), line });
  const now = linePosition(account, timeline);
  if (call.flag("json")) {
    printJson({ account: account.name, folder: account.path(), timeline: shownName(timeline), ...now });
  } else {
    print(`${now.path}:${now.line}`);
  }
}
