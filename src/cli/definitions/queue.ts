import { kindRow, QUEUE_KIND_NAMES, type QueueKind } from "../../model/queue.ts";
import { runAction } from "../queue-actions.ts";
import type { Command } from "../support/command.ts";
import { PROFILE } from "./profile.ts";

import { CHECK_OPTIONS, JSON_OPTION, SPLIT_OPTION } from "./shared.ts";

const ID = "117812948729011152";
const WREN = "wren@example.social";
const REMOVABLE_KINDS = [...QUEUE_KIND_NAMES, "proposal"];

function action(kind: QueueKind, summary: string, argument: string, ...examples: string[]): Command {
  return {
    name: kind,
    summary,
    arguments: [{ name: argument, many: true }],
    examples: examples.map((words) => `msync queue ${kind} ${words}`),
    run: runAction,
  };
}

function opposite(kind: QueueKind, summary: string): Command {
  const takesAccount = kindRow(kind).takes === "account";
  return {
    name: `un${kind}`,
    summary,
    details: `The same as "queue remove ${kind}": a ${kind} that is still queued is taken out instead.`,
    arguments: [{ name: takesAccount ? "ACCOUNT" : "ID", many: true, complete: "removable" }],
    examples: [`msync queue un${kind} ${takesAccount ? WREN : ID}`],
    run: async (call) => (await import("../queue-manage.ts")).undo(call),
  };
}

