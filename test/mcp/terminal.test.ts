import { expect, test } from "vitest";
import { describeWith, offlineUser } from "../support/index.ts";
import { openTerminal } from "../support/terminal.ts";
import { openReader } from "../tui/support.ts";
import { assistantOf } from "./support.ts";

describeWith(["tmux"], "approving on a terminal", () => {
  test("it asks about each, and a yes counts only for what was shown", async () => {
    const user = offlineUser();
    const { propose, call } = await assistantOf(user);
    const [swapped, kept] = [await propose("Harmless"), await propose("Kept"), await propose("Dropped")];
    const terminal = await openTerminal(user, "msync queue approve");
    await terminal.shows(/Harmless.*Queue it/s);
    await call("withdraw_proposal", { id: swapped });
    await propose("Swapped in");
    await terminal.press("y", "Enter");
    await terminal.shows(/withdrawn meanwhile.*Kept.*Queue it/s);
    await terminal.press("y", "Enter");
    await terminal.shows(/Dropped.*Queue it/s);
    await terminal.press("d", "Enter");
    await terminal.shows(/Discarded.*exit 1/s);
    expect(user.queue).toEqual([`POST ${kept}`]);
    expect((await user.ok("queue approve --list")).match(/\| .*/g)).toEqual(["| Swapped in"]);
  });

  test("the reader's outbox shows new proposals, approves one only at its end, and discards", async () => {
    const user = offlineUser();
    const reader = await openReader(user, { command: "msync tui outbox" });
    const { propose } = await assistantOf(user);
    const tall = await propose(`Top${"\n.".repeat(30)}\nBottom`, { visibility: "private" });
    const other = await propose("Other");
    await reader.shows(/outbox 2.*Top/s);
    await reader.after("y", /Bottom.*audience: private.*There is more/s);
    await reader.after("y", `Queue ${tall}?`);
    await reader.after("y", `Queued POST ${tall}`);
    await reader.after("d", `Discard ${other}?`);
    await reader.after("y", `Discarded ${other}`);
    expect([user.queue, await user.ok("queue approve --list")]).toEqual([[`POST ${tall}`], ""]);
  });
});
