import fs from "node:fs";
import os from "node:os";
import path from "node:path";
import { onTestFinished } from "vitest";
import { certificates } from "./certificates.ts";
import { freePort, startListener } from "./snac.ts";

/**
 * A real nginx with TLS and its default buffers and limits, in front of the server at `upstream`. `requests` gives
 * what it has answered so far, each as "PROTOCOL METHOD /path STATUS".
 */
export async function startNginx(upstream, { offersHttp2 = true } = {}) {
  const folder = fs.mkdtempSync(path.join(os.tmpdir(), "nginx-"));
  onTestFinished(() => fs.rmSync(folder, { recursive: true, force: true }));
  const [port, { key, cert, authority }] = [await freePort(), certificates()];
  const config = `
    daemon off; master_process off; pid ${folder}/pid; events {}
    http {
      log_format brief '$server_protocol $request_method $uri $status';
      access_log ${folder}/access.log brief;
      ${["client_body", "proxy", "fastcgi", "uwsgi", "scgi"].map((kind) => `${kind}_temp_path ${folder};`).join(" ")}
      server {
        listen 127.0.0.1:${port} ssl${offersHttp2 ? " http2" : ""};
        ssl_certificate cert.pem; ssl_certificate_key key.pem; ssl_protocols TLSv1.2 TLSv1.3;
        location / { proxy_pass ${upstream}; proxy_http_version 1.1; proxy_set_header Host $http_host; }
      }
    }`;
  for (const [name, content] of Object.entries({ "key.pem": key, "cert.pem": cert, "nginx.conf": config })) {
    fs.writeFileSync(path.join(folder, name), content);
  }
  await startListener("nginx", ["-p", folder, "-c", "nginx.conf", "-e", "error.log"], port);
  const requests = () => fs.readFileSync(`${folder}/access.log`, "utf8").split("\n").filter(Boolean);
  return { origin: `https://127.0.0.1:${port}`, authority, requests };
}

/** Puts nginx in front of a simulated server, which then gives nginx's address as its own. */
export async function behindNginx(server, user, options) {
  const nginx = await startNginx(server.origin, options);
  server.origin = nginx.origin;
  user.env.NODE_EXTRA_CA_CERTS = nginx.authority;
  user.account = `me@${new URL(nginx.origin).host}`;
  return nginx;
}
