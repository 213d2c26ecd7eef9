import { expect, test } from "vitest";
import { offlineUser, setUpSynced } from "../support/index.ts";
import { Streaming } from "../support/server/streaming.ts";
import { all, library, open, runProgram } from "./support.ts";

test("a loop over stream() hears of a mention, and its answer is sent", async () => {
  const { server, user, world } = await setUpSynced();
  const [streaming, { me }, stop] = [new Streaming(server), open(user), new AbortController()];
  let hasAsked = false;
  for await (const round of me.stream({ only: ["notifications"], signal: stop.signal })) {
    if (round.reasons.includes("stream") && !hasAsked) {
      hasAsked = true;
      world.notify("mention", "wren", world.post("wren", "@me Ping"));
      streaming.emit("user:notification", "notification");
    }
    for await (const { id } of me.read("notifications")) await me.queue.post({ replyTo: id, text: "Pong" });
    if (round.sent.length > 0) stop.abort();
  }
  expect([world.textsBy("me"), streaming.handshakes[0].url]).toEqual([
    [expect.stringContaining("Pong")],
    "/api/v1/streaming?stream=user%3Anotification",
  ]);
});

test.each(["await rounds.return()", ""])(
  "with %j at its end, a program that streamed exits as it was",
  async (end) => {
    const { server, user } = await setUpSynced({ tls: true });
    new Streaming(server);
    const outcome = await runProgram(
      user,
      `import { openAccount } from "msync-ts";
    const rounds = openAccount().stream()[Symbol.asyncIterator]();
    while (!(await rounds.next()).value.streaming);
    ${end};
    console.log(Object.getOwnPropertySymbols(globalThis).map(String).filter((name) => /undici/.test(name)));`,
    );
    expect(outcome).toEqual({ code: 0, stdout: "[]\n", stderr: "" });
  },
);

test.each([{ maxBytes: 5 }, { pollSeconds: 0 }, { send: false, receive: false }])(
  "stream(%j) is refused",
  (options) => expect(all(open(offlineUser()).me.stream(options))).rejects.toBeInstanceOf(library.UsageError),
);
