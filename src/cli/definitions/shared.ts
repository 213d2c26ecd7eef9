import { PHOTO_SIZE_EXAMPLES } from "../../formats/values/photo-size.ts";
import { VISIBILITY_NAMES } from "../../model/post.ts";
import type { Option } from "../support/command.ts";

export const JSON_OPTION: Option = { name: "json", summary: "Print JSON" };

export const DATE_OPTIONS: Option[] = [
  { name: "since", value: "DATE", summary: "From this date or time on; 3d means three days ago" },
  { name: "until", value: "DATE", summary: "Up to and including this date or time" },
];

export const DRAFT_OPTIONS: Option[] = [
  { name: "output", aliases: ["o"], value: "FILE", summary: "The file's name (new_post)", complete: "files" },
  { name: "body", aliases: ["b", "content"], value: "TEXT", summary: "The text" },
  { name: "cw", aliases: ["c", "content-warning"], value: "TEXT", summary: "A content warning" },
  {
    name: "reply-to",
    aliases: ["r"],
    value: "ID",
    summary: "The status id, URL or reply_id to reply to",
    complete: "queued-posts",
  },
  {
    name: "reply-id",
    aliases: ["i"],
    value: "LABEL",
    summary: "A label by which later posts reply to this one",
  },
  {
    name: "file",
    aliases: ["f", "attach", "attachment"],
    value: "FILE",
    summary: "An attachment",
    repeatable: true,
    complete: "files",
  },
  {
    name: "description",
    aliases: ["d"],
    value: "TEXT",
    summary: "The nth describes the nth attachment",
    repeatable: true,
  },
  {
    name: "privacy",
    aliases: ["p", "visibility"],
    value: "WHO",
    summary: [...VISIBILITY_NAMES.keys()].join(", "),
    complete: [...VISIBILITY_NAMES.keys()],
  },
  { name: "local-only", summary: "Keep the post on your own server" },
  { name: "encrypt", summary: "Encrypt it to the accounts that it mentions, as a direct message" },
  { name: "language", value: "CODE", summary: "The language, such as en" },
  {
    name: "format",
    value: "FORMAT",
    summary: "markdown or plain, where the server offers it",
    complete: ["markdown", "plain"],
  },
  { name: "sensitive", summary: "Mark the attachments as sensitive" },
  { name: "quote", value: "ID", summary: "The status id or URL to quote" },
  { name: "poll", value: "OPTION", summary: "A poll option", repeatable: true },
  {
    name: "poll-expires",
    value: "TIME",
    summary: "How long the poll runs (1d)",
    complete: ["30m", "1h", "1d", "7d"],
  },
  { name: "poll-multiple", summary: "Allow several choices" },
  {
    name: "at",
    value: "WHEN",
    summary: "When to publish: '2027-01-05 09:00', +2h or slot",
    complete: ["slot"],
  },
];

export const CHECK_OPTIONS: Option[] = [
  { name: "force", summary: "Queue it even if it is over a limit, or its text ends like a header" },
  {
    name: "photo-size",
    value: "PIXELS",
    summary: "The longest side of a photo, auto or original",
    complete: PHOTO_SIZE_EXAMPLES,
  },
  {
    name: "encoding",
    value: "NAME",
    summary: "The encoding of a file that is not UTF-8",
    complete: ["windows-1250", "windows-1251", "windows-1252", "shift_jis", "gbk"],
  },
];

export const SPLIT_OPTION: Option = { name: "split", summary: "Make a thread of a text that is too long" };

/** The files in `completions/`, by shell. */
export const COMPLETION_SCRIPTS = { bash: "msync.bash", zsh: "_msync", fish: "msync.fish" };
