import fs from "node:fs";
import path from "node:path";
import { expect, test, vi } from "vitest";
import { describeWith, newUser } from "../support/index.ts";
import { PATIENCE_MS } from "../support/patience.ts";
import { startSnac } from "../support/snac.ts";

describeWith(["snac"], "against a real snac2 server", () => {
  test("follows and lists reach the CSV files, and what snac lacks is told once", async () => {
    const snac = await startSnac(["alice", "bob"]);
    const [alice, bob] = [newUser(), newUser()];
    await snac.logIn(alice, "alice");
    await snac.logIn(bob, "bob");
    await alice.ok(["queue", "follow", `http://${snac.host}/bob`]);
    await alice.ok("sync");

    const authorization = `Bearer ${(await alice.ok("config access_token")).trim()}`;
    const api = (endpoint, body) =>
      fetch(`http://${snac.host}/api/v1/${endpoint}`, {
        method: body ? "POST" : "GET",
        headers: { authorization, "content-type": "application/json" },
        body: JSON.stringify(body),
      });
    const me = await (await api("accounts/verify_credentials")).json();
    const friend = await vi.waitFor(async () => {
      const follows = await (await api(`accounts/${me.id}/following`)).json();
      expect(follows).toHaveLength(1);
      return follows[0];
    }, PATIENCE_MS);
    const list = await (await api("lists", { title: "Friends" })).json();
    await api(`lists/${list.id}/accounts`, { account_ids: [friend.id] });

    await alice.ok("config archive people on");
    expect(await alice.run("sync")).toMatchObject({
      code: 0,
      stderr: expect.stringContaining("mutes, blocks, blocked domains and followers cannot be archived"),
    });
    expect((await alice.run("sync --refresh")).stderr).not.toContain("cannot be archived");
    await alice.ok("export out --format csv");
    const read = (name) => fs.readFileSync(path.join(alice.home, "out", name), "utf8");
    expect(read("following_accounts.csv")).toContain(`\nbob@${snac.host},true,false,\n`);
    expect(read("lists.csv")).toBe(`Friends,bob@${snac.host}\n`);
  });
});
