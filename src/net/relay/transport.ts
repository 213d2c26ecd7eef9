import { SECOND } from "../../model/time.ts";
import { MAX_RESPONSE_BYTES } from "../encoding.ts";
import { LinkError } from "../errors.ts";
import { HEADER_NAMES, type Request, type Sink, Transport, type TransportOptions } from "../transport.ts";
import { creditWithin, FIRST_CREDIT, Inflow, Outflow } from "./credit.ts";
import { type EncodedForm, encodeForm } from "./form.ts";
import {
  contentOf,
  creditSchema,
  errorOf,
  failureSchema,
  type RelayedRequest,
  startSchema,
} from "./messages.ts";
import { brokenPipe, type Member, Pipe } from "./pipe.ts";
import { packFields } from "./trim.ts";
import { type Frame, ProtocolError, type Wire } from "./wire.ts";

let sessions = 0;

/** Has a relay make the requests. It never makes one itself, whatever goes wrong. */
export class RelayTransport extends Transport {
  private readonly session = ++sessions;
  private joined?: { pipe: Pipe; wire?: Wire };
  private readonly member: Member = {
    onProgress: () => this.watchdog.noteProgress(),
    onBytes: (direction, count) => {
      this.watchdog.counted[direction] += count;
    },
  };

  constructor(
    private readonly command: string,
    options: TransportOptions,
  ) {
    super(options);
  }

  override close(): void {
    super.close();
    this.joined?.wire?.send("close", this.session);
    this.joined?.pipe.leave(this.member);
    this.joined = undefined;
  }

  async exchange(request: Request, sink: Sink): Promise<void> {
    const form =
      typeof request.body === "object"
        ? await encodeForm(request.body as Iterable<[string, string | File]>)
        : undefined;
    const { pipe, wire } = await this.join();
    this.signal.throwIfAborted();
    if (!pipe.isOpen) throw brokenPipe("", { sent: false, stale: false });
    return this.relay(pipe, wire, request, form, sink);
  }

  override async connect(): Promise<boolean> {
    const wasOpen = this.joined?.wire !== undefined && this.joined.pipe.isOpen;
    await this.join();
    return !wasOpen;
  }

  private async join(): Promise<{ pipe: Pipe; wire: Wire }> {
    this.signal.throwIfAborted();
    if (!this.joined?.pipe.isOpen) {
      this.joined = { pipe: Pipe.join(this.command, this.member, this.options.timeoutMs) };
      if (!this.joined.pipe.isShared) this.counts.connections++;
    }
    const { joined } = this;
    joined.wire ??= await this.untilClosed(joined.pipe.ready);
    return { pipe: joined.pipe, wire: joined.wire };
  }

  private untilClosed<Result>(work: Promise<Result>): Promise<Result> {
    return new Promise((resolve, reject) => {
      const onClose = (): void => reject(this.signal.reason);
      this.signal.addEventListener("abort", onClose);
      work.then(resolve, reject).finally(() => this.signal.removeEventListener("abort", onClose));
    });
  }

  private messageFor(request: Request, form: EncodedForm | undefined): RelayedRequest {
    const { url, method, headers, body, publicOnly = false, fields, file } = request;
    const shrinksUpTo = file?.shrinksUpTo && Math.floor(Math.min(file.shrinksUpTo, MAX_RESPONSE_BYTES));
    return {
      session: this.session,
      timeoutMs: this.options.timeoutMs,
      reusesConnections: this.reusesConnections,
      method,
      headers: { ...headers, ...(form && { "content-type": form.type }) },
      publicOnly,
      wantedHeaders: [...HEADER_NAMES],
      wantsHeadersFirst: request.onHeaders !== undefined,
      fields: fields && packFields(fields),
      file: file && { credit: creditWithin(FIRST_CREDIT, file.bytesLeft()), shrinksUpTo },
      url: url.href,
      body: typeof body === "string" ? body : undefined,
      uploadBytes: form?.length,
    };
  }

  private relay(
    pipe: Pipe,
    wire: Wire,
    request: Request,
    form: EncodedForm | undefined,
    sink: Sink,
  ): Promise<void> {
    const { watchdog } = this;
    const message = this.messageFor(request, form);
    const wasUsed = pipe.hasAnswered;
    let [hasStarted, isOver, unclaimedBytes] = [false, false, 0];
    let settle = (_error?: unknown): void => {};
    const outcome = new Promise<void>((resolve, reject) => {
      settle = (error) => {
        isOver = true;
        pipe.close(id);
        if (error === undefined) resolve();
        else reject(error);
      };
    });
    const giveUp = (error: unknown): void => {
      if (!isOver) wire.send("cancel", id);
      settle(error);
    };
    const deliver = (step: () => unknown): void => {
      try {
        step();
      } catch (error) {
        giveUp(error);
      }
    };
    const onFrame = (frame: Frame, wireBytes: number): void => {
      const { kind, body } = frame;
      unclaimedBytes += wireBytes;
      if (kind === "start" && !hasStarted) {
        const { status, headers, isShrunk } = contentOf(frame, startSchema);
        hasStarted = true;
        deliver(() => sink.start(status, headers, isShrunk));
      } else if (kind === "data" && hasStarted) {
        download?.arrive(body.length);
        deliver(() => sink.data(body, unclaimedBytes));
        unclaimedBytes = 0;
        if (!isOver) download?.take(body.length, { bytesLeft: request.file?.bytesLeft() });
      } else if (kind === "credit" && upload) {
        upload.grant(contentOf(frame, creditSchema));
      } else if (kind === "end" && hasStarted) {
        settle();
      } else if (kind === "failed") {
        settle(errorOf(contentOf(frame, failureSchema)));
      } else {
        throw new ProtocolError(`a ${kind} frame does not fit its request`);
      }
    };
    const onBreak = (reason: string): void =>
      settle(brokenPipe(reason, { sent: true, stale: wasUsed && !hasStarted }));
    const id = pipe.open({ member: this.member, onFrame, onBreak });
    const download = message.file && new Inflow(wire, id, message.file.credit);
    const upload = form && new Outflow(wire, id, FIRST_CREDIT);
    const unwatch = watchdog.watch(() => {
      const silence = `nothing came for ${this.options.timeoutMs / SECOND} s`;
      settle(new LinkError("stalled", `From the relay ${silence}.`, { sent: true }));
      pipe.abandon(silence);
    });
    if (!download) wire.expect(2 * MAX_RESPONSE_BYTES);
    deliver(() => wire.send("request", id, message));
    this.counts.requests++;
    if (upload && form) {
      watchdog.relayedUploads.add(upload);
      (async () => {
        for await (const chunk of form.chunks) {
          if (isOver) break;
          await upload.write(Buffer.from(chunk.buffer, chunk.byteOffset, chunk.length));
        }
      })().catch(giveUp);
    }
    return this.untilClosed(outcome).finally(() => {
      settle();
      unwatch();
      upload?.abandon();
      if (upload) watchdog.relayedUploads.delete(upload);
    });
  }
}
