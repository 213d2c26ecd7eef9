import { Readable } from "node:stream";
import { decompress, MAX_RESPONSE_BYTES, tooLarge } from "../encoding.ts";
import { InterruptedError } from "../errors.ts";
import { inSlot } from "../slots.ts";
import type { Headers, Sink, Transport } from "../transport.ts";
import { FIRST_CREDIT, Inflow, Outflow } from "./credit.ts";
import { contentOf, creditSchema, type RelayedRequest } from "./messages.ts";
import { loadSharp, shrunk } from "./shrink.ts";
import { trimmed } from "./trim.ts";
import { type Frame, ProtocolError, type Wire } from "./wire.ts";

/** One request at the relay's end. It follows no redirect and tries nothing again: that is for the user's end. */
export class ServedRequest {
  private readonly url: URL;
  private readonly upload?: { inflow: Inflow; body: Readable; left: number; untaken: number };
  private readonly download?: Outflow;
  private isCancelled = false;

  constructor(
    private readonly wire: Wire,
    private readonly id: number,
    readonly asked: RelayedRequest,
    private readonly transport: Transport,
  ) {
    this.url = new URL(asked.url);
    this.download = asked.file && new Outflow(wire, id, asked.file.credit);
    if (asked.uploadBytes === undefined) return;
    const body = new Readable({ read: () => this.takeUpload() }).on("error", () => {});
    this.upload = { inflow: new Inflow(wire, id, FIRST_CREDIT), body, left: asked.uploadBytes, untaken: 0 };
  }

  run(): Promise<void> {
    return (this.download ? this.passFile(this.download) : this.passAnswer()).finally(() => this.cancel());
  }

  receive(frame: Frame): void {
    const { upload, download } = this;
    if (frame.kind === "credit" && download) {
      download.grant(contentOf(frame, creditSchema));
      return;
    }
    if (frame.kind !== "data" || !upload || frame.body.length > upload.left) {
      throw new ProtocolError(`a ${frame.kind} frame does not fit its request`);
    }
    upload.inflow.arrive(frame.body.length);
    if (upload.body.destroyed || frame.body.length === 0) return;
    upload.left -= frame.body.length;
    upload.untaken += frame.body.length;
    if (upload.body.push(frame.body)) this.takeUpload();
    if (upload.left === 0) upload.body.push(null);
  }

  /** Waiting for the user's slow link is no silence of the server's. */
  tend(): void {
    const awaitsUpload = this.upload && this.upload.left > 0 && this.upload.untaken === 0;
    if (this.download?.isWaiting || awaitsUpload) this.transport.watchdog.noteProgress();
  }

  cancel(): void {
    this.isCancelled = true;
    this.download?.abandon();
    this.upload?.body.destroy();
  }

  private takeUpload(): void {
    const { upload } = this;
    if (!upload?.untaken) return;
    upload.inflow.take(upload.untaken, { isLast: upload.left === 0 });
    upload.untaken = 0;
  }

  private exchange(sink: Sink): Promise<void> {
    const { url, upload } = this;
    const { method, headers, publicOnly, body } = this.asked;
    const length = upload && { "content-length": String(this.asked.uploadBytes) };
    return inSlot(url, "server", (leave) =>
      this.transport.exchange(
        {
          url,
          method,
          headers: { ...headers, ...length },
          publicOnly,
          body: upload?.body ?? body,
          isUpload: Boolean(upload),
        },
        {
          start: (status, answer) => {
            leave();
            sink.start(status, answer);
          },
          data: (chunk) => {
            if (this.isCancelled) throw new InterruptedError("It was cancelled.");
            return sink.data(chunk);
          },
        },
      ),
    );
  }

  private sendStart(status: number, all: Headers, isShrunk?: true): void {
    const headers = Object.fromEntries(
      Object.entries(all).filter(
        ([name, value]) => value !== undefined && this.asked.wantedHeaders.includes(name),
      ),
    );
    this.wire.send("start", this.id, { status, headers, isShrunk });
  }

  /** The answer is unpacked here, since the wire packs all answers together far better. */
  private async passAnswer(): Promise<void> {
    const { fields, wantsHeadersFirst } = this.asked;
    const chunks: Buffer[] = [];
    let [status, headers, length] = [0, {} as Headers, 0];
    const sendStart = (): void =>
      this.sendStart(status, {
        ...headers,
        "content-encoding": undefined,
        "content-length": undefined,
        etag: undefined,
      });
    await this.exchange({
      start: (...start) => {
        [status, headers] = start;
        if (Number(headers["content-length"]) > MAX_RESPONSE_BYTES) throw tooLarge(this.url);
        if (wantsHeadersFirst) sendStart();
      },
      data: (chunk) => {
        length += chunk.length;
        if (length > MAX_RESPONSE_BYTES) throw tooLarge(this.url);
        chunks.push(chunk);
      },
    });
    const body = decompress(Buffer.concat(chunks), headers["content-encoding"], this.url);
    if (!wantsHeadersFirst) sendStart();
    this.wire.sendData(this.id, fields && status < 300 ? trimmed(body, fields) : body);
  }

  private async passFile(download: Outflow): Promise<void> {
    const mostToShrink = Math.min(this.asked.file?.shrinksUpTo ?? 0, MAX_RESPONSE_BYTES);
    const sharp = mostToShrink > 0 ? await loadSharp() : undefined;
    /** While it may yet be shrunk, the answer is held here. */
    let held: { headers: Headers; chunks: Buffer[]; length: number } | undefined;
    let sending: Promise<void> | undefined;
    const release = (): Promise<void> | undefined => {
      const { headers = {}, chunks = [] } = held ?? {};
      held = undefined;
      this.sendStart(200, headers);
      return download.write(Buffer.concat(chunks));
    };
    await this.exchange({
      start: (status, headers) => {
        if (sharp && status === 200 && !(Number(headers["content-length"]) > mostToShrink)) {
          held = { headers, chunks: [], length: 0 };
        } else {
          this.sendStart(status, headers);
        }
      },
      data: (chunk) => {
        if (held) {
          held.chunks.push(chunk);
          held.length += chunk.length;
        }
        sending = !held ? download.write(chunk) : held.length > mostToShrink ? release() : undefined;
        return sending;
      },
    }).finally(() => sending);
    if (!held || !sharp) return;
    const small = await shrunk(sharp, Buffer.concat(held.chunks));
    if (!small) return release();
    this.sendStart(200, { "content-type": "image/webp", "content-length": String(small.length) }, true);
    await download.write(small);
  }
}