export const QUEUE: Command = {
  name: "queue",
  aliases: ["q"],
  summary: "Queue posts and actions for the next sync",
  details: 'Wherever an id is asked for, a post\'s URL or a pasted "status id:" line works too.',
  examples: [`msync queue fav ${ID}`, "msync queue post new_post", `msync queue remove fav ${ID}`],
  subcommands: [
    {
      name: "post",
      summary: "Queue post files, all or none",
      details:
        "The file - is standard input. Copies of the post and its attachments are kept until it is published.",
      arguments: [{ name: "FILE", many: true, complete: "files" }],
      options: [SPLIT_OPTION, ...CHECK_OPTIONS],
      examples: [
        "msync queue post new_post",
        "echo 'Ashore at last.' | msync queue post -",
        "msync queue post --split essay.txt",
      ],
      run: async (call) => (await import("../queue-post.ts")).post(call),
    },
    action("fav", "Favourite posts", "ID", ID),
    action("boost", "Boost posts", "ID", ID, "https://example.social/@wren/1178129487"),
    action("bookmark", "Bookmark posts", "ID", ID),
    action("context", "Fetch whole threads into fetched/ID.list", "ID", ID),
    action("media", "Download the attachments of posts", "ID", ID),
    {
      name: "vote",
      summary: "Vote in a poll",
      details: "ID is the post's or the poll's. A choice is an option's text, or its position from 1.",
      arguments: [{ name: "ID" }, { name: "CHOICE", many: true }],
      examples: [`msync queue vote ${ID} tea`, `msync queue vote ${ID} 1 3`],
      run: async (call) => (await import("../queue-vote.ts")).vote(call),
    },
    {
      name: "edit",
      summary: "Edit a published post",
      details:
        "Attachments, a poll and a warning that the file does not mention are kept. An empty attach=, poll= or cw= removes them, and description= alone describes the attachments that are there.",
      arguments: [{ name: "ID" }, { name: "FILE", complete: "files" }],
      options: CHECK_OPTIONS,
      examples: [`msync queue edit ${ID} corrected.txt`],
      run: async (call) => (await import("../queue-post.ts")).edit(call),
    },
    action("pin", "Pin your posts to your profile", "ID", ID),
    action("mute-thread", "Get no more notifications from threads", "ID", ID),
    action("follow", "Follow accounts or hashtags", "ACCOUNT", WREN, "'#tides'"),
    {
      ...action("mute", "Mute accounts", "ACCOUNT", WREN, `${WREN} --for 7d`),
      options: [{ name: "for", value: "TIME", summary: "Only for this long from the sync, such as 7d" }],
    },
    {
      ...action("block", "Block accounts, or whole domains", "ACCOUNT|DOMAIN", WREN, "spam.example"),
      details: "A name with a dot and no @ is a domain. Blocking one also removes your followers there.",
    },
    action("accept", "Accept a follow request, or a request to notify you", "ACCOUNT", WREN),
    action("reject", "Reject a follow request, or a request to notify you", "ACCOUNT", WREN),
    {
      ...action("list", "Add accounts to a list, which is made if need be", "ACCOUNT", `Crew ${WREN}`),
      arguments: [{ name: "TITLE" }, { name: "ACCOUNT", many: true }],
    },
    action("whois", "Fetch profiles and their recent posts into fetched/", "ACCOUNT", WREN),
    {
      ...action("search", "Have the server search, into fetched/", "WORDS", "leek soup"),
      details: 'After the next sync, "msync search" finds the results.',
    },
    PROFILE,
    opposite("fav", "Take back favs"),
    opposite("boost", "Take back boosts"),
    opposite("bookmark", "Take back bookmarks"),
    opposite("follow", "Unfollow accounts or hashtags"),
    opposite("mute", "Unmute accounts"),
    {
      ...opposite("block", "Unblock accounts or domains"),
      arguments: [{ name: "ACCOUNT|DOMAIN", many: true, complete: "removable" }],
    },
    opposite("pin", "Unpin posts"),
    opposite("mute-thread", "Get notifications from threads again"),
    {
      ...opposite("list", "Take accounts out of a list"),
      arguments: [{ name: "TITLE" }, { name: "ACCOUNT", many: true }],
      examples: ["msync queue unlist Crew wren@example.social"],
    },
    {
      name: "remove",
      aliases: ["r", "-r", "--remove"],
      summary: "Take an entry out, or else queue its undo",
      details:
        "For a post, a name takes it out of the queue or cancels its scheduling, and its text is kept in unsent/. An id deletes the published post. A kind such as unfav or unpost takes a queued undo out again. What an assistant has only proposed is discarded, and can also be named as proposal ID. Only a profile change needs no WHAT.",
      arguments: [
        { name: "KIND", complete: REMOVABLE_KINDS },
        { name: "WHAT", optional: true, many: true, complete: "removable" },
      ],
      examples: [`msync queue remove boost ${ID}`, "msync queue remove post new_post"],
      run: async (call) => (await import("../queue-manage.ts")).remove(call),
    },
    {
      name: "clear",
      aliases: ["c", "-c", "--clear"],
      summary: "Drop all entries of a kind, and its undos",
      arguments: [{ name: "KIND", complete: REMOVABLE_KINDS }],
      examples: ["msync queue clear fav"],
      run: async (call) => (await import("../queue-manage.ts")).clear(call),
    },
    {
      name: "approve",
      summary: "Look at what an assistant has proposed, and queue it",
      details:
        'It shows each proposal of "msync mcp" whole, and asks. Without a terminal it queues those that are named. "queue remove proposal ID" discards one.',
      arguments: [{ name: "ID", optional: true, many: true, complete: "proposals" }],
      options: [
        { name: "list", summary: "Only show them" },
        { name: "yes", summary: "Queue them without asking; all of them, if none is named" },
        { name: "late", summary: "Without asking, also queue those whose time has passed" },
      ],
      examples: ["msync queue approve", "msync queue approve --list", "msync queue approve p-3fa9c01b"],
      run: async (call) => (await import("../queue-approve.ts")).approve(call),
    },
    {
      name: "retry",
      summary: "Let held entries go again",
      details: "Without a name it releases all but those that may be published already.",
      arguments: [{ name: "NAME", optional: true, many: true, complete: "queued-posts" }],
      examples: ["msync queue retry", "msync queue retry new_post"],
      run: async (call) => (await import("../queue-manage.ts")).retry(call),
    },
    {
      name: "print",
      summary: "Show the queue",
      options: [
        { name: "long", aliases: ["l"], summary: "Add each entry's state, due time and text" },
        JSON_OPTION,
      ],
      examples: ["msync queue print", "msync queue print --long"],
      run: async (call) => (await import("../queue-manage.ts")).printQueue(call),
    },
  ],
};
