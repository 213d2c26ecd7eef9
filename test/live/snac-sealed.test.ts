import { expect, test, vi } from "vitest";
import { describeWith, newUser } from "../support/index.ts";
import { PATIENCE_MS } from "../support/patience.ts";
import { startLossyFront, startSnac } from "../support/snac.ts";

describeWith(["snac"], "against a real snac2 server", () => {
  test("two accounts exchange encrypted messages with every answer lost, and the server never has the text", async () => {
    const snac = await startSnac(["alice", "bob"]);
    const [alice, bob] = [newUser(), newUser()];
    const requests = [];
    const front = await startLossyFront(snac.host, (line, body) => {
      requests.push(`${line} ${body}`);
      return line === "POST /api/v1/statuses";
    });
    for (const [name, user] of Object.entries({ alice, bob })) {
      await snac.logIn(user, name);
      for (const words of [`config instance_url ${front}`, "key new", "key publish", "sync"])
        await user.ok(words);
    }
    // snac takes very long posts, so the limit is lowered to get a thread.
    alice.save(
      alice.path("state.json"),
      alice.read("state.json").replace(/"characters":\d+/, '"characters":500'),
    );
    // snac shows a message from somebody whom one does not follow only in the notifications.
    const arrived = (user) =>
      vi.waitFor(async () => {
        await user.ok("sync");
        expect(user.field("encrypted", "notifications.list")).toEqual(["signature fits a first-seen key"]);
      }, PATIENCE_MS);

    const body = "@bob Rendezvous at the *old* pier :-) <b>Zoë</b> brings leeks.";
    await alice.post("secret", body, "encrypt=true\ncw=Whereabouts");
    await alice.ok("sync");
    await arrived(bob);
    await bob.ok(["gen", "--reply-to", bob.ids("notifications.list").at(-1), "-b", "Understood, captain."]);
    await bob.ok("queue post new_post");
    await bob.ok("sync");
    await arrived(alice);

    const reply = `@alice@${snac.host} Understood, captain.`;
    expect([alice.bodies(), bob.bodies()]).toEqual([[body], [reply]]);
    expect([alice.bodies("notifications.list"), bob.bodies("notifications.list")]).toEqual([[reply], [body]]);
    expect(requests.filter((request) => request.startsWith("POST /api/v1/statuses "))).toHaveLength(3);
    const secrets = "Rendezvous|Whereabouts|leeks|Understood";
    expect(requests.join("\n")).not.toMatch(new RegExp(secrets));
    const found = async (words) => (await alice.exec(["grep", "-rlE", words, snac.folder])).stdout;
    expect([await found(secrets), await found("msync-encrypted")]).toEqual([
      "",
      expect.stringContaining(".json"),
    ]);
  });
});
