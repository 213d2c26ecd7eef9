import sharp from "sharp";
import { expect, test } from "vitest";
import { DEFAULT_LIMITS } from "../../src/model/server.ts";
import { prepareAttachment } from "../../src/store/drafts/photos/prepare.ts";
import { newUser } from "../support/index.ts";
import { animation, hasSecret, located, noisy, pixelsOf, plain, sizeOf, uint, withChunk } from "./support.ts";

async function prepare(bytes, format, photoSize, software = "mastodon", limits = {}) {
  const file = newUser().save("photo", bytes);
  const { content, ...said } = await prepareAttachment(
    { file, mimeType: `image/${format}`, bytes: bytes.length, isCopy: false },
    { server: { software, limits: { ...DEFAULT_LIMITS, ...limits } }, usualPhotoSize: () => photoSize },
  );
  return { ...said, copy: Buffer.concat([...content()]) };
}

const large = await plain(4000, 3000).jpeg().toBuffer();

test.each([
  ["mastodon", { imagePixels: 33_177_600 }, "auto", "3325x2494"],
  ["mastodon", {}, 3900, "3325x2494"],
  ["mastodon", {}, 1600, "1600x1200"],
  ["mastodon", {}, "original", "4000x3000"],
  ["gotosocial", { imagePixels: 2 ** 31 - 1 }, "auto", "4000x3000"],
  ["akkoma", {}, 5000, "4000x3000"],
  ["hollo", { imagePixels: 120_000 }, "auto", "400x300"],
])("on %s with %j and the size %s, 12 megapixels become %s", async (software, limits, size, expected) => {
  const { copy, warnings } = await prepare(large, "jpeg", size, software, limits);
  expect([await sizeOf(copy), warnings]).toEqual([expected, []]);
});

test.each(["jpeg", "png", "webp", "avif", "tiff"])(
  "a scaled %s stands upright, and has no position",
  async (format) => {
    const redAbove = plain(200, 100, "red").extend({ bottom: 100, background: "blue" });
    const wide = await redAbove.resize(400, 100).png().toBuffer();
    const bytes = await located(sharp(wide).withMetadata({ orientation: 6 }))
      .toFormat(format)
      .toBuffer();
    const { copy } = await prepare(bytes, format, 100);
    expect([await sizeOf(copy), hasSecret(copy)]).toEqual(["50x100", false]);
    // Turned clockwise, the blue lower half is on the left.
    expect([...(await pixelsOf(copy)).data.subarray(0, 3)].map((value) => value > 128)).toEqual([
      false,
      false,
      true,
    ]);
  },
);

const field = (...more) => plain(800, 600, ...more);
test.each([
  ["Display P3", "jpeg", field("#20c040").withIccProfile("p3")],
  ["Display P3", "webp", field("#20c040").withIccProfile("p3")],
  ["CMYK", "jpeg", field().toColourspace("cmyk").withIccProfile("cmyk")],
  ["CMYK without a profile", "jpeg", field().toColourspace("cmyk")],
  ["grey", "jpeg", field().toColourspace("b-w")],
  ["16 bits", "png", field().toColourspace("rgb16")],
  ["16 bits in Display P3", "png", field().toColourspace("rgb16").withIccProfile("p3")],
  ["16 bits of grey", "png", field().toColourspace("grey16")],
  ["transparency", "png", field("#c0402080", 4)],
  ["transparency", "webp", field("#c0402080", 4)],
  ["transparency", "gif", field("#00000000", 4)],
])("scaling keeps %s in a %s", async (_, format, picture) => {
  const bytes = await picture.toFormat(format).toBuffer();
  const { copy } = await prepare(bytes, format, 80);
  const colours = async (file) => {
    const { space, depth, icc, hasAlpha } = await sharp(file).metadata();
    return { space, depth, icc: icc?.toString("base64"), hasAlpha };
  };
  expect([await sizeOf(copy), await colours(copy)]).toEqual(["80x60", await colours(bytes)]);
  const stored = (file) => sharp(file, { ignoreIcc: true }).raw().toBuffer({ resolveWithObject: true });
  const [before, after] = [await stored(bytes), await stored(copy)];
  for (let channel = 0; channel < before.info.channels; channel++) {
    expect(Math.abs(after.data[channel] - before.data[channel])).toBeLessThan(5);
  }
});

test("a PNG keeps its gamma, and an AVIF in HDR is not scaled", async () => {
  const png = withChunk(await field().png().toBuffer(), "gAMA", uint(55_555));
  const { copy } = await prepare(png, "png", 80);
  expect([await sizeOf(copy), copy.includes(png.subarray(33, 49))]).toEqual(["80x60", true]);
  const avif = await plain().avif().toBuffer();
  const withCode = Buffer.from(avif);
  // The box that gives the bits of each channel is just long enough to become one that gives the colours.
  withCode.write("colrnclx\0\x09\0\x10", avif.indexOf("pixi"), "latin1");
  expect((await prepare(withCode, "avif", 20)).warnings).toEqual([expect.stringContaining("it has HDR")]);
});

test.each(["jpeg", "png", "webp"])("a %s over the size limit is scaled until it fits", async (format) => {
  const bytes = await noisy(600, 400).toFormat(format).toBuffer();
  const { copy, bytes: reported } = await prepare(bytes, format, "auto", "akkoma", { imageBytes: 40_000 });
  expect([reported, copy.length < 40_000, copy.length > 15_000]).toEqual([copy.length, true, true]);
});

test("a picture that scaling would make heavier stays, unless the server would refuse it", async () => {
  const bytes = await noisy(600, 400).jpeg({ quality: 5 }).toBuffer();
  const { copy, warnings } = await prepare(bytes, "jpeg", 590);
  expect([copy.equals(bytes), warnings]).toEqual([
    true,
    [expect.stringContaining("not scaled down from 600x400")],
  ]);
  const forced = await prepare(bytes, "jpeg", "auto", "hollo", { imagePixels: 230_000 });
  expect([forced.copy.length < bytes.length, forced.warnings]).toEqual([true, []]);
});

test("what cannot be scaled is explained", async () => {
  const damaged = (await located(noisy(300, 200)).jpeg().toBuffer()).subarray(0, 9000);
  const { copy, warnings } = await prepare(damaged, "jpeg", 100);
  expect([hasSecret(copy), warnings]).toEqual([false, [expect.stringContaining("sharp cannot read it")]]);
  const moving = await animation("webp");
  expect(await prepare(moving, "webp", 20, "hollo", { imagePixels: 1000 })).toMatchObject({
    copy: moving,
    warnings: [/it is an animation/, /may be refused/, /holds the position/].map((text) =>
      expect.stringMatching(text),
    ),
  });
});
