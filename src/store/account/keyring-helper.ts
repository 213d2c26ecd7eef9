// This runs as a child process, because a keyring that waits for an unlock dialog blocks its caller, and only
// killing the process ends that. It reads a request as JSON on stdin and answers on stdout.
import fs from "node:fs";
import type { KeyringRequest } from "./keyring.ts";

interface Keytar {
  getPassword(service: string, account: string): Promise<string | null>;
  setPassword(service: string, account: string, password: string): Promise<void>;
  deletePassword(service: string, account: string): Promise<boolean>;
}

const SERVICE = "msync";

async function answer({ action, account, token = "" }: KeyringRequest): Promise<string | null> {
  const keytar: Keytar = require("keytar");
  if (action === "set") await keytar.setPassword(SERVICE, account, token);
  if (action === "delete") await keytar.deletePassword(SERVICE, account);
  return keytar.getPassword(SERVICE, account);
}

answer(JSON.parse(fs.readFileSync(0, "utf8"))).then(
  (token) => process.stdout.write(JSON.stringify({ token })),
  (error: Error) => process.stdout.write(JSON.stringify({ error: error.message.split("\n")[0] })),
);
