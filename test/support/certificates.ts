import { execFileSync } from "node:child_process";
import fs from "node:fs";
import path from "node:path";
import { PROJECT } from "./user.ts";

const FOLDER = path.join(PROJECT, "node_modules/.cache/msync-certificates");
const NAMES = "IP:127.0.0.1,DNS:localhost,DNS:example.test,DNS:*.example.test,DNS:*.social.example.test";

/** A chain like a real server's, RSA with one intermediate, for loopback. It is made once, with openssl. */
export function certificates() {
  if (!fs.existsSync(FOLDER)) makeChain();
  const read = (name) => fs.readFileSync(path.join(FOLDER, name), "utf8");
  return {
    key: read("server.key"),
    cert: read("server.pem") + read("intermediate.pem"),
    authority: path.join(FOLDER, "root.pem"),
  };
}

function makeChain() {
  fs.mkdirSync(path.dirname(FOLDER), { recursive: true });
  const cwd = fs.mkdtempSync(`${FOLDER}-`);
  const openssl = (words) => execFileSync("openssl", words.split(" "), { cwd, stdio: "ignore" });
  const issue = (name, signer, extensions) => {
    fs.writeFileSync(path.join(cwd, "extensions"), extensions);
    openssl(`req -newkey rsa:2048 -nodes -subj /CN=msync-test-${name} -keyout ${name}.key -out request`);
    const signing = signer
      ? `-CA ${signer}.pem -CAkey ${signer}.key -CAcreateserial`
      : `-signkey ${name}.key`;
    openssl(`x509 -req -in request ${signing} -sha256 -days 3650 -extfile extensions -out ${name}.pem`);
  };
  issue("root", undefined, "basicConstraints=critical,CA:true");
  issue("intermediate", "root", "basicConstraints=critical,CA:true");
  issue("server", "intermediate", `subjectAltName=${NAMES}`);
  try {
    fs.renameSync(cwd, FOLDER);
  } catch {
    // Another test process was first.
    fs.rmSync(cwd, { recursive: true });
  }
}
