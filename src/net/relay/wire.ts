// What both ends of a relay speak after the greeting: in each direction one brotli stream, which holds frames.
//
//     kind (1 byte) | id of the request (4) | length (3) | body
import type { Readable, Writable } from "node:stream";
import zlib from "node:zlib";
import { MsyncError } from "../../model/errors.ts";

/** Raise it with any change here or in `messages.ts`. The greeting itself must never change. */
export const PROTOCOL_VERSION = 1;
export const GREETING = `\nmsync-relay ${PROTOCOL_VERSION}\n`;
export const ANY_GREETING = /\nmsync-relay (\d{1,9})\n/;

export const KINDS = [
  "request",
  "stream",
  "start",
  "data",
  "credit",
  "end",
  "failed",
  "cancel",
  "close",
  "ping",
] as const;
export const MAX_FRAME_BYTES = 1024 * 1024;
/** A cut loses the frame that it falls in, so bodies go in small ones. */
export const DATA_FRAME_BYTES = 8 * 1024;
const HEAD_BYTES = 8;
/** Beyond what was asked for, the other end may send this much, and a multiple of the bytes that really came. */
const UNASKED = { bytes: 8 * MAX_FRAME_BYTES, ratio: 1000 };
const WINDOW_BITS = 22;

export interface Frame {
  kind: (typeof KINDS)[number];
  id: number;
  body: Buffer;
}

export class ProtocolError extends MsyncError {}

export interface WireEvents {
  /** It may throw, which ends the wire with that error. */
  onFrame(frame: Frame): void;
  /** Is told of the compressed bytes. */
  onBytes?(direction: "received" | "sent", count: number): void;
  /** Called once, after all the frames that have come whole. */
  onEnd(error?: unknown): void;
}

export class Wire {
  private readonly packer: zlib.BrotliCompress;
  private readonly unpacker: zlib.BrotliDecompress;
  private unsent: Buffer[] = [];
  private unread: Buffer = Buffer.alloc(0);
  private allowance = UNASKED.bytes;
  private isEnded = false;

  constructor(
    input: Readable,
    output: Writable,
    quality: number,
    private readonly events: WireEvents,
  ) {
    const { BROTLI_OPERATION_FLUSH, BROTLI_PARAM_QUALITY, BROTLI_PARAM_LGWIN } = zlib.constants;
    // Each write is flushed, so that it can be read whatever happens to the stream after it.
    this.packer = zlib.createBrotliCompress({
      flush: BROTLI_OPERATION_FLUSH,
      params: { [BROTLI_PARAM_QUALITY]: quality, [BROTLI_PARAM_LGWIN]: WINDOW_BITS },
    });
    this.packer.on("data", (bytes: Buffer) => events.onBytes?.("sent", bytes.length)).pipe(output);
    // The input ends too then, and may still hold answers.
    output.on("error", () => {});
    this.unpacker = zlib.createBrotliDecompress({ finishFlush: BROTLI_OPERATION_FLUSH });
    this.unpacker
      .on("data", (bytes: Buffer) => this.take(bytes))
      .on("end", () => this.end())
      .on("error", () => this.end(new ProtocolError("what came is no brotli stream")));
    input.on("data", (bytes: Buffer) => {
      this.expect(bytes.length * UNASKED.ratio);
      events.onBytes?.("received", bytes.length);
    });
    input.on("error", () => this.unpacker.end()).pipe(this.unpacker);
  }

  /** Says that the other end has been asked for up to this much more. */
  expect(bytes: number): void {
    this.allowance += bytes;
  }

  /** An object goes as JSON. The frames of one turn of the event loop are compressed together. */
  send(kind: Frame["kind"], id: number, content?: Buffer | object): void {
    const body = Buffer.isBuffer(content) ? content : Buffer.from(JSON.stringify(content) ?? "");
    if (body.length > MAX_FRAME_BYTES)
      throw new MsyncError("A request of over 1 MB cannot go through the relay.");
    if (this.isEnded) return;
    const head = Buffer.alloc(HEAD_BYTES);
    head.writeUInt8(KINDS.indexOf(kind));
    head.writeUInt32BE(id, 1);
    head.writeUIntBE(body.length, 5, 3);
    if (this.unsent.length === 0)
      setImmediate(() => this.isEnded || this.packer.write(Buffer.concat(this.unsent.splice(0))));
    this.unsent.push(head, body);
  }

  sendData(id: number, bytes: Buffer): void {
    for (let at = 0; at < bytes.length; at += DATA_FRAME_BYTES)
      this.send("data", id, bytes.subarray(at, at + DATA_FRAME_BYTES));
  }

  end(error?: unknown): void {
    if (this.isEnded) return;
    this.isEnded = true;
    this.packer.destroy();
    this.unpacker.destroy();
    this.events.onEnd(error);
  }

  private take(bytes: Buffer): void {
    try {
      this.allowance -= bytes.length;
      if (this.allowance < 0) throw new ProtocolError("what came unpacks to far more than was asked for");
      this.unread = Buffer.concat([this.unread, bytes]);
      for (let frame = this.nextFrame(); frame && !this.isEnded; frame = this.nextFrame())
        this.events.onFrame(frame);
    } catch (error) {
      this.end(error);
    }
  }

  /** A frame is refused by its head, without waiting for its body. */
  private nextFrame(): Frame | undefined {
    const { unread } = this;
    if (unread.length < HEAD_BYTES) return undefined;
    const [kind, length] = [KINDS[unread.readUInt8()], unread.readUIntBE(5, 3)];
    if (!kind) throw new ProtocolError("a frame is of no known kind");
    if (length > MAX_FRAME_BYTES) throw new ProtocolError("a frame is too long");
    if (unread.length < HEAD_BYTES + length) return undefined;
    this.unread = unread.subarray(HEAD_BYTES + length);
    return { kind, id: unread.readUInt32BE(1), body: unread.subarray(HEAD_BYTES, HEAD_BYTES + length) };
  }
}
