// Syncs over the slow link.
import { check, measure, medians, withUser } from "./measure.ts";

const LINK = { roundTripMs: 300, bitsPerSecond: 2_000_000 };

export function queueADay(user, { world, arrive, name }) {
  const posts = arrive(400).map((post) => post.boostOf ?? post);
  for (const post of posts.slice(0, 60)) world.notify("mention", post.author.name, post);
  const parts = [1, 2, 3].map((part) => {
    user.save(
      `${user.accounts}/${name}/queuedposts/part${part}`,
      `${part > 1 ? `reply_to=part${part - 1}\n` : ""}reply_id=part${part}\n---\nPart ${part} of a thread.`,
    );
    return `POST part${part}`;
  });
  const lines = [
    ...posts.slice(0, 20).map(({ id }) => `FAV ${id}`),
    ...posts.slice(20, 25).map(({ id }) => `BOOST ${id}`),
    ...parts,
  ];
  user.save(`${user.accounts}/${name}/sync.queue`, `${lines.join("\n")}\n`);
}

export function checkDay(user, { world, name }, isIdle = false) {
  user.account = name;
  check("actions sent", world.actions.length + world.postsBy("me").length, isIdle ? 0 : 28);
  check("entries in home.list", user.ids().length, isIdle ? 3 : 411);
}

function syncOverLink(command, { accounts = 1, isIdle = false, offersHttp2 = true, sharesLink = false }) {
  return withUser(command, async (user, addServer) => {
    const servers = [await addServer({ offersHttp2 })];
    for (let index = 1; index < accounts; index++) {
      servers.push(await addServer({ name: `me@other${index}.test` }));
    }
    await user.ok("sync");
    for (const item of servers) {
      if (!isIdle) queueADay(user, item);
      item.server.requests.length = 0;
      Object.assign(item.relay, LINK, { bytes: 0, connections: 0 });
    }
    if (sharesLink) for (const { relay } of servers) relay.busyUntil = servers[0].relay.busyUntil;
    const { wallMs } = await measure(user, ["sync"]);
    for (const item of servers) checkDay(user, item, isIdle);
    const total = (count) => servers.reduce((sum, item) => sum + count(item), 0);
    return {
      "round trips": wallMs / LINK.roundTripMs,
      requests: total(({ server }) => server.requests.length),
      connections: total(({ relay }) => relay.connections),
      kB: total(({ relay }) => relay.bytes) / 1000,
    };
  });
}

const ROWS = {
  "a day away": {},
  "a day away, HTTP/1.1 only": { offersHttp2: false },
  "nothing new": { isIdle: true },
  "nothing new, HTTP/1.1 only": { isIdle: true, offersHttp2: false },
  "five accounts, a day away": { accounts: 5 },
  "five accounts, a day away, one shared link": { accounts: 5, sharesLink: true },
  "five accounts, nothing new, one shared link": { accounts: 5, sharesLink: true, isIdle: true },
};

export async function linkRows(contestants, report) {
  for (const [work, settings] of Object.entries(ROWS)) {
    for (const [name, command] of Object.entries(contestants)) {
      // The others take minutes for these, and do the same as in the first rows.
      if (name !== "msync" && (settings.accounts || settings.offersHttp2 === false)) continue;
      const runs = [];
      for (let run = 0; run < (name === "msync" ? 3 : 1); run++) {
        runs.push(await syncOverLink(command, settings));
      }
      report(work, name, medians(runs));
    }
  }
}
