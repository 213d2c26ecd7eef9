import { expect, test } from "vitest";
import { deliver, newCorrespondent, seal, setUpKeyed, signedLetter } from "../encryption/support.ts";
import { describeWith, offlineUser } from "../support/index.ts";
import { append, entry, eventually, numbered, openReader, unreadOf } from "./support.ts";

describeWith(["tmux"], "the reader", () => {
  test("shows how far an encrypted message can be believed, and encrypts the reply", async () => {
    const { user, world, key } = await setUpKeyed();
    const zoe = await newCorrespondent(world, "zoe@far.test");
    await user.ok("read");
    deliver(world, zoe.name, await seal(signedLetter(zoe), key));
    await user.ok("sync");
    user.env.EDITOR = user.save("editor", `#!/bin/sh\nprintf 'See you.' >>"$1"\n`, 0o700);
    const reader = await openReader(user);
    await reader.shows(/The pier at nine\.\n▌ +direct · encrypted: signature fits a first-seen key/);
    await reader.after("r", /queued: reply/);
    expect(user.queue).toEqual([expect.stringMatching(/^ENCRYPT /)]);
  });

  test("a message that has become whole is unread again, and its conversation shows the text", async () => {
    const user = offlineUser();
    const message = (verdict, body) =>
      entry(5, body, { visibility: "direct" }).replace("author:", `encrypted: ${verdict}\nauthor:`);
    const incomplete = message("incomplete: 1 of its 2 parts has come", "AAAA");
    append(user, "dm.list", numbered(1), incomplete);
    const reader = await openReader(user);
    await reader.after("C", /1 unread/);
    await reader.type("R");
    await eventually(async () => expect(await unreadOf(user)).toEqual({ dms: 1 }));
    append(user, "dm.list", message("signature fits a checked key", "The pier at nine."), incomplete);
    expect(await unreadOf(user)).toEqual({ dms: 2 });
    await reader.shows(/1 unread[\s\S]*Wren: The pier at nine/);
    await reader.after("\r", /thread[\s\S]*The pier at nine[\s\S]*signature fits/);
  });
});
