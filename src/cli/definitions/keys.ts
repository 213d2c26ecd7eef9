import type { Command } from "../support/command.ts";
import { JSON_OPTION } from "./shared.ts";

export const KEY: Command = {
  name: "key",
  summary: "Manage the keys for encrypted direct messages",
  details:
    'With a key, "qpost --encrypt" writes a message that only you and the accounts that it mentions can read.',
  examples: [
    "msync key new && msync key publish && msync sync",
    "qpost --encrypt -b '@wren@example.social '",
  ],
  subcommands: [
    {
      name: "new",
      summary: "Make this account's key",
      details: "It is kept where the token is: in the keyring, or else in a file that only you can read.",
      options: [{ name: "force", summary: "Replace the key in use, which stays for old messages" }],
      examples: ["msync key new"],
      run: async (call) => (await import("../keys.ts")).make(call),
    },
    {
      name: "show",
      summary: "Print your public key",
      details: "A terminal also gets its fingerprint, to compare by phone.",
      examples: ["msync key show"],
      run: async (call) => (await import("../keys.ts")).show(call),
    },
    {
      name: "publish",
      summary: "Queue your public key as a profile field",
      examples: ["msync key publish"],
      run: async (call) => (await import("../keys.ts")).publish(call),
    },
    {
      name: "add",
      summary: "Pin a key that you have checked",
      details: "This also decides which key is right when the one in their profile has changed.",
      arguments: [{ name: "ACCOUNT" }, { name: "KEY", many: true }],
      examples: ['msync key add wren@example.social "$(cat wren.key)"'],
      run: async (call) => (await import("../keys.ts")).add(call),
    },
    {
      name: "list",
      summary: "List your keys and your contacts' keys",
      options: [JSON_OPTION],
      examples: ["msync key list"],
      run: async (call) => (await import("../keys.ts")).list(call),
    },
    {
      name: "remove",
      summary: "Forget a contact's key",
      arguments: [{ name: "ACCOUNT" }],
      examples: ["msync key remove wren@example.social"],
      run: async (call) => (await import("../keys.ts")).remove(call),
    },
    {
      name: "export",
      summary: "Print your secret keys, or write them to a new file",
      details: "The text is also an identity file for the program age.",
      arguments: [{ name: "FILE", optional: true, complete: "files" }],
      examples: ["msync key export backup.key"],
      run: async (call) => (await import("../keys.ts")).backUp(call),
    },
    {
      name: "import",
      summary: "Add secret keys from an export",
      details: "Without FILE, it reads standard input.",
      arguments: [{ name: "FILE", optional: true, complete: "files" }],
      options: [{ name: "force", summary: "Use the file's key even if this account has another" }],
      examples: ["msync key import backup.key"],
      run: async (call) => (await import("../keys.ts")).restore(call),
    },
  ],
};
