// Syncs over the slow link.
import { DAYS, queueADay } from "./days.ts";
import { measure, ownOf, reportInTurns, withUser } from "./measure.ts";

const LINK = { roundTripMs: 300, bitsPerSecond: 2_000_000 };

export function syncOverLink(command, settings) {
  const { day = DAYS.usual, link = LINK, accounts = 1, sharesLink = false, ...server } = settings;
  return withUser(command, async (user, addServer) => {
    const servers = [await addServer({ known: day.known, ...server })];
    for (let index = 1; index < accounts; index++) {
      servers.push(await addServer({ name: `me@other${index}.test` }));
    }
    await user.ok("sync");
    const checks = servers.map((item) => queueADay(user, item, day));
    for (const item of servers) {
      item.server.requests.length = 0;
      Object.assign(item.shaper, link, { bytes: 0, connections: 0 });
    }
    if (sharesLink) for (const { shaper } of servers) shaper.busyUntil = servers[0].shaper.busyUntil;
    const { wallMs } = await measure(user, ["sync"]);
    for (const checkDay of checks) checkDay();
    const total = (count) => servers.reduce((sum, item) => sum + count(item), 0);
    return {
      "round trips": wallMs / link.roundTripMs,
      requests: total(({ server }) => server.requests.length),
      connections: total(({ shaper }) => shaper.connections),
      kB: total(({ shaper }) => shaper.bytes) / 1000,
    };
  });
}

const FOR_ALL = {
  "a day away": {},
  "a plain day": { day: DAYS.plain },
  "nothing new": { day: DAYS.idle },
};
/** Other programs take minutes for these, and do the same as in the rows above. */
const FOR_OWN = {
  "a day away, HTTP/1.1 only": { offersHttp2: false },
  "a day away, nothing to send, GoToSocial": { day: DAYS.nothingToSend, flavour: "gotosocial" },
  "a day away, newest first": { settings: { pull_home: "newest_first" } },
  "a day away, nothing to send": { day: DAYS.nothingToSend },
  "a day away, only a thread of 10 to send": { day: DAYS.longThread },
  "one fav, five new posts": { day: DAYS.oneFav },
  "nothing new, HTTP/1.1 only": { day: DAYS.idle, offersHttp2: false },
  "five accounts, a day away": { accounts: 5 },
  "five accounts, a day away, one shared link": { accounts: 5, sharesLink: true },
  "five accounts, nothing new, one shared link": { accounts: 5, sharesLink: true, day: DAYS.idle },
};

export async function linkRows(all, report) {
  for (const [work, settings] of Object.entries({ ...FOR_ALL, ...FOR_OWN })) {
    const contestants = work in FOR_ALL ? all : ownOf(all);
    await reportInTurns(report, work, contestants, 3, (command) => syncOverLink(command, settings));
  }
}
