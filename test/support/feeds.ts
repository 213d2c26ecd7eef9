import fs from "node:fs";
import { setUp } from "./index.ts";

export const escapeXml = (text) =>
  text.replaceAll("&", "&amp;").replaceAll("<", "&lt;").replaceAll(">", "&gt;");

/** The entry of the nth day of January 2020. */
export function entry(day, changes = {}) {
  return {
    title: `Day ${day}`,
    link: `https://blog.example/day-${day}/`,
    summary: `About day ${day}.`,
    date: new Date(Date.UTC(2020, 0, day)).toUTCString(),
    ...changes,
  };
}

export const entries = (...days) => days.map((day) => entry(day));
export const textOf = ({ title, summary, link }) => `${title}\n\n${summary}\n\n${link}`;

/** `items` are oldest first, and the feed begins with the last of them. */
export function rss(
  items,
  { title = "Log", home = "https://blog.example/", self = `${home}index.xml` } = {},
) {
  const tag = (name, value) => (value ? `<${name}>${escapeXml(value)}</${name}>` : "");
  const written = items
    .toReversed()
    .map(({ title, link, id = link, summary, date, tags = [], more = "" }) => {
      const fields = { title, link, guid: id, pubDate: date, description: summary };
      const parts = [...Object.entries(fields), ...tags.map((name) => ["category", name])];
      return `<item>${parts.map(([name, value]) => tag(name, value)).join("")}${more}</item>\n`;
    });
  return `<?xml version="1.0" encoding="utf-8"?>
<rss version="2.0" xmlns:atom="http://www.w3.org/2005/Atom"><channel>${tag("title", title)}${tag("link", home)}
${self ? `<atom:link href="${self}" rel="self"/>` : ""}
${written.join("")}</channel></rss>\n`;
}

/** `announce` takes a list of entries or a whole feed, and announces from 2020 on. */
export function blogOf(user) {
  const announce = (feed, ...flags) => {
    user.save("feed.xml", Array.isArray(feed) ? rss(feed) : feed);
    return user.run(["announce", "feed.xml", "--since", "2020", ...flags]);
  };
  const files = () => user.queue.map((line) => user.read(`queuedposts/${line.split(" ").at(-1)}`));
  const texts = () => files().map((file) => file.split("this line ---\n")[1]);
  const snapshot = () =>
    fs
      .readdirSync(user.path(), { recursive: true })
      .sort()
      .map((name) => [name, fs.statSync(user.path(name)).isFile() && user.read(name)]);
  return { user, announce, files, texts, snapshot };
}

export async function setUpBlog(options) {
  const context = await setUp(options);
  await context.user.ok("sync");
  return { ...context, ...blogOf(context.user) };
}
