import { runAction } from "../queue-actions.ts";
import type { Command } from "../support/command.ts";

const WREN = "wren@example.social";
const ACCOUNTS = [{ name: "ACCOUNT", many: true }];

/** The queue's commands that are about accounts, and not about posts. */
export const ABOUT_PEOPLE: Command[] = [
  {
    name: "follow",
    summary: "Follow accounts or hashtags",
    arguments: ACCOUNTS,
    examples: [`msync queue follow ${WREN}`, "msync queue follow '#tides'"],
    run: runAction,
  },
  {
    name: "mute",
    summary: "Mute accounts",
    arguments: ACCOUNTS,
    options: [{ name: "for", value: "TIME", summary: "Only for this long from the sync, such as 7d" }],
    examples: [`msync queue mute ${WREN}`, `msync queue mute ${WREN} --for 7d`],
    run: runAction,
  },
  {
    name: "block",
    summary: "Block accounts, or whole domains",
    details: "A name with a dot and no @ is a domain. Blocking one also removes your followers there.",
    arguments: [{ name: "ACCOUNT|DOMAIN", many: true }],
    examples: [`msync queue block ${WREN}`, "msync queue block spam.example"],
    run: runAction,
  },
  {
    name: "accept",
    summary: "Accept a follow request, or a request to notify you",
    arguments: ACCOUNTS,
    examples: [`msync queue accept ${WREN}`],
    run: runAction,
  },
  {
    name: "reject",
    summary: "Reject a follow request, or a request to notify you",
    arguments: ACCOUNTS,
    examples: [`msync queue reject ${WREN}`],
    run: runAction,
  },
  {
    name: "list",
    summary: "Add accounts to a list, which is made if need be",
    arguments: [{ name: "TITLE" }, ...ACCOUNTS],
    examples: [`msync queue list Crew ${WREN}`],
    run: runAction,
  },
  {
    name: "whois",
    summary: "Fetch profiles and their recent posts into fetched/",
    arguments: ACCOUNTS,
    examples: [`msync queue whois ${WREN}`],
    run: runAction,
  },
  {
    name: "search",
    summary: "Have the server search, into fetched/",
    details: 'After the next sync, "msync search" finds the results.',
    arguments: [{ name: "WORDS", many: true }],
    examples: ["msync queue search leek soup"],
    run: runAction,
  },
];
