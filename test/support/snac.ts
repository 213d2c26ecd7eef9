import { execFileSync, spawn } from "node:child_process";
import { randomInt } from "node:crypto";
import { once } from "node:events";
import fs from "node:fs";
import http from "node:http";
import net from "node:net";
import os from "node:os";
import path from "node:path";
import { buffer } from "node:stream/consumers";
import { onTestFinished, vi } from "vitest";
import { PATIENCE_MS } from "./patience.ts";

/**
 * A port for a program that starts some time later. It lies below those that the system hands out, since a
 * simulated server of another test could be given one of those meanwhile.
 */
export async function freePort() {
  const port = randomInt(11_000, 32_000);
  const probe = net.createServer().listen(port, "127.0.0.1");
  try {
    await once(probe, "listening");
  } catch (error) {
    if (error.code === "EADDRINUSE") return freePort();
    throw error;
  }
  await once(probe.close(), "close");
  return port;
}

/** Starts a program that listens on a port, and ends it with the test. */
export async function startListener(program, words, port) {
  const child = spawn(program, words, { stdio: "ignore", env: { PATH: process.env.PATH } });
  // Its folder is removed next, so it has to be gone first.
  onTestFinished(() => child.kill("SIGKILL") && once(child, "exit"));
  await vi.waitFor(async () => {
    const socket = net.connect(port, "127.0.0.1");
    await once(socket, "connect");
    socket.destroy();
  }, PATIENCE_MS);
  return child;
}

/** A real snac2 server on loopback, with these users. */
export async function startSnac(names) {
  const scratch = fs.mkdtempSync(path.join(os.tmpdir(), "snac-"));
  onTestFinished(() => fs.rmSync(scratch, { recursive: true, force: true }));
  const [folder, port] = [path.join(scratch, "data"), await freePort()];
  const host = `127.0.0.1:${port}`;
  execFileSync("snac", ["init", folder], { input: `127.0.0.1\n${port}\n${host}\n\n\n`, stdio: "pipe" });
  const settings = path.join(folder, "server.json");
  // snac delivers to its own users over HTTP. With its default of four threads, all can end up waiting for itself.
  fs.writeFileSync(
    settings,
    JSON.stringify({ ...JSON.parse(fs.readFileSync(settings, "utf8")), protocol: "http", num_threads: 16 }),
  );
  const addUser = (name) =>
    /password is (\S+)/.exec(
      execFileSync("snac", ["adduser", folder, name], { encoding: "utf8", stdio: "pipe" }),
    )[1];
  const passwords = Object.fromEntries(names.map((name) => [name, addUser(name)]));
  await startListener("snac", ["httpd", folder], port);

  /** Logs the user in through the real OAuth flow, playing the browser's part. */
  const logIn = async (user, name) => {
    user.account = `${name}@${host}`;
    user.keepsPauses = true;
    const query = new URL(/http\S+authorize\S+/.exec(await user.ok(["new", "-a", user.account]))[0])
      .searchParams;
    const form = {
      login: name,
      passwd: passwords[name],
      redir: query.get("redirect_uri"),
      cid: query.get("client_id"),
      state: "",
    };
    const answer = await fetch(`http://${host}/oauth/x-snac-login`, {
      method: "POST",
      body: new URLSearchParams(form),
      redirect: "manual",
    });
    await user.ok(["config", "auth_code", (await answer.text()).trim()]);
    return user.ok(["new", "-a", user.account]);
  };

  /** Posts through the web page, which can do what the API of this version cannot. */
  const postOnTheWeb = (name, fields, page = "note") =>
    fetch(`http://${host}/${name}/admin/${page}`, {
      method: "POST",
      headers: {
        authorization: `Basic ${btoa(`${name}:${passwords[name]}`)}`,
        "content-type": "application/x-www-form-urlencoded",
      },
      body: new URLSearchParams(fields),
      redirect: "manual",
    });
  return { host, folder, logIn, postOnTheWeb };
}

/** Stands in front of a server, and swallows its answer to the requests for which `loses` is true. */
export async function startLossyFront(host, loses) {
  const front = http.createServer(async (incoming, outgoing) => {
    const { method, url, headers } = incoming;
    const sent = await buffer(incoming);
    const request = http.request(`http://${host}${url}`, { method, headers, agent: false }).end(sent);
    const [answer] = await once(request, "response");
    const body = await buffer(answer);
    if (loses(`${method} ${url}`, sent)) {
      incoming.socket.destroy();
    } else {
      outgoing.writeHead(answer.statusCode, answer.headers).end(body);
    }
  });
  await once(front.listen(0, "127.0.0.1"), "listening");
  onTestFinished(() => front.close());
  return `http://127.0.0.1:${front.address().port}`;
}
