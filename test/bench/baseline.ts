// The benchmark's baseline: one request at a time, each on a new TLS connection. It takes the largest pages,
// asks for gzip, stops at a short page and uses msync's own parser and renderer. It keeps no promise.

import fs from "node:fs";
import https from "node:https";
import { buffer } from "node:stream/consumers";
import tls from "node:tls";
import zlib from "node:zlib";
import { changeConfig, parseConfig } from "../../src/formats/account/config-file.ts";
import { renderNotification, renderStatus } from "../../src/formats/list/render.ts";
import { parsePostFile } from "../../src/formats/post/post-file.ts";
import { statusSchema } from "../../src/mastodon/entities.ts";
import { tryParse } from "../../src/mastodon/lenient.ts";
import { notificationSchema } from "../../src/mastodon/notifications.ts";

const secureContext = tls.createSecureContext();
const read = (file) => (fs.existsSync(file) ? fs.readFileSync(file, "utf8") : "");
const status = (json) => renderStatus(tryParse(statusSchema, json));
const TIMELINES = [
  [
    "notifications",
    "notifications.list",
    "last_notification_id",
    80,
    (json) => renderNotification(tryParse(notificationSchema, json)),
  ],
  ["timelines/home", "home.list", "last_home_id", 40, status],
  ["bookmarks", "bookmarks.list", "last_bookmark_id", 40, status],
];

async function syncAccount(folder) {
  const config = parseConfig(read(`${folder}/user.config`));
  const call = async (path, body) => {
    const headers = {
      authorization: `Bearer ${config.get("access_token")}`,
      "accept-encoding": "gzip",
      ...(body && { "content-type": "application/json" }),
    };
    const options = { method: body ? "POST" : "GET", headers, agent: false, secureContext };
    const answer = await new Promise((resolve, reject) =>
      https
        .request(`https://${config.get("instance_url")}/api/v1/${path}`, options, resolve)
        .on("error", reject)
        .end(JSON.stringify(body)),
    );
    return JSON.parse(zlib.gunzipSync(await buffer(answer)));
  };
  const published = {};
  for (const [verb, argument] of read(`${folder}/sync.queue`)
    .split("\n")
    .filter(Boolean)
    .map((line) => line.split(" "))) {
    const draft = verb === "POST" && parsePostFile(read(`${folder}/queuedposts/${argument}`), argument).draft;
    if (draft) {
      published[draft.replyId] = (
        await call("statuses", { status: draft.body, in_reply_to_id: published[draft.replyTo] })
      ).id;
    } else {
      await call(`statuses/${argument}/${{ FAV: "favourite", BOOST: "reblog" }[verb]}`, {});
    }
  }
  fs.writeFileSync(`${folder}/sync.queue`, "");
  for (const [path, file, key, limit, render] of TIMELINES) {
    for (let isFull = true; isFull; ) {
      const page = await call(`${path}?limit=${limit}${config.has(key) ? `&min_id=${config.get(key)}` : ""}`);
      isFull = page.length === limit;
      if (page.length > 0) config.set(key, page[0].id);
      fs.appendFileSync(`${folder}/${file}`, page.reverse().map(render).join(""));
    }
  }
  fs.writeFileSync(`${folder}/user.config`, changeConfig("", Object.fromEntries(config)));
}

(async () => {
  for (const name of fs.readdirSync(process.env.MSYNC_HOME)) {
    await syncAccount(`${process.env.MSYNC_HOME}/${name}`);
  }
})();
