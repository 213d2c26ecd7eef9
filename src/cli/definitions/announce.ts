import { VISIBILITIES } from "../../model/post.ts";
import type { Command } from "../support/command.ts";

export const ANNOUNCE: Command = {
  name: "announce",
  summary: "Queue a post for each new entry of your blog",
  details:
    "FEED is the RSS, Atom or JSON feed that your blog's generator built, or - for standard input. It works offline, and sync delivers. " +
    "The first run only notes what is there, unless you give --since. " +
    "A changed entry changes its queued post, or queues an edit of the published one.",
  arguments: [{ name: "FEED", complete: "files" }],
  options: [
    { name: "since", value: "DATE", summary: "Announce entries from this date on; 3d means three days ago" },
    { name: "base", value: "URL", summary: "The blog's address, for a feed whose links are relative" },
    { name: "force", summary: "Allow more than ten posts, edits or deletions at once" },
    { name: "template", value: "FILE", summary: "A Liquid template for the text", complete: "files" },
    {
      name: "visibility",
      value: "WHO",
      summary: "Who may see new posts (your default)",
      complete: VISIBILITIES,
    },
    { name: "cw", value: "TEXT", summary: "A content warning for new posts" },
    {
      name: "at",
      value: "WHEN",
      summary: "When to publish; slot gives each the next free one",
      complete: ["slot"],
    },
    {
      name: "site",
      value: "DIR",
      summary: "Attach each entry's picture from the built site",
      complete: "folders",
    },
    { name: "delete", summary: "Delete the post of an entry that was taken off the blog" },
    {
      name: "comments",
      value: "DIR",
      summary: "Write each entry's replies there, as JSON",
      complete: "folders",
    },
    { name: "hide", value: "ID", summary: "Keep this reply out of the comments for good", repeatable: true },
    { name: "dry-run", summary: "Show what would be queued, and change nothing" },
  ],
  examples: [
    "msync announce public/index.xml --since 3d --dry-run",
    "msync announce public/index.xml --site public --at slot",
    "msync announce _site/feed.xml --template toot.liquid --delete",
    "msync announce public/index.xml --comments data/comments",
  ],
  run: async (call) => (await import("../announce.ts")).runAnnounce(call),
};
