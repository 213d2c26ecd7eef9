import fs from "node:fs";
import { describe, expect, test } from "vitest";
import { readMessage, streamUrl, subscriptionsFor } from "../../src/mastodon/stream.ts";
import { timelineOf } from "../../src/model/timeline.ts";
import { describeWith, HOUR, interfering, newServer, newUser } from "../support/index.ts";
import { Streaming } from "../support/server/streaming.ts";
import { freePort, startListener, startSnac } from "../support/snac.ts";
import { asked, setUpStreaming, startFollowing, startListening, until } from "./support.ts";

test.each([
  ["mastodon", ["direct", "hashtag:tea", "list:7", "user"], ["bookmarks"]],
  ["gotosocial", ["direct", "list:7", "user"], ["bookmarks", "tea"]],
  ["akkoma", ["direct", "user"], ["7", "bookmarks", "tea"]],
])("on %s an event fetches its timeline alone, and the rest is polled", async (flavour, streams, polled) => {
  const context = await setUpStreaming({ flavour });
  const { server, user, world, streaming, pass } = context;
  world.lists.push({ id: "7", title: "Crew", members: ["zoe"] });
  for (const name of ["dms", "list:Crew", "tag:tea"]) {
    fs.appendFileSync(user.path("user.config"), `pull_${name}=oldest_first\n`);
  }
  const run = await startListening(context, "--poll 20s");
  await until(() => streaming.streams.length === streams.length);
  expect([streaming.streams.sort(), streaming.handshakes.map(({ url }) => url)]).toEqual([
    streams,
    ["/api/v1/streaming?stream=user"],
  ]);

  world.post("wren", "News");
  streaming.emit("user", "update", { id: "1", content: "Only in the stream" });
  expect(await run.round("event")).toMatchObject({ streaming: true, received: { home: 1 } });
  expect([asked(server), user.bodies()]).toEqual([["home"], ["first 1", "News"]]);
  pass(20_000);
  await run.round("poll");
  expect(asked(server)).toEqual(polled);
  expect([(await run.stop()).code, user.has(".sync.lock"), user.has(".round.lock")]).toEqual([
    0,
    false,
    false,
  ]);
});

test("a burst is two rounds, and a hook hears of the notification in it", async () => {
  const context = await setUpStreaming();
  const { user, world, streaming, pass } = context;
  user.save(user.path("hooks/on-notification"), "#!/bin/sh\ncat >>events\n", 0o755);
  const run = await startListening(context);
  streaming.emit("user");
  await run.round("event");
  for (let count = 0; count < 300; count++) streaming.emit("user", "update", world.post("wren", "More").id);
  world.notify("mention", "wren", world.post("wren", "@me Hello"));
  streaming.emit("user", "notification");
  await streaming.ping();
  pass(2000);
  expect((await run.round("event")).received).toEqual({ home: 301, notifications: 1 });
  expect([run.rounds().length, JSON.parse(user.read("events")).length]).toEqual([4, 1]);
});

test("nothing is missed across a cut, a dead socket or a sleep", async () => {
  const context = await setUpStreaming();
  const { user, world, streaming, pass } = context;
  const run = await startListening(context, "--timeout 20");
  world.post("wren", "During the cut");
  streaming.cut();
  await run.says(/has closed it/);
  pass(2000);
  expect((await run.round("stream")).received.home).toBe(1);

  streaming.answersPings = false;
  const [client] = streaming.clients;
  // Each step is shorter than a sleep. A fav's round shows that the follower has seen the step.
  const step = async (ms) => {
    pass(ms);
    await user.ok(["queue", "fav", context.first.id]);
    await run.round("queue");
  };
  for (const ms of [25_000, 25_000]) await step(ms);
  await until(() => client.pings === 1);
  world.post("wren", "Behind the dead socket");
  pass(20_000);
  await run.says(/has gone silent/);
  pass(2000);
  expect((await run.round("stream")).received.home).toBe(1);

  world.post("wren", "While asleep");
  pass(HOUR);
  expect((await run.round("wake")).received.home).toBe(1);
  await until(() => streaming.handshakes.length === 4);
  expect(user.bodies().slice(1)).toEqual(["During the cut", "Behind the dead socket", "While asleep"]);
});

test("a refused subscription has everything polled", async () => {
  const context = await setUpStreaming();
  const run = await startListening(context, "--poll 10s");
  for (const { socket } of context.streaming.clients) socket.send('{"error":"Not authorized","status":401}');
  await context.streaming.ping();
  context.pass(10_000);
  expect(Object.keys((await run.round("poll")).received)).toContain("home");
});

