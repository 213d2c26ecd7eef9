import { execFileSync } from "node:child_process";
import fs from "node:fs";
import fc from "fast-check";
import { expect, test } from "vitest";
import { cleanRecording } from "../../src/formats/recording/recording.ts";
import { describeWith, offlineUser, setUpSynced } from "../support/index.ts";
import { box, hasSecret, join, located, queuedCopies, queuePhoto, uint, xmp } from "./support.ts";

const PLACE = "+51.5012-000.1234/SECRET";
const zeros = (length) => Buffer.alloc(length);
const HEAD = join(box("ftyp", "isom\0\0\0\0isom"));
const FRAMES = join(uint(0), "frames");
const DATA_AT = HEAD.length + 8 + FRAMES.length;

const longBox = (type, ...parts) => join(uint(1), type, uint(0), uint(join(...parts).length + 16), ...parts);
const handler = (type) => box("hdlr", zeros(8), type, zeros(13));
const item = (type, text) => box(type, box("data", uint(1), uint(0), text));
const xyz = box("\xa9xyz", uint(PLACE.length, 2), "\x15\xc7", PLACE);
const loci = box("loci", zeros(4), "\x15\xc7SECRET\0\0", uint(0x1f00), uint(0x338000), uint(0), "earth\0\0");
const itemList = (...items) => box("udta", box("meta", zeros(4), handler("mdir"), box("ilst", ...items)));
const keyed = (entries) =>
  box(
    "meta",
    handler("mdta"),
    box(
      "keys",
      zeros(4),
      uint(entries.length),
      ...entries.map(([key]) => box("mdta", `com.apple.quicktime.${key}`)),
    ),
    box("ilst", ...entries.map(([, value], index) => item(uint(index + 1), value))),
  );
const keys = keyed([
  ["location.ISO6709", PLACE],
  ["make", "Wren"],
  ["location.name", "SECRET"],
]);
const XMP_UUID = Buffer.from("be7acfcb97a942e89c71999491e3afac", "hex");

/** A movie whose one data track has these samples, each in a chunk of its own with a frame after it. */
function withTrack(format, samples, { keys = "", offset = DATA_AT, after = "" } = {}) {
  const stored = samples.map((sample) => join(sample, FRAMES));
  const offsets = stored.map((_, index) =>
    join(uint(0), uint(offset + join(...stored.slice(0, index)).length)),
  );
  const tables = [
    box("stsd", zeros(4), uint(1), box(format, zeros(8), keys)),
    box("stsc", zeros(4), uint(1), uint(1), uint(1), uint(1)),
    box("stsz", zeros(8), uint(samples.length), ...samples.map((sample) => uint(join(sample).length))),
    box("co64", zeros(4), uint(samples.length), ...offsets),
  ];
  const track = box("trak", box("mdia", handler("meta"), box("minf", box("stbl", ...tables))));
  return join(HEAD, box("mdat", FRAMES, ...stored), box("moov", track), after);
}
const movie = (...parts) => join(HEAD, box("mdat", FRAMES), box("moov", ...parts));
const GOPRO = ["DEVCACCLs\x06\0\x01SECRET", "DEVCGPS5l\x14\0\x01SECRET"];
const dashcamRecord = box("free", "GPS SECRET");

function clean(bytes, mimeType = "video/mp4") {
  const read = (at, length) => Buffer.from(bytes.subarray(at, at + length));
  const { content, ...verdict } = cleanRecording(bytes.length, read, mimeType);
  return { ...verdict, copy: content ? Buffer.concat([...content()]) : bytes };
}
const framesIn = (bytes) => [...bytes.toString("latin1").matchAll(/frames/g)].map(({ index }) => index);

const READ_BY_EXIFTOOL = {
  "©xyz": movie(box("udta", xyz)),
  "©xyz of a track": movie(box("trak", box("udta", xyz))),
  loci: movie(box("udta", loci)),
  "QuickTime's keys": movie(keys),
  "an item": movie(itemList(item("\xa9xyz", PLACE))),
  XMP_: movie(box("udta", box("XMP_", xmp()))),
  "XMP in a uuid": join(movie(), box("uuid", XMP_UUID, xmp())),
  "EXIF in a maker's box": movie(box("udta", box("CNTH", box("CNDA", await located().jpeg().toBuffer())))),
  "64-bit sizes": join(HEAD, longBox("mdat", FRAMES), longBox("moov", longBox("udta", xyz))),
};

test.each(
  Object.entries({
    ...READ_BY_EXIFTOOL,
    "a track's keys": movie(box("trak", keys)),
    "a freeform item": movie(itemList(box("----", box("name", zeros(4), "location"), box("data", "SECRET")))),
    "an old index": join(movie(), box("free", box("udta", xyz))),
    "an index that runs to the end": join(HEAD, box("mdat", FRAMES), uint(0), "moov", box("udta", xyz)),
    "GoPro's track": withTrack("gpmd", GOPRO),
    "a GoPro drone's track": withTrack("gpmd", ["DEVCGLPI?\x1c\0\x04SECRET"]),
    "a dashcam's subtitles": withTrack("tx3g", ["N51.50120 W0.12340 SECRET"]),
    "a camm track": withTrack("camm", ["\0\0\x02\0turning", "\0\0\x05\0SECRET"]),
    "Apple's track": withTrack("mebx", ["SECRET"], { keys: "mdtacom.apple.quicktime.location.ISO6709" }),
    "a dashcam's text": withTrack("text", ["$GPRMC,101500.00,A,5130.07,N,SECRET"]),
    "a dashcam's records": join(
      HEAD,
      box("mdat", FRAMES, dashcamRecord, FRAMES),
      box("moov", box("gps ", zeros(8), uint(DATA_AT), uint(dashcamRecord.length))),
    ),
  }),
)("the position goes from %s, and the frames stay where they are", (_, bytes) => {
  const { copy, ...verdict } = clean(bytes);
  expect(verdict).toEqual({ hadPosition: true });
  expect([hasSecret(copy), copy.length, framesIn(copy)]).toEqual([false, bytes.length, framesIn(bytes)]);
  expect(clean(copy)).toEqual({ hadPosition: false, copy });
});

