import { expect, test, vi } from "vitest";
import { describeWith, newUser, PNG } from "../support/index.ts";
import { PATIENCE_MS } from "../support/patience.ts";
import { startSnac } from "../support/snac.ts";

async function aliceAndBob() {
  const snac = await startSnac(["alice", "bob"]);
  const [alice, bob] = [newUser(), newUser()];
  await snac.logIn(alice, "alice");
  await snac.logIn(bob, "bob");
  const aliceAsBobSeesHer = async () => {
    await bob.ok(["queue", "whois", alice.account]);
    await bob.ok("sync -s");
    return bob.read(`fetched/whois/${alice.account.replace(":", "%3A")}.list`);
  };
  return { snac, alice, bob, aliceAsBobSeesHer };
}

describeWith(["snac"], "profiles on a real snac2 server", () => {
  test("a profile is changed piece by piece, looked up and searched for", async () => {
    const { snac, alice, bob, aliceAsBobSeesHer } = await aliceAndBob();
    const key = `k1:${"aB3+/_-".repeat(21)}==`;
    alice.save("me.png", PNG);
    const fields = ["--field", "Port=Horta & <Faial>", "--field", "Phone=1"];
    await alice.ok([
      "queue",
      "profile",
      "--name",
      "Alïce",
      "--bio",
      "At sea.\nBack soon.",
      "--avatar",
      "me.png",
      ...fields,
    ]);
    await alice.post("soup", "Leeks again. #soup");
    await alice.ok("sync -s");
    await alice.ok(["queue", "profile", "--field", `Key=${key}`, "--field", "Phone="]);
    await alice.ok("sync -s");

    const text = await aliceAsBobSeesHer();
    expect(text).toContain(`body: At sea.\nBack soon.\n\nPort = Horta & <Faial>\nKey = ${key}\n-----`);
    expect(text).toMatch(/^author: Alïce .*\ndetail: .*neither follows the other[\s\S]*Leeks again/m);
    const { avatar } = await (await fetch(`http://${snac.host}/api/v1/accounts/lookup?acct=alice`)).json();
    expect(Buffer.from(await (await fetch(avatar)).arrayBuffer())).toEqual(PNG);

    await bob.ok(["queue", "search", `@${alice.account}`]);
    await bob.ok("sync -s");
    expect(await bob.ok(["search", `@${alice.account}`])).toContain(
      `found by searching for @${alice.account}`,
    );
    await vi.waitFor(async () => {
      await alice.ok("queue search soup");
      expect((await alice.run("sync -s")).stderr).toContain("1 post, 0 accounts and 1 hashtag");
    }, PATIENCE_MS);
    expect(await alice.ok("search soup")).toContain("Leeks again");

    await alice.ok("queue profile --field Key= --field Port=");
    expect((await alice.run("sync -s")).stderr).toContain('has kept the field "Key"');
  });

  test("fields that were saved on the web pages are never damaged", async () => {
    const { snac, alice, aliceAsBobSeesHer } = await aliceAndBob();
    await snac.postOnTheWeb("alice", { name: "Alice", metadata: "Port=Horta" }, "user-setup");
    await alice.ok("queue profile --bio Hello");
    await alice.ok("sync -s");
    await alice.ok("queue profile --field Key=abc");
    const { code, stderr } = await alice.run("sync -s");
    const text = await aliceAsBobSeesHer();
    expect(text).toContain("body: Hello\n\nPort = Horta\n");
    // Later versions than 2.75 give the text of such fields, and then the change goes through.
    expect(code === 0 ? text : stderr).toContain(code === 0 ? "Key = abc" : "does not give the text");
  });
});
