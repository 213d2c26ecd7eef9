import { execFileSync } from "node:child_process";
import fs from "node:fs";
import zlib from "node:zlib";
import fc from "fast-check";
import sharp from "sharp";
import { expect, test } from "vitest";
import { cleanPhoto } from "../../src/formats/photo/photo.ts";
import { describeWith, newUser } from "../support/index.ts";
import {
  animation,
  box,
  hasSecret,
  join,
  located,
  noisy,
  pixelsOf,
  plain,
  uint,
  video,
  withChunk,
  withSegment,
  xmp,
} from "./support.ts";

const XMP_LABEL = "http://ns.adobe.com/xap/1.0/\0";
const [jpeg, png, webp, avif, gif, tiff] = await Promise.all(
  ["jpeg", "png", "webp", "avif", "gif", "tiff"].map((format) => noisy(60, 40).toFormat(format).toBuffer()),
);
const locatedJpeg = await located().jpeg().toBuffer();
const { exif } = await sharp(locatedJpeg).metadata();
const turned = (format, options) =>
  located(noisy(60, 40).withMetadata({ orientation: 6 }).withIccProfile("p3"))
    .toFormat(format, options)
    .toBuffer();
const tag = (id, type, count, value) => join(uint(id, 2), uint(type, 2), uint(count), uint(value));
const exifOf = (...parts) => join("Exif\0\0MM\0*", uint(8), ...parts);
const makerNote = exifOf(
  uint(1, 2),
  tag(0x8769, 4, 1, 26),
  uint(0),
  uint(1, 2),
  tag(0x927c, 7, 6, 44),
  uint(0),
  "SECRET",
);
const thumbnail = exifOf(
  uint(0, 2),
  uint(14),
  uint(2, 2),
  tag(513, 4, 1, 44),
  tag(514, 4, 1, locatedJpeg.length),
  uint(0),
  locatedJpeg,
);
const rawProfile = (block) =>
  join(
    "Raw profile type exif\0\0",
    zlib.deflateSync(`\nexif\n  ${block.length}\n${block.toString("hex")}\n`),
  );

const HIDING_PLACES = [
  ["jpeg", "EXIF", await turned("jpeg")],
  ["jpeg", "EXIF of a progressive picture", await turned("jpeg", { progressive: true })],
  ["jpeg", "XMP", withSegment(jpeg, 0xe1, XMP_LABEL, xmp())],
  ["jpeg", "a drone's XMP", withSegment(jpeg, 0xe1, XMP_LABEL, xmp('drone-dji:GpsLongtitude="SECRET"'))],
  ["jpeg", "a town in XMP", withSegment(jpeg, 0xe1, XMP_LABEL, xmp('photoshop:City="SECRET"'))],
  ["jpeg", "extended XMP", withSegment(jpeg, 0xe1, "http://ns.adobe.com/xmp/extension/\0itude='SECRET'")],
  [
    "jpeg",
    "IPTC",
    withSegment(jpeg, 0xed, "Photoshop 3.0\x008BIM\x04\x04\0\0", uint(11), "\x1c\x02\x5a\0\x06SECRET\0"),
  ],
  ["jpeg", "a maker note", withSegment(jpeg, 0xe1, makerNote)],
  ["jpeg", "a maker's segment", withSegment(jpeg, 0xe6, "GoPro\0SECRET")],
  ["jpeg", "the thumbnail", withSegment(jpeg, 0xe1, thumbnail)],
  ["jpeg", "a second picture", join(jpeg, locatedJpeg)],
  ["jpeg", "a motion photo's video", join(jpeg, video())],
  ["png", "EXIF", await turned("png")],
  ["png", "XMP", withChunk(png, "iTXt", "XML:com.adobe.xmp\0\0\0\0\0", xmp())],
  ["png", "a second picture", join(png, locatedJpeg)],
  ["png", "text", withChunk(png, "tEXt", "exif:GPSLatitude\0SECRET")],
  ["webp", "EXIF", await turned("webp")],
  ["webp", "XMP", await noisy(60, 40).withXmp(xmp()).webp({ lossless: true }).toBuffer()],
  ["avif", "EXIF", await turned("avif")],
  ["avif", "XMP", await noisy(60, 40).withXmp(xmp()).avif().toBuffer()],
  ["avif", "a motion photo's video", join(avif, box("mpvd", video()))],
  ["tiff", "XMP", await noisy(60, 40).withXmp(xmp()).tiff().toBuffer()],
  ["gif", "a comment", join(gif.subarray(0, -1), "\x21\xfe\x17exif:GPSLatitude=SECRET\0;")],
];

