// The check of the simulated Mastodon has to be able to fail, and has to pass what Mastodon really takes.
import { expect, test } from "vitest";
import { describeWith, makePoll, newServer } from "../support/index.ts";

const POST = "POST /api/v1/statuses";
const EDIT = "PUT /api/v1/statuses/1";
const VOTE = "POST /api/v1/polls/1/votes";
const poll = { options: ["tea", "coffee"], expires_in: 300, hide_totals: true };
const form = (text) => new URLSearchParams(text);
const app = (scopes) => form({ client_name: "a", redirect_uris: "urn:ietf:wg:oauth:2.0:oob", scopes });

async function startServer(flavour) {
  const server = await newServer({ flavour });
  const authorization = `Bearer ${server.world.issueToken("me")}`;
  const send = async (line, body) => {
    const [method, path] = line.split(" ");
    const isJson = body?.constructor === Object;
    const answer = await fetch(server.origin + path, {
      method,
      headers: { authorization, ...(isJson && { "content-type": "application/json" }) },
      body: isJson ? JSON.stringify(body) : body,
    });
    return answer.json();
  };
  return { server, world: server.world, send };
}

describeWith(["$MSYNC_OPENAPI"], "the OpenAPI check", async () => {
  const { failOnViolations } = await import("../support/openapi/setup.ts");

  test.each([
    ["GET /api/v1/timeline/home", undefined, "Mastodon has no such endpoint"],
    ["PUT /api/v1/bookmarks", undefined, "Mastodon has no such endpoint"],
    ["GET /api/v1/timelines/home?maxid=1", undefined, "query must NOT have additional properties (maxid)"],
    ["GET /api/v1/timelines/home?limit=many", undefined, "query /limit must be integer"],
    ["GET /api/v1/notifications?exclude_types=poll", undefined, "query /exclude_types must be array"],
    ["GET /api/v1/notifications?exclude_types[]=fav", undefined, "query /exclude_types/0 must be equal to"],
    ["GET /api/v1/accounts/lookup", undefined, "query must have required property 'acct'"],
    [POST, { status: "a", sensitive: "yes" }, "body /sensitive must be boolean"],
    [POST, { status: "a", local_only: true }, "body must NOT have additional properties (local_only)"],
    [POST, { status: "a", poll: { ...poll, hidden: true } }, "body /poll must NOT have additional"],
    [POST, form("status=a&sensitive=perhaps"), "body /sensitive must be boolean"],
    [POST, { spoiler_text: "a" }, "body must have required property 'status'"],
    [EDIT, { status: "a", visibility: "public" }, "body must NOT have additional properties (visibility)"],
    [VOTE, { choices: ["tea"] }, "body /choices/0 must be integer"],
    ["POST /api/v1/statuses/1/favourite", { id: "1" }, "body must NOT have additional properties (id)"],
    ["POST /api/v2/media", { file: "a" }, "body cannot be application/json"],
    ["POST /api/v1/apps", app("read:media"), 'body /scopes must match format "scopes"'],
    ["DELETE /api/v1/push/subscription", undefined, "scope is push, which msync does not ask for"],
  ])("names the fault in %s %j", async (line, body, problem) => {
    const { send } = await startServer();
    await send(line, body);
    expect(failOnViolations).toThrow(`${line}: ${problem}`);
  });

  test.fails("fails a test that itself asserts nothing about it", async () => {
    const { send } = await startServer();
    await send("GET /api/v1/timelines/home?maxid=1");
  });

  test("names a simulated route that demands the wrong scope", async () => {
    const { requestViolations } = await import("../support/openapi/check.ts");
    const { server, send } = await startServer();
    await send("GET /api/v1/bookmarks");
    expect(requestViolations(server.requests[0], { scope: "read:statuses" })).toEqual([
      "GET /api/v1/bookmarks: scope is read:bookmarks, but the simulated server demands read:statuses",
    ]);
  });

  test("names a wrong answer, but not one that a test asked for", async () => {
    const { server, world, send } = await startServer();
    const home = "GET /api/v1/timelines/home";
    world.user("wren", { json: { bot: "perhaps" } });
    world.post("wren", "a", { json: { content: 7 } });
    world.post("wren", "b", { replaceJson: "surprise" });
    expect(await send(home)).toMatchObject(["surprise", { content: 7, account: { bot: "perhaps" } }]);
    server.fail(/home/, { json: "nonsense" });
    await send(home);
    expect(failOnViolations).not.toThrow();

    world.post("wren", "c", { poll: { ...makePoll(world, ["tea"]), id: 7 }, json: { content: 7 } });
    await send(home);
    expect(failOnViolations).toThrow(`${home}: answer /0/poll/id must be string`);
  });

  test.each([
    ["mastodon", "GET /api/v1/notifications?include_filtered=true&exclude_types[]=poll"],
    ["mastodon", "GET /api/v1/accounts/100/statuses?exclude_reblogs=true"],
    ["mastodon", "GET /api/v1/accounts/100"],
    ["mastodon", "GET /api/v1/accounts/relationships?id[]=100"],
    ["mastodon", "GET /api/v1/statuses/1/history"],
    ["mastodon", "GET /api/v1/filters"],
    ["mastodon", "GET /api/v1/instance"],
    ["mastodon", "POST /api/v1/apps", app("read:blocks write:media")],
    ["mastodon", POST, { status: "a", quoted_status_id: "1" }],
    ["mastodon", VOTE, { choices: ["2"] }],
    ["mastodon", POST, { status: "a", poll, in_reply_to_id: "1", scheduled_at: "2999-01-01T00:00:00Z" }],
    ["mastodon", POST, form("status=a&poll[options][]=b&poll[expires_in]=300&poll[hide_totals]=true")],
    ["mastodon", EDIT, { status: "a", poll, media_attributes: [{ id: "2", description: "A pier" }] }],
    ["glitch", POST, { status: "a", local_only: true, content_type: "text/markdown" }],
    ["glitch", EDIT, { status: "a", content_type: "text/markdown" }],
    ["akkoma", POST, { status: "a", quote_id: "1" }],
  ])("on %s passes %s %j", async (flavour, line, body) => {
    const { world, send } = await startServer(flavour);
    world.post("me", "Mine", { id: "1" });
    await send(line, body);
    expect(failOnViolations).not.toThrow();
  });
});