test("a maker's own data goes, and is not called a position", () => {
  for (const bytes of [
    movie(box("udta", box("NCDT", "SECRET"))),
    withTrack("djmd", ["SECRET"]),
    withTrack("gpmd", ["SECRET"]),
  ]) {
    const { copy, ...verdict } = clean(bytes);
    expect([verdict, hasSecret(copy)]).toEqual([{ hadPosition: false }, false]);
  }
});

test("a video without a position stays as it is", () => {
  for (const bytes of [
    movie(box("udta", box("name", "On location")), keyed([["make", "Wren"]])),
    withTrack("gpmd", GOPRO.slice(0, 1)),
    withTrack("camm", ["\0\0\x02\0turning"]),
    withTrack("mebx", ["upright"], { keys: "mdtacom.apple.quicktime.video-orientation" }),
  ]) {
    expect(clean(bytes)).toEqual({ hadPosition: false, copy: bytes });
  }
});

test.each([
  ["found", "in fragments", withTrack("gpmd", GOPRO, { after: box("moof") })],
  ["found", "across two pieces", join(HEAD, box("mdat", zeros(2 ** 20 - HEAD.length - 12), PLACE))],
  ["unknown", "where the index points outside the data", withTrack("djmd", ["SECRET"], { offset: 0 })],
  ["unknown", "in a compressed index", movie(box("cmov", "SECRET"))],
])("a position is %s %s", (left, _, bytes) => {
  const { copy, ...verdict } = clean(bytes);
  expect([verdict, copy.equals(bytes)]).toEqual([{ hadPosition: false, left }, true]);
});

test("a damaged video keeps its length, and never its position without a word", () => {
  const whole = join(withTrack("gpmd", ["GPS5l\x14\0\x01"]), box("moov", keys, longBox("udta", xyz)));
  const damage = fc.tuple(fc.nat(whole.length - 1), fc.nat(255), fc.nat(whole.length));
  fc.assert(
    fc.property(damage, ([at, byte, length]) => {
      const bytes = Buffer.from(whole)
        .fill(byte, at, at + 1)
        .subarray(0, length);
      const { copy, left } = clean(bytes);
      expect([copy.length, copy.includes(PLACE) && left !== "found"]).toEqual([length, false]);
    }),
    { numRuns: 2000 },
  );
});

test("the server gets a video without its position, and the user's file stays", async () => {
  const { user, world } = await setUpSynced();
  const bytes = join(HEAD, box("mdat", Buffer.alloc(3_000_000, "frames")), box("moov", keys));
  const { stderr, copy } = await queuePhoto(user, "a.mp4", bytes);
  expect(stderr).toMatch(/^a.mp4: position removed\.\n.*visibility\n$/);
  expect([hasSecret(copy), framesIn(copy).length, copy.length]).toEqual([false, 500_000, bytes.length]);
  await user.ok("queue edit 123 a.mp4.post");
  expect(queuedCopies(user, "a.mp4.post.1")[0].equals(copy)).toBe(true);
  await user.run("sync");
  expect(copy.equals([...world.media.values()][0].bytes)).toBe(true);
  expect(fs.readFileSync(`${user.home}/a.mp4`).equals(bytes)).toBe(true);
});

test("a format that cannot be cleaned is told of, unless it is seen to have no position", async () => {
  const user = offlineUser();
  const webm = join("\x1a\x45\xdf\xa3\x87\x42\x82\x84webm", zeros(32));
  const told = async (name, bytes) => (await queuePhoto(user, name, bytes)).stderr;
  expect(await told("a.webm", join(webm, "\x45\xa3\x88LOCATION\x44\x87\x84Pier"))).toContain(
    "a.webm holds the position",
  );
  expect(await told("b.webm", webm)).not.toContain("position");
  expect(await told("c.avi", join("RIFF", zeros(4), "AVI LIST", zeros(32)))).toContain(
    "c.avi may hold the position",
  );
  expect(user.queue).toHaveLength(3);
});

describeWith(["exiftool"], "by exiftool's judgement", () => {
  test("no video has its position, and other tags stay", () => {
    const user = offlineUser();
    const tagsOf = (videos, ...tags) => {
      const files = videos.map((bytes, index) => user.save(`${index}.mp4`, bytes));
      const found = JSON.parse(
        execFileSync("exiftool", ["-q", "-json", ...tags, ...files], { encoding: "utf8" }),
      );
      return found.map(({ SourceFile: _, ...rest }) => rest);
    };
    const videos = Object.values(READ_BY_EXIFTOOL);
    const copies = videos.map((bytes) => clean(bytes).copy);
    expect(tagsOf(videos, "-*GPS*", "-*Location*")).not.toContainEqual({});
    expect(tagsOf(copies, "-*GPS*", "-*Location*", "-Warning")).toEqual(videos.map(() => ({})));
    expect(tagsOf([clean(movie(keys)).copy], "-Make")).toEqual([{ Make: "Wren" }]);
  });
});
