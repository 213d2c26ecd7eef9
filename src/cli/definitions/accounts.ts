import type { Command } from "../support/command.ts";
import { JSON_OPTION } from "./shared.ts";

export const ACCOUNTS: Command[] = [
  {
    name: "accounts",
    summary: "List the accounts, their servers and where their tokens are",
    options: [JSON_OPTION],
    examples: ["msync accounts", "msync accounts --json"],
    run: async (call) => (await import("../logins.ts")).listAccounts(call),
  },
  {
    name: "logout",
    summary: "Remove an account's token, and keep its files",
    details:
      "The token stays valid until you revoke it on the server, and msync says where. A sync of all accounts leaves this one out until you run msync new again.",
    options: [{ name: "force", summary: "Even with work queued, or a keyring that cannot be reached" }],
    examples: ["msync logout -a wren"],
    run: async (call) => (await import("../logins.ts")).logout(call),
  },
];
