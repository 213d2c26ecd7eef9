// CPU, memory and start-up, with no delay on the link.

import fs from "node:fs";
import { listOf, statuses } from "./lists.ts";
import { check, measure, median, reportInTurns, withUser } from "./measure.ts";

const usage = ({ cpuSeconds, megabytes }) => ({ "s CPU": cpuSeconds, MB: megabytes });
const timing = ({ wallMs, megabytes }) => ({ s: wallMs / 1000, MB: megabytes });

function readBacklog(command, order, count) {
  return withUser(command, async (user, addServer) => {
    const { arrive } = await addServer({ settings: { pull_home: `${order}_first` } });
    await user.ok("sync");
    arrive(count);
    const figures = await measure(user, ["sync"]);
    check("entries in home.list", user.ids().length, count + 3);
    return usage(figures);
  });
}

export async function backlogRows({ baseline, ...others }, report) {
  for (const order of ["oldest", "newest"]) {
    const contestants = order === "oldest" ? { ...others, baseline } : others;
    for (const count of [2000, 20_000]) {
      const measureOne = (command) => readBacklog(command, order, count);
      await reportInTurns(report, `${count} posts, ${order} first`, contestants, 3, measureOne);
    }
  }
}

export async function startUpRows({ baseline: _, ...contestants }, report) {
  for (const [name, command] of Object.entries(contestants)) {
    await withUser(command, async (user) => {
      user.addAccount("example.test", "token");
      // It makes Node read a file at every start, which would flatter the ratio.
      user.env.NODE_EXTRA_CA_CERTS = "";
      const time = async (words) => {
        const started = performance.now();
        check("exit code", (await user.exec(words)).code, 0);
        return performance.now() - started;
      };
      const compare = async (work, flags) => {
        const [bare, queueing] = [[], []];
        for (let run = 0; run < 41; run++) {
          bare.push(await time([process.execPath, "-e", "0"]));
          queueing.push(await time([...command, "queue", "fav", String(Date.now()), ...flags]));
        }
        report(work, name, { ms: median(queueing), "times node -e 0": median(queueing) / median(bare) });
      };
      await compare("queue fav ID", []);
      user.save(
        user.path("sync.queue"),
        Array.from({ length: 1000 }, (_, index) => `FAV 1178129487290${index}\n`).join(""),
      );
      const block = listOf(2000);
      while ((fs.statSync(user.path("home.list"), { throwIfNoEntry: false })?.size ?? 0) < 1e9) {
        fs.appendFileSync(user.path("home.list"), block);
      }
      await compare("queue fav ID, 1,000 queued, 1 GB list", []);
      await compare("queue fav ID -a me, the same", ["-a", "me"]);
    });
  }
}

export function uploadRow({ msync }, report) {
  return withUser(msync, async (user, addServer) => {
    const { world } = await addServer();
    const film = Buffer.alloc(99_000_000, 7);
    film.write("\0\0\0\x18ftypmp42\0\0\0\0mp42isom", "latin1");
    user.save("film.mp4", film);
    await user.post("film", "Watch", "attach=film.mp4");
    const figures = await measure(user, ["sync"]);
    check("bytes uploaded", world.postsBy("me")[0].media[0].bytes.length, 99_000_000);
    report("a 99 MB attachment", "msync", usage(figures));
  });
}

export async function exportRows({ msync }, report) {
  for (const count of [5000, 50_000]) {
    await withUser(msync, async (user) => {
      user.addAccount("example.test", "token");
      for (const status of statuses(count, "me")) {
        user.save(
          user.path("archive/posts", status.created_at.slice(0, 7), `${status.id}.json`),
          JSON.stringify({ format_version: 1, id: status.id, status }),
        );
      }
      for (const format of ["markdown", "html"]) {
        const figures = await measure(user, ["export", format, "--format", format]);
        check("posts exported", Number.parseInt(figures.stdout, 10), count);
        report(`export ${count} posts as ${format}`, "msync", timing(figures));
      }
    });
  }
}
