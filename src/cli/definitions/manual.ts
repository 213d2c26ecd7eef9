// The man pages, with the parts that belong to no command. Only the build loads this file.
import { BODY_SEPARATOR, HEADER_KEYS, type HeaderKey } from "../../formats/post/header.ts";
import { type Command, subcommandNamed } from "../support/command.ts";
import { manPage, type Topic } from "../support/manual.ts";
import { ENVIRONMENT, ROOT } from "./index.ts";

const HEADERS: Record<HeaderKey, string> = {
  cw: "A content warning.",
  reply_to: "A status id, a post's URL, or another post's reply_id.",
  reply_id: "A label by which later posts reply to this one. The default is the queued file's name.",
  attach: "A file to attach; repeatable.",
  description: "The nth describes the nth attachment.",
  language: "An ISO 639 code, such as en.",
  format: "markdown or plain, where the server offers it.",
  sensitive: "true or false.",
  quote: "A status id or URL.",
  poll: "One line for each option.",
  poll_expires: "Such as 30m or 3d. The default is one day.",
  poll_multiple: "true or false.",
  at: "When to publish: 2027-01-05 09:00, +2h or slot.",
  local_only: "true keeps the post on your own server.",
  encrypt: "true encrypts a direct message to the accounts that it mentions. See msync key.",
  visibility:
    "default, public, unlisted, private or direct. At default, a reply is never wider than its parent.",
};

const POST_FORMAT: Topic = {
  title: "POST FORMAT",
  text: 'A post file has key=value headers, a separator line, and the text. A file without headers is all text. Lines above the separator that start with "msync|>" or "msync|!" are notes to the writer, and are never sent.',
  example: ["cw=food", "attach=soup.jpg", "description=A bowl of leek soup", BODY_SEPARATOR, "Leeks again."],
  rows: HEADER_KEYS.map((key) => [`${key}=`, HEADERS[key]]),
};

const FILES: Topic = {
  title: "FILES",
  text: 'Each account has a folder, named user@host, in the one that "msync location" prints.',
  rows: [
    ["user.config", "The settings, as key=value lines."],
    ["sync.queue", "What the next sync sends, one entry to a line. You may edit it."],
    ["queuedposts/, queuedmedia/", "The queued post files, and copies of their attachments."],
    ["drafts/", "Drafts that were refused, or left in the editor."],
    ["unsent/", "Texts that left the queue without being sent."],
    ["*.list, lists/, tags/, users/", "The timelines as plain text, oldest entry first."],
    ["fetched/ID.list", "A fetched thread."],
    ["fetched/whois/, fetched/search/", "Fetched profiles, and what the server's search has found."],
    ["media/", "Downloaded attachments."],
    ["archive/", "The server's JSON for archived timelines, from which export works."],
    ["hooks/", "Your programs for sync to run."],
    ["keys.json", "Your keys for encrypted messages, and those of your contacts."],
    ["read.json", "Where you stopped reading."],
    ["state.json, log.jsonl", "What has been sent and received. Leave these to msync."],
  ],
};

/** The text of each page, by its file's name. */
export function manPages(version: string): Record<string, string> {
  const topicsNaming = (other: string): Topic[] => [
    POST_FORMAT,
    FILES,
    { title: "ENVIRONMENT", rows: ENVIRONMENT },
    { title: "EXIT STATUS", rows: ROOT.glossary ?? [] },
    {
      title: "SEE ALSO",
      text: `${other}(1). The guide and the reference start at docs/README.md in the msync-ts package.`,
      rows: [],
    },
  ];
  return {
    "msync.1": manPage(ROOT, version, topicsNaming("qpost")),
    "qpost.1": manPage(
      subcommandNamed(ROOT, "qpost") as Command,
      version,
      topicsNaming("msync"),
      ROOT.options,
    ),
  };
}
