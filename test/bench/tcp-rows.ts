// A day away over the kernel's own TCP.
import { DAYS, queueADay } from "./days.ts";
import { obstacle, SERVER_NAME, withKernelLink } from "./kernel-link.ts";
import { check, measure, reportInTurns, withUser } from "./measure.ts";

export const LINKS = {
  "300 ms, 2 Mbit/s": { roundTripMs: 300, bitsPerSecond: 2_000_000 },
  "300 ms, 2 Mbit/s, 2% loss": { roundTripMs: 300, bitsPerSecond: 2_000_000, lossPercent: 2 },
  "800 ms, 50 kbit/s": { roundTripMs: 800, bitsPerSecond: 50_000 },
};

/** Says so if the rows over TCP have to be left out. */
export function skipsTcp(rows) {
  const reason = obstacle();
  if (reason) console.log(`Skipped ${rows}: ${reason}.`);
  return reason !== undefined;
}

/** A user who has synced once over this link. `sync` makes and times the next sync. */
export function withTcpUser(command, link, work, known = undefined) {
  return withUser(command, async (user, addServer) => {
    const context = await addServer({ known });
    return withKernelLink(context.server, link, async (atNearEnd, wire) => {
      user.addAccount(SERVER_NAME, context.world.issueToken("me"));
      user.command = [...atNearEnd, ...command];
      await user.ok("sync");
      return work({ ...context, ...wire, user, sync: () => timeSync(user) });
    });
  });
}

/** The queue is out once `sync.queue` is empty, which is when the last answer has come. */
async function timeSync(user) {
  const started = performance.now();
  let queueMs;
  const watch = setInterval(() => {
    if (user.queue.length === 0) queueMs ??= performance.now() - started;
  }, 20);
  const { wallMs } = await measure(user, ["sync"]).finally(() => clearInterval(watch));
  check("entries left in the queue", user.queue.length, 0);
  return { s: wallMs / 1000, "s until the queue is out": (queueMs ?? wallMs) / 1000 };
}

export function dayOverTcp(command, link, day) {
  const work = async (context) => {
    const checkDay = queueADay(context.user, context, day);
    const figures = await context.sync();
    checkDay();
    return figures;
  };
  return withTcpUser(command, link, work, day.known);
}

export async function tcpRows({ baseline: _, ...contestants }, report) {
  if (skipsTcp("the links over TCP")) return;
  for (const [linkName, link] of Object.entries(LINKS)) {
    // Loss is random, and the thin link takes a minute.
    const count = link.lossPercent ? 5 : link.bitsPerSecond < 100_000 ? 1 : 3;
    for (const [work, day] of Object.entries({ "a day away": DAYS.usual, "a plain day": DAYS.plain })) {
      const measureOne = (command) => dayOverTcp(command, link, day);
      await reportInTurns(report, `${work} over TCP, ${linkName}`, contestants, count, measureOne);
    }
  }
}
