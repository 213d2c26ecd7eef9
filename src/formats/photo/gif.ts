import { type Reading, Sieve } from "./parts.ts";

const [FRAME, EXTENSION] = [0x2c, 0x21];

export function readGif(bytes: Buffer): Reading {
  const sieve = new Sieve();
  let at = 13 + paletteBytes(bytes.readUInt8(10));
  const parts = [bytes.subarray(0, at)];
  let frames = 0;
  while (bytes[at] === FRAME || bytes[at] === EXTENSION) {
    const isFrame = bytes[at] === FRAME;
    let end = at + (isFrame ? 11 + paletteBytes(bytes.readUInt8(at + 9)) : 2);
    // The data comes in pieces, each after its length. A length of 0 ends them.
    while (bytes[end]) end += bytes.readUInt8(end) + 1;
    const block = bytes.subarray(at, end + 1);
    if (isFrame) frames++;
    if (isFrame || sieve.passes(block)) parts.push(block);
    at = end + 1;
  }
  return {
    content: Buffer.concat([...parts, bytes.subarray(at, at + 1), sieve.tail(bytes.subarray(at + 1))]),
    width: bytes.readUInt16LE(6),
    height: bytes.readUInt16LE(8),
    hadPosition: sieve.hadPosition,
    isAnimated: frames > 1,
    isLossless: true,
  };
}

function paletteBytes(flags: number): number {
  return flags & 0x80 ? 3 * 2 ** ((flags & 7) + 1) : 0;
}
