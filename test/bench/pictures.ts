import { createCipheriv } from "node:crypto";
import { PNG } from "../support/server/router.ts";

/** The same bytes on every run, which nothing can compress. */
const noise = (length) =>
  createCipheriv("aes-128-ctr", Buffer.alloc(16), Buffer.alloc(16)).update(Buffer.alloc(length));

/** A tiny picture with padding after its end, so there is nothing to scale down. */
export const pngOfSize = (bytes) => Buffer.concat([PNG, noise(bytes - PNG.length)]);

/** A JPEG of 12 megapixels and about 4 MB: shapes of several sizes, under a sensor's grain. */
export async function phonePhoto(sharp) {
  const [width, height, channels] = [4000, 3000, 3];
  const sums = new Float32Array(width * height * channels).fill(128);
  for (const [coarseness, strength] of [
    [200, 0.5],
    [20, 0.2],
    [4, 0.1],
    [1, 0.08],
  ]) {
    const raw = { width: width / coarseness, height: height / coarseness, channels };
    const layer = await sharp(noise(raw.width * raw.height * channels), { raw })
      .resize(width, height)
      .raw()
      .toBuffer();
    for (let index = 0; index < sums.length; index++) sums[index] += (layer[index] - 128) * strength;
  }
  return sharp(new Uint8ClampedArray(sums), { raw: { width, height, channels } })
    .jpeg({ quality: 93 })
    .toBuffer();
}
