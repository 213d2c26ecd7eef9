import { PassThrough } from "node:stream";
import zlib from "node:zlib";
import fc from "fast-check";
import { expect, test } from "vitest";
import { KINDS, Wire } from "../../src/net/relay/wire.ts";
import { newUser, offlineUser } from "../support/index.ts";

const RUNS = { seed: Number(process.env.MSYNC_SEED ?? 1), numRuns: 40 };
const anyFrame = fc.record({
  kind: fc.constantFrom(...KINDS),
  id: fc.nat(2 ** 31 - 1),
  body: fc
    .oneof(
      fc.uint8Array({ maxLength: 300 }),
      fc.nat(40_000).map((length) => new Uint8Array(length)),
    )
    .map((bytes) => Buffer.from(bytes)),
});

/** What a wire makes of these pieces of input. */
function received(pieces) {
  const [input, frames] = [new PassThrough(), []];
  return new Promise((resolve) => {
    new Wire(input, new PassThrough(), 1, {
      onFrame: (frame) => frames.push(frame),
      onEnd: (error) => resolve({ frames, error }),
    });
    for (const piece of pieces) input.write(piece);
    input.end();
  });
}

/** Sends each batch in a turn of its own. `ends` has how many bytes were out when each could be read. */
async function sent(batches) {
  const [output, back, chunks, ends] = [new PassThrough(), new PassThrough(), [], []];
  const sender = new Wire(new PassThrough(), output, 5, { onFrame() {}, onEnd() {} });
  let count = 0;
  let onRead;
  const reader = new Wire(back, new PassThrough(), 1, {
    onFrame: () => --count === 0 && onRead(),
    onEnd() {},
  });
  output.on("data", (chunk) => chunks.push(chunk) && back.write(chunk));
  for (const batch of batches) {
    count = batch.length;
    for (const { kind, id, body } of batch) sender.send(kind, id, body);
    await new Promise((resolve) => (onRead = resolve));
    ends.push(Buffer.concat(chunks).length);
  }
  for (const wire of [sender, reader]) wire.end();
  return { bytes: Buffer.concat(chunks), ends };
}

const asText = (frames) => frames.map(({ kind, id, body }) => `${kind} ${id} ${body.toString("hex")}`);

test("however the stream is split and wherever it is cut, the frames before the cut come whole and in order", async () => {
  const batches = fc.array(fc.array(anyFrame, { minLength: 1, maxLength: 4 }), {
    minLength: 1,
    maxLength: 5,
  });
  await fc.assert(
    fc.asyncProperty(batches, fc.nat(), fc.integer({ min: 1, max: 200 }), async (all, cut, size) => {
      const { bytes, ends } = await sent(all);
      for (const length of [bytes.length, cut % bytes.length]) {
        const start = bytes.subarray(0, length);
        const pieces = Array.from({ length: Math.ceil(length / size) }, (_, at) =>
          start.subarray(at * size, (at + 1) * size),
        );
        const { frames, error } = await received(pieces);
        const due = all.filter((_, at) => ends[at] <= length).flat();
        expect([error, frames.length >= due.length]).toEqual([undefined, true]);
        expect(asText(frames)).toEqual(asText(all.flat().slice(0, frames.length)));
      }
    }),
    RUNS,
  );
});

const head = (kind, id, length) =>
  Buffer.from([kind, 0, 0, 0, id, length >> 16, (length >> 8) & 255, length & 255]);
const frame = (kind, id, body) =>
  Buffer.concat([head(KINDS.indexOf(kind), id, body.length), Buffer.from(body)]);
const packed = (bytes) =>
  zlib.brotliCompressSync(bytes, {
    finishFlush: zlib.constants.BROTLI_OPERATION_FLUSH,
    params: { [zlib.constants.BROTLI_PARAM_QUALITY]: 5 },
  });

test("what unpacks to far more than was asked for ends the wire", async () => {
  const { frames, error } = await received([
    packed(Buffer.concat(Array(40).fill(frame("ping", 0, Buffer.alloc(1_000_000))))),
  ]);
  expect([frames.length < 10, error.message]).toEqual([
    true,
    expect.stringContaining("far more than was asked for"),
  ]);
});

const FAULTY = [
  ["no brotli", Buffer.alloc(100, 0xff), /no brotli stream/],
  ["a frame that is too long", packed(head(3, 1, 2_000_000)), /too long/],
  ["an unknown kind", packed(head(99, 1, 0)), /no known kind/],
];

test.each([
  ...FAULTY,
  ["a malformed request", packed(frame("request", 1, '{"url":"SECRET"}')), /request frame is malformed\.\n$/],
])("the relay stops at %s, without waiting for more", async (_, bytes, reason) => {
  const user = newUser();
  const script = `(cat input; while [ ! -e ended ]; do sleep 0.05; done) | ("$@" relay; echo "exit $?"; touch ended)`;
  user.save("input", bytes);
  const { stdout, stderr } = await user.exec(["sh", "-c", script, "sh", ...user.command]);
  expect([stdout, stderr]).toEqual(["\nmsync-relay 1\nexit 1\n", expect.stringMatching(reason)]);
});

test.each([...FAULTY, ["an answer to nothing", packed(frame("end", 200, "")), /nobody has asked/]])(
  "the user's end stops at %s, and keeps the queue",
  async (_, bytes, reason) => {
    const user = offlineUser();
    await user.ok([
      "config",
      "relay_command",
      `printf '\\nmsync-relay 1\\n'; head -c 1 >/dev/null; cat ${user.save("output", bytes)}; sleep 600`,
    ]);
    await user.ok("queue fav 1");
    const { code, stderr } = await user.run("sync -r 1 --timeout 500");
    expect([code, stderr, user.queue]).toEqual([75, expect.stringMatching(reason), ["FAV 1"]]);
  },
);
