import sharp from "sharp";
import { check } from "./measure.ts";
import { phonePhoto } from "./pictures.ts";

let previews;

/** Different parts of one photo, in the size in which Mastodon serves a preview: 230,400 pixels, as a JPEG. */
async function makePreviews() {
  const photo = await phonePhoto(sharp);
  const part = (index) =>
    sharp(photo)
      .extract({ left: (index % 15) * 140, top: Math.floor(index / 15) * 140, width: 1800, height: 1350 })
      .resize(554, 416)
      .jpeg({ quality: 90 })
      .toBuffer();
  return Promise.all(Array.from({ length: 180 }, (_, index) => part(index)));
}

/** Gives each attachment of the day a picture on the server. Returns a function that checks and counts them. */
export async function servePreviews(user, { world }) {
  previews ??= await makePreviews();
  const uploads = world.statuses.slice(3).flatMap(({ media }) => media);
  for (const [index, upload] of uploads.entries()) {
    world.media.set(
      upload.id,
      Object.assign(upload, {
        url: `https://example.test/files/${upload.id}.jpg`,
        bytes: previews[index % previews.length],
      }),
    );
  }
  await user.ok("config media previews");
  return () => {
    const saved = new Set(user.field("saved as"));
    check(
      "previews that are missing",
      [...saved].filter((file) => !user.has(file.slice(user.path().length))).length,
      0,
    );
    return saved.size;
  };
}