test.each(HIDING_PLACES)("a %s loses the position in %s, and no pixel changes", async (format, _, bytes) => {
  const before = Buffer.from(bytes);
  const { content, position, width, height } = cleanPhoto(bytes, `image/${format}`);
  expect([hasSecret(before), hasSecret(content), position === "stays"]).toEqual([true, false, false]);
  expect([width * height, content.length <= bytes.length, bytes.equals(before)]).toEqual([2400, true, true]);
  expect(await pixelsOf(content)).toEqual(await pixelsOf(bytes));
  expect((await sharp(content).metadata()).icc).toEqual((await sharp(bytes).metadata()).icc);
  expect(content.includes("Wren")).toBe(bytes.includes("Wren") && !bytes.includes(locatedJpeg));
  expect(cleanPhoto(content, `image/${format}`).content).toBe(content);
});

test.each([
  ["XMP", "iTXt", join("XML:com.adobe.xmp\0\x01\0en\0\0", zlib.deflateSync(xmp()))],
  ["EXIF", "zTXt", rawProfile(exif)],
  ["a maker note", "zTXt", rawProfile(makerNote)],
])("a PNG loses %s that is compressed", (_, type, data) => {
  expect(cleanPhoto(withChunk(png, type, data), "image/png").content).toEqual(png);
});

test.each(["jpeg", "png", "webp", "avif", "gif", "tiff"])(
  "a %s without a position stays byte for byte",
  async (format) => {
    const bytes = await plain()
      .withExif({ IFD0: { ImageDescription: "Latitude festival" } })
      .withXmp(xmp('exif:UserComment="The City"'))
      .withIccProfile("p3")
      .toFormat(format)
      .toBuffer();
    const { content, position } = cleanPhoto(bytes, `image/${format}`);
    expect([content === bytes, position]).toEqual([true, "none"]);
  },
);

test("an animation stays as it is, and its position is noticed", async () => {
  const comment = "\x21\xfe\x11exif:GPSLatitude=\0;";
  const animations = {
    webp: await animation("webp"),
    gif: join((await animation("gif")).subarray(0, -1), comment),
    png: withChunk(withChunk(png, "acTL", uint(1), uint(0)), "zTXt", rawProfile(exif)),
    avif: join(await turned("avif"), box("moov")),
  };
  for (const [format, bytes] of Object.entries(animations)) {
    const { content, position } = cleanPhoto(bytes, `image/${format}`);
    expect([format, content === bytes, position]).toEqual([format, true, "stays"]);
  }
});

test("a file that is cut off loses its position, and one in another format is found out", () => {
  expect(hasSecret(cleanPhoto(locatedJpeg.subarray(0, -30), "image/jpeg").content)).toBe(false);
  expect(cleanPhoto(join(box("JXL "), box("Exif", uint(6), exif)), "image/jxl").position).toBe("stays");
});

test("no damage makes the cleaning fail, or the file grow", () => {
  const damage = fc.array(fc.tuple(fc.nat(), fc.constantFrom(0, 1, 0x7f, 0xff)), { maxLength: 8 });
  const files = [...HIDING_PLACES, ["webp", "", webp], ["tiff", "", tiff]];
  const property = fc.property(
    fc.constantFrom(...files),
    damage,
    fc.nat(),
    ([format, , whole], changes, cut) => {
      const bytes = Buffer.from(cut % 2 ? whole.subarray(0, cut % whole.length) : whole);
      for (const [at, value] of changes) bytes[at % Math.min(bytes.length, 600)] = value;
      return cleanPhoto(bytes, `image/${format}`).content.length <= bytes.length;
    },
  );
  fc.assert(property, { seed: 1, numRuns: 2000 });
});

describeWith(["exiftool"], "by exiftool's judgement", () => {
  test("what it writes is gone, and the files are as sound as before", () => {
    const user = newUser();
    const formats = Object.entries({ jpeg, png, webp, avif, gif, tiff });
    const files = formats.map(([format, bytes]) => user.save(`a.${format}`, bytes));
    const exiftool = (...words) => execFileSync("exiftool", ["-q", ...words, ...files], { encoding: "utf8" });
    const read = (...tags) =>
      JSON.parse(exiftool("-json", "-a", "-G1", ...tags)).map(({ SourceFile: _, ...found }) => found);
    exiftool(
      "-EXIF:GPSLatitude=51.5",
      "-XMP:GPSLongitude=0.1",
      "-IPTC:City=Hull",
      "-Orientation#=6",
      "-EXIF:Artist=Wren",
    );
    const kept = read("-EXIF:Orientation", "-EXIF:Artist", "-ImageSize", "-Error");
    expect(read("-location:all")).not.toContainEqual({});
    for (const [index, file] of files.entries()) {
      fs.writeFileSync(file, cleanPhoto(fs.readFileSync(file), `image/${formats[index][0]}`).content);
    }
    expect(read("-location:all", "-Warning")).toEqual(files.map(() => ({})));
    expect(read("-EXIF:Orientation", "-EXIF:Artist", "-ImageSize", "-Error")).toEqual(kept);
  });
});
