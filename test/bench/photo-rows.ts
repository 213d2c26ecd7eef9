// What queueing makes of a phone's photo, and how long that takes to send.
import { check, measure, withUser } from "./measure.ts";
import { phonePhoto } from "./pictures.ts";
import { LINKS, skipsTcp, withTcpUser } from "./tcp-rows.ts";

const [FAST, , THIN] = Object.keys(LINKS);
/** The larger ones would take up to eleven minutes on the thin link. */
const SIZES = [
  { name: "as it is", flags: ["--photo-size", "original"], links: [FAST] },
  { name: "by default", flags: [], links: [FAST] },
  { name: "at 1600 pixels", flags: ["--photo-size", "1600"], links: [FAST, THIN] },
];

async function queuePhoto(user, photo, flags) {
  user.save("pier.jpg", photo);
  user.save("photo", "attach=pier.jpg\n---\nThe pier");
  return measure(user, ["queue", "post", "photo", ...flags]);
}

export async function photoRows({ msync }, report) {
  const sharp = await import("sharp").catch(() => undefined);
  if (!sharp) return console.log("Skipped the photo: sharp is not installed.");
  const photo = await phonePhoto(sharp.default);
  const hasTcp = !skipsTcp("sending the photo over TCP");
  for (const { name, flags, links } of SIZES) {
    await withUser(msync, async (user, addServer) => {
      const { world } = await addServer();
      await user.ok("sync");
      const { wallMs, megabytes } = await queuePhoto(user, photo, flags);
      await user.ok("sync");
      const kB = world.postsBy("me")[0].media[0].bytes.length / 1000;
      report(`a 12-megapixel photo ${name}`, "msync", { kB, "s to queue": wallMs / 1000, MB: megabytes });
    });
    for (const link of hasTcp ? links : []) {
      await withTcpUser(msync, LINKS[link], async ({ user, world, sync }) => {
        await queuePhoto(user, photo, flags);
        const figures = await sync();
        check("photos published", world.postsBy("me")[0].media.length, 1);
        report(`  sent over TCP, ${link}`, "msync", figures);
      });
    }
  }
}
