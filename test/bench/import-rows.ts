import crypto from "node:crypto";
import fs from "node:fs";
import { Readable } from "node:stream";
import { pipeline } from "node:stream/promises";
import * as tar from "tar";
import yazl from "yazl";
import { actorJson, create, picture, tailOf } from "../import/support.ts";
import { check, measure, withUser } from "./measure.ts";

const [POSTS, PICTURES, VIDEO_MB] = [100_000, 2000, 500];
const NOISE = crypto.randomBytes(1e6);
const nameOf = (index) => tailOf(index === 0 ? "video.mp4" : `${index}.png`);

function* outbox() {
  yield `{"totalItems":${POSTS},"orderedItems":[`;
  for (let index = 0; index < POSTS; index++) {
    const time = Date.UTC(2016, 0) + index * 3e6;
    const post = create(
      BigInt(time) << 16n,
      `Post ${index}. ${"Leeks again, and then some more. ".repeat(8)}`,
      {
        published: new Date(time).toISOString(),
        attachment: index % 50 === 0 ? [picture(nameOf(index / 50), "A bowl of soup")] : [],
      },
    );
    yield `${index > 0 ? "," : ""}${JSON.stringify(post)}`;
  }
  yield "]}";
}

async function makeArchive(user, kind) {
  const cwd = `${user.home}/unpacked`;
  const media = Array.from({ length: PICTURES }, (_, index) => nameOf(index));
  for (const name of media) user.save(`${cwd}/${name}`, NOISE.subarray(0, 100_000));
  await pipeline(Readable.from(Array(VIDEO_MB).fill(NOISE)), fs.createWriteStream(`${cwd}/${media[0]}`));
  await pipeline(Readable.from(outbox()), fs.createWriteStream(`${cwd}/outbox.json`));
  user.save(`${cwd}/actor.json`, actorJson());
  const [names, file] = [[...media, "outbox.json", "actor.json"], `${user.home}/archive.${kind}`];
  if (kind === "zip") {
    const zip = new yazl.ZipFile();
    for (const name of names) zip.addFile(`${cwd}/${name}`, name, { compress: name.endsWith(".json") });
    zip.end();
    await pipeline(zip.outputStream, fs.createWriteStream(file));
  } else {
    await tar.create({ file, cwd, gzip: { level: 0 } }, names);
  }
  fs.rmSync(cwd, { recursive: true });
  return file;
}

export async function importRows({ msync }, report) {
  for (const kind of ["zip", "tar.gz"]) {
    await withUser(msync, async (user) => {
      user.addAccount("example.test", "token");
      const file = await makeArchive(user, kind);
      const { wallMs, cpuSeconds, megabytes, stdout } = await measure(user, ["import", file, "--json"]);
      check("posts imported", JSON.parse(stdout).added, POSTS);
      check("files copied", JSON.parse(stdout).attachments, PICTURES);
      const figures = { s: wallMs / 1000, "s CPU": cpuSeconds, MB: megabytes };
      report(`import ${POSTS} posts and 700 MB of media, ${kind}`, "msync", figures);
    });
  }
}
