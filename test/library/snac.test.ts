import { expect, test } from "vitest";
import { describeWith, newUser } from "../support/index.ts";
import { startSnac } from "../support/snac.ts";
import { all, open } from "./support.ts";

describeWith(["snac"], "against a real snac2 server", () => {
  test("the library posts a thread, and its client reads it back", async () => {
    const user = newUser();
    await (await startSnac(["alice"])).logIn(user, "alice");
    const { me } = open(user);
    let replyTo;
    for (const text of ["One", "Two", "Three"]) replyTo = (await me.queue.post({ text, replyTo })).replyId;
    const { sent, errors } = await me.sync();
    expect([sent.length, errors]).toEqual([3, []]);

    const client = me.client();
    const wordsOf = (texts) => texts.map((html) => /One|Two|Three/.exec(html)[0]).sort();
    expect([(await client.server()).software, (await client.me()).username]).toEqual(["snac", "alice"]);
    expect((await client.request(`statuses/${sent[1].id}`)).content).toContain("Two");
    expect(
      wordsOf((await all(client.paginate("timelines/home", { limit: 2 }))).map(({ content }) => content)),
    ).toEqual(["One", "Three", "Two"]);
    expect(wordsOf((await client.thread(sent[1].id)).map(({ html }) => html))).toEqual([
      "One",
      "Three",
      "Two",
    ]);
  });
});
