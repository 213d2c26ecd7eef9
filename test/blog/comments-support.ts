import { createHash } from "node:crypto";
import fs from "node:fs";
import path from "node:path";
import { setUp } from "../support/index.ts";

export const nameFor = (page) => `${createHash("sha256").update(page).digest("hex")}.json`;

export function saveFeed(user, links, { file = "feed.json", site = "https://blog.example" } = {}) {
  const items = links.map((link, at) => ({
    id: `${site} ${at}`,
    url: site + link,
    title: `Entry ${at}`,
    content_text: "Words.",
    date_published: new Date(Date.UTC(2026, 0, 2 + at)).toISOString(),
  }));
  const feed = { version: "https://jsonfeed.org/version/1.1", title: site, home_page_url: site, items };
  user.save(file, JSON.stringify(feed));
}

/** A blog whose entries have been announced and synced. */
export async function announced({ links = ["/one/"], flags = [], ...options } = {}) {
  const context = await setUp(options);
  const { user, world, server } = context;
  saveFeed(user, links);
  await user.ok(["announce", "feed.json", "--since", "2026-01-01", "--force", ...flags]);
  await user.ok("sync");
  server.requests.length = 0;
  const folder = path.join(user.home, "comments");
  const pathOf = (page = links[0]) => path.join(folder, nameFor(page));
  const announce = (...more) => user.run(["announce", "feed.json", "--comments", "comments", ...more]);
  /** Runs announce, and gives the page's file, if it has one. */
  const write = async (...more) => {
    const { code, stderr } = await announce(...more);
    if (code !== 0) throw new Error(stderr);
    return fs.existsSync(pathOf()) ? JSON.parse(fs.readFileSync(pathOf(), "utf8")) : undefined;
  };
  const refreshed = async () => {
    await user.ok("sync");
    return write();
  };
  const posts = world.postsBy("me");
  const reply = (name, text, details) => world.post(name, text, { parent: posts[0], ...details });
  return { ...context, posts, post: posts[0], folder, pathOf, announce, write, refreshed, reply };
}

/** The texts of a file's replies, each followed by a list of its own replies if it has any. */
export function outline({ replies }) {
  return replies.flatMap((reply) => [
    reply.content_html.replace(/<.*?>/g, ""),
    ...(reply.replies.length > 0 ? [outline(reply)] : []),
  ]);
}
