import { expect, test } from "vitest";
import { deliver, newCorrespondent, seal, setUpKeyed, signedLetter } from "../encryption/support.ts";
import { describeWith } from "../support/index.ts";
import { openReader } from "./support.ts";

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
});
