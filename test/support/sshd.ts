import { execFileSync, spawn } from "node:child_process";
import fs from "node:fs";
import os from "node:os";
import { RELAY } from "./user.ts";

/** Debian keeps it outside an ordinary user's PATH. */
export const SSHD = "/usr/sbin/sshd";

/**
 * Keys and settings for Debian's sshd and ssh, in a folder of their own. The one key may only start the relay, by
 * the line that the guide shows.
 */
export function sshSetUp(folder, { command = RELAY, env = {}, settings = "" } = {}) {
  fs.mkdirSync(folder, { recursive: true });
  // Run as root, sshd insists on this folder.
  if (process.getuid() === 0) fs.mkdirSync("/run/sshd", { recursive: true });
  const newKey = (name) => {
    execFileSync("ssh-keygen", ["-q", "-t", "ed25519", "-N", "", "-f", `${folder}/${name}`]);
    return fs.readFileSync(`${folder}/${name}.pub`, "utf8");
  };
  fs.writeFileSync(`${folder}/known_hosts`, `relay ${newKey("host")}`);
  fs.writeFileSync(`${folder}/authorized_keys`, `restrict,command="${command}" ${newKey("key")}`);
  const variables = Object.entries({ HOME: folder, ...env }).map(([name, value]) => `${name}=${value}`);
  fs.writeFileSync(
    `${folder}/sshd_config`,
    `${settings}
HostKey ${folder}/host
AuthorizedKeysFile ${folder}/authorized_keys
StrictModes no
UsePAM no
PidFile none
SetEnv ${variables.join(" ")}
`,
  );
  fs.writeFileSync(
    `${folder}/ssh_config`,
    `HostKeyAlias relay
UserKnownHostsFile ${folder}/known_hosts
StrictHostKeyChecking yes
IdentityFile ${folder}/key
IdentitiesOnly yes
User ${os.userInfo().username}
`,
  );
  return {
    newKey,
    sshdWords: (address, port) => [
      SSHD,
      "-D",
      "-e",
      "-f",
      `${folder}/sshd_config`,
      "-o",
      `ListenAddress=${address}:${port}`,
    ],
    commandFor: (address, port, options = "") =>
      `ssh -F ${folder}/ssh_config ${options} -p ${port} ${address} msync relay`,
  };
}

/** Resolves once it listens. `logins` counts the connections that it has let in. */
export function startSshd([program, ...words]) {
  const child = spawn(program, words, { stdio: ["ignore", "ignore", "pipe"] });
  let log = "";
  return new Promise((resolve, reject) => {
    child.on("close", () => reject(new Error(`sshd did not start: ${log}`)));
    child.stderr.on("data", (text) => {
      log += text;
      if (log.includes("listening")) resolve({ child, logins: () => log.match(/Accepted/g)?.length ?? 0 });
    });
  });
}
