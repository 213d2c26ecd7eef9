import { expect, test } from "vitest";
import { describeWith, newUser } from "../support/index.ts";
import { syncReport } from "../support/outbox.ts";
import { startLossyFront, startSnac } from "../support/snac.ts";

describeWith(["snac"], "against a real snac2 server", () => {
  test("pins and lists arrive though every answer is lost, and what it cannot do is held", async () => {
    const [snac, alice] = [await startSnac(["alice", "bob"]), newUser()];
    await snac.logIn(alice, "alice");
    await alice.post("first", "Ashore.");
    await alice.ok("sync");
    const [[id], bob] = [alice.ids(), `bob@${snac.host}`];
    const read = async (path) => {
      const authorization = `Bearer ${/access_token=(.*)/.exec(alice.read("user.config"))[1]}`;
      return (await fetch(`http://${snac.host}/api/v1/${path}`, { headers: { authorization } })).json();
    };
    const front = await startLossyFront(snac.host, (line) => /^POST .*(pin|lists|accounts)$/.test(line));
    await alice.ok(["config", "instance_url", front]);
    const lacking = [`mute-thread ${id}`, "block spam.example", `mute ${bob} --for 1h`, `reject ${bob}`];
    for (const line of [`pin ${id}`, `list Crew ${bob}`, ...lacking]) await alice.ok(`queue ${line}`);
    const report = await syncReport(alice, "--send-only");
    expect(report, report.said).toMatchObject({ sent: { length: 2 }, held: { length: 4 } });
    expect(report.said).toMatch(/cannot block domains/);
    const lists = await read("lists");
    const members = () => read(`lists/${lists[0].id}/accounts`);
    expect([(await read(`statuses/${id}`)).pinned, lists.length, (await members()).length]).toEqual([
      true,
      1,
      1,
    ]);

    // snac answers this with an empty 200, whether or not it takes the account out.
    await alice.ok(`queue unlist Crew ${bob}`);
    const { sent } = await syncReport(alice, "--send-only --retries 1");
    expect([sent, await members()]).toEqual([[`UNLIST "Crew" ${bob}`], []]);
  });
});
