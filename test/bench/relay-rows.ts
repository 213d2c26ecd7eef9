// The same syncs directly and through Debian's ssh and sshd, over the kernel's TCP. The relay runs beside the server.
import { setTimeout as delay } from "node:timers/promises";
import { certificates } from "../support/certificates.ts";
import { sshSetUp, startSshd } from "../support/sshd.ts";
import { DAYS, queueADay } from "./days.ts";
import { ADDRESSES } from "./kernel-link.ts";
import { check, medians } from "./measure.ts";
import { servePreviews } from "./previews.ts";
import { startOver } from "./realistic.ts";
import { LINKS, skipsTcp, withTcpUser } from "./tcp-rows.ts";

const [WIDE, THIN] = ["300 ms, 2 Mbit/s", "800 ms, 50 kbit/s"];
const ROWS = [
  ["a day away", THIN, DAYS.usual],
  ["a day away", WIDE, DAYS.usual],
  ["a day away with previews", WIDE, { ...DAYS.usual, hasPreviews: true }],
  ["nothing new", THIN, DAYS.idle],
  ["nothing new", WIDE, DAYS.idle],
];

function measureOne(command, link, day, route) {
  return withTcpUser(command, link, async (context) => {
    const { user, atFarEnd, bytesOnWire } = context;
    let sshd;
    try {
      if (route !== "direct") {
        const ssh = sshSetUp(`${user.home}/ssh`, { env: { NODE_EXTRA_CA_CERTS: certificates().authority } });
        sshd = await startSshd([...atFarEnd, ...ssh.sshdWords(ADDRESSES.server, 22)]);
        const kept = `-o ControlMaster=auto -o ControlPath=${user.home}/master -o ControlPersist=20`;
        await user.ok([
          "config",
          "relay_command",
          ssh.commandFor(ADDRESSES.server, 22, route === "kept" ? kept : ""),
        ]);
        if (route === "kept") await user.ok("sync");
      }
      startOver();
      const checkDay = queueADay(user, context, day);
      const checkPreviews = day.hasPreviews && (await servePreviews(user, context));
      // The last packets of a sync are still on their way when it ends.
      await delay(2 * link.roundTripMs);
      const before = bytesOnWire();
      const figures = await context.sync();
      await delay(2 * link.roundTripMs);
      checkDay();
      const previews = checkPreviews && { previews: checkPreviews() };
      if (sshd) check("ssh logins", sshd.logins(), 1);
      return { ...figures, ...previews, kB: (bytesOnWire() - before) / 1000 };
    } finally {
      sshd?.child.kill();
    }
  });
}

export async function relayRows({ msync }, report) {
  if (skipsTcp("the relay")) return;
  for (const [work, linkName, day] of ROWS) {
    for (const route of ["direct", "relay", "kept"]) {
      const runs = [];
      const count = day.hasPreviews || (linkName === THIN && day.posts > 0) ? 1 : 3;
      for (let run = 0; run < count; run++) runs.push(await measureOne(msync, LINKS[linkName], day, route));
      report(`${work}, ${linkName}`, route, medians(runs));
    }
  }
}
