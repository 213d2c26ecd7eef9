import fs from "node:fs";
import { newUser } from "../support/index.ts";

export const prefix = process.env.MSYNC_INSTALLED;
export const PACKAGE = `${prefix}/lib/node_modules/msync-ts`;

/** Someone whose `msync` is the installed one. It runs on the same Node as the test. */
export function userOfInstallation() {
  const user = newUser();
  user.command = ["msync"];
  user.env.PATH = `${prefix}/bin:${user.env.PATH}`;
  return user;
}

/** Makes the user's home a project that depends on the installed package. */
export function dependOnInstallation(user) {
  fs.mkdirSync(`${user.home}/node_modules`, { recursive: true });
  fs.rmSync(`${user.home}/node_modules/msync-ts`, { force: true });
  fs.symlinkSync(PACKAGE, `${user.home}/node_modules/msync-ts`);
}