describe("the token", () => {
  test("goes to another host if the server names it, but not after a redirect or without TLS", async () => {
    const context = await setUpStreaming({ tls: true });
    const { user, world, streaming, pass } = context;
    const plain = new Streaming(await newServer(), world);
    let run = startFollowing(user, "--poll 10s");
    await run.says(/would travel unencrypted/);
    world.post("wren", "Polled");
    pass(10_000);
    expect(await run.round("poll")).toMatchObject({ streaming: false, received: { home: 1 } });
    await run.stop();

    const named = new Streaming(await newServer({ tls: true }), world);
    named.refusal = [307, `Location: ${context.server.origin}/api/v1/streaming\r\n`];
    run = startFollowing(user);
    await run.says(/did not accept it/);
    named.refusal = undefined;
    pass(2000);
    await run.round("stream");
    expect([plain, streaming, named].map(({ handshakes }) => handshakes.length)).toEqual([0, 0, 2]);
  });

  test.each([
    ["wss://s.example", "https://a.example", "https://s.example/api/v1/streaming"],
    ["WSS://u:p@a.example:4000/ws/?x=1", "https://a.example", "https://a.example:4000/ws/api/v1/streaming"],
    ["https://a.example/api/v1/streaming/", "https://a.example", "https://a.example/api/v1/streaming"],
    ["ws://localhost:4000", "http://127.0.0.1:3000", "http://localhost:4000/api/v1/streaming"],
    ["ws://a.onion", "http://a.onion", "http://a.onion/api/v1/streaming"],
    ["ws://a.example", "https://a.example", /unencrypted/],
    ["w\ts://a.example", "https://a.example", /not a WebSocket URL/],
    ["http://127.0.0.1", "https://127.0.0.1", /unencrypted/],
    ["ws://a.example", "http://a.onion", /unencrypted/],
    ["ws://a.example", "http://localhost", /unencrypted/],
    ["ftp://a.example", "https://a.example", /not a WebSocket URL/],
    ["a.example", "https://a.example", /not a WebSocket URL/],
  ])("for %j, named by %s: %s", (address, server, expected) => {
    const find = () => streamUrl(address, new URL(server)).href;
    if (typeof expected === "string") expect(find()).toBe(expected);
    else expect(find).toThrow(expected);
  });
});

test.each([
  [{ event: "update", stream: ["user"] }, ["home"]],
  [{ event: "update", stream: ["user:9aBc"] }, ["home"]],
  [{ event: "notification", stream: ["user"] }, ["notifications"]],
  [{ event: "conversation", stream: ["direct"] }, ["dms"]],
  [{ event: "update", stream: ["list", "7"] }, ["list:Crew"]],
  [{ event: "update", stream: ["list:7"] }, ["list:Crew"]],
  [{ event: "update", stream: ["list", "70"] }, []],
  [{ event: "update", stream: ["hashtag", "tea"] }, ["tag:Tea"]],
  [{ event: "delete", stream: ["user"] }, []],
  [{ event: 7, stream: "user" }, []],
  [null, []],
])("the message %j concerns %j", (message, expected) => {
  const timelines = [["home"], ["notifications"], ["dms"], ["list", "Crew"], ["tag", "Tea"]].map((words) =>
    timelineOf(...words),
  );
  const subscriptions = subscriptionsFor("mastodon", timelines, () => "7");
  expect(readMessage(JSON.stringify(message), subscriptions)).toEqual(expected);
});

describeWith(["microsocks"], "through a real proxy", () => {
  test("the stream takes the server's proxy, even if NO_PROXY names its host", async () => {
    const { server, user, streaming, world } = await setUpStreaming({ tls: true });
    const port = await freePort();
    await startListener("microsocks", ["-i", "127.0.0.1", "-p", String(port)], port);
    // msync itself cannot look this name up here, so only the proxy can reach it.
    world.quirks.streamingUrl = `wss://localhost:${server.port}`;
    const proxy = `socks5h://127.0.0.1:${port}`;
    Object.assign(user.env, interfering({ hosts: {} }), { ALL_PROXY: proxy, NO_PROXY: "localhost" });
    await (await startListening({ user, server })).stop();
    user.env.ALL_PROXY = undefined;
    await user.ok(["config", "proxy", proxy]);
    await startListening({ user, server });
    expect(streaming.handshakes.length).toBe(2);
  });
});

describeWith(["snac"], "against a real snac2 server, which has no stream", () => {
  test("it sends what is queued, and polls", async () => {
    const user = newUser();
    const snac = await startSnac(["alice"]);
    await snac.logIn(user, "alice");
    const run = startFollowing(user, "--poll 1s");
    await run.round("start");
    await user.post("note", "From the queue");
    expect(await run.round("queue")).toMatchObject({ streaming: false, sent: [{ entry: "POST note" }] });
    await snac.postOnTheWeb("alice", { content: "From the web" });
    await run.sees(() => user.bodies().length === 2);
    expect([user.bodies().sort(), (await run.stop()).code]).toEqual([["From the queue", "From the web"], 0]);
  });
});
