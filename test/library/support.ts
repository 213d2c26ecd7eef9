import fs from "node:fs";
import { PROJECT } from "../support/user.ts";

/** The built library, as a user's program gets it. */
export const library = await import(`${PROJECT}/dist/library/index.js`);

/** The user's account, and the notices that it has given. */
export function open(user) {
  const notices = [];
  const me = library.openAccount(undefined, { home: user.accounts, onNotice: (text) => notices.push(text) });
  return { me, notices };
}

export async function all(items) {
  const found = [];
  for await (const item of items) found.push(item);
  return found;
}

/** Runs a program that imports the package by its name. */
export function runProgram(user, code, ...words) {
  fs.mkdirSync(`${user.home}/node_modules`, { recursive: true });
  fs.rmSync(`${user.home}/node_modules/msync-ts`, { force: true });
  fs.symlinkSync(PROJECT, `${user.home}/node_modules/msync-ts`);
  return user.exec([process.execPath, user.save("program.mjs", code), ...words]);
}
