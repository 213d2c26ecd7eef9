import { VISIBILITIES } from "../../model/post.ts";
import type { Command } from "../support/command.ts";
import { DATE_OPTIONS } from "./shared.ts";

export const EXPORT: Command = {
  name: "export",
  summary: "Write the archive as Markdown, JSON, a web site or CSV",
  details:
    'It works offline, from what "msync config archive TIMELINE on" and sync have kept. ' +
    "It rewrites only what changed, and never touches a file that you edited or that it did not write. " +
    '--format csv writes your bookmarks, and what "msync config archive people on" keeps, as the files that Mastodon imports.',
  arguments: [{ name: "DIR", complete: "folders" }],
  options: [
    { name: "from", value: "TIMELINE", summary: "The archive to export (posts)", complete: "timelines" },
    {
      name: "format",
      value: "FORMAT",
      summary: "markdown (the default), obsidian, json, html or csv",
      complete: ["markdown", "obsidian", "json", "html", "csv"],
    },
    { name: "threaded", summary: "Join chains of self-replies into their top post" },
    { name: "with-replies", summary: "Add public replies as comments" },
    { name: "exclude-replies", summary: "Leave out replies to other people" },
    { name: "exclude-reblogs", summary: "Leave out boosts" },
    { name: "exclude-announcements", summary: "Leave out the posts that announce made" },
    { name: "only-media", summary: "Only posts with attachments" },
    { name: "pinned", summary: "Only pinned posts" },
    { name: "tagged", value: "TAG", summary: "Only posts with this hashtag", repeatable: true },
    ...DATE_OPTIONS,
    { name: "since-id", value: "ID", summary: "Only posts after this id" },
    { name: "max-id", value: "ID", summary: "Only posts before this id" },
    { name: "limit", value: "N", summary: "Only the newest N" },
    { name: "include-deleted", summary: "Also posts that are deleted on the server" },
    { name: "include-local-only", summary: "Also posts that were not to leave their server" },
    {
      name: "visibility",
      value: "LIST",
      summary: "Comma-separated (public,unlisted)",
      complete: VISIBILITIES,
    },
    {
      name: "timezone",
      value: "ZONE",
      summary: "Show times in this zone, such as Europe/Oslo or +01:00 (UTC)",
    },
    { name: "template", value: "FILE", summary: "A Liquid template for each post", complete: "files" },
    { name: "filename", value: "TEMPLATE", summary: "A Liquid template for each file's name" },
    {
      name: "media",
      value: "PATH",
      summary: "Copy media there; bundle makes Hugo page bundles",
      complete: "folders",
    },
    { name: "media-url", value: "PREFIX", summary: "The address under which the site serves PATH" },
    { name: "prune", summary: "Remove the files of deleted posts" },
    { name: "porcelain", summary: "Print only the number of files written" },
  ],
  examples: [
    "msync export site/content/posts --threaded --media bundle",
    "msync export ~/notes/saved --from bookmarks --format obsidian",
    "msync export public --format html --with-replies",
    "msync export moving --format csv",
  ],
  run: async (call) => (await import("../export.ts")).runExport(call),
};
