import { messageOf } from "../../model/errors.ts";
import { STREAM_PING_MS, type StreamOptions } from "../stream-socket.ts";
import { contentOf, failureSchema, type RelayedStream } from "./messages.ts";
import { type Member, Pipe } from "./pipe.ts";
import { type Frame, ProtocolError, type Wire } from "./wire.ts";

/** A `StreamSocket` at the relay's end, which looks the same from here. */
export class StreamThroughRelay {
  isOpen = false;
  private isClosed = false;
  private heardAt = Infinity;
  private channel?: { wire: Wire; id: number };
  private readonly pipe: Pipe;
  private readonly member: Member = {
    onProgress: () => {
      this.heardAt = Date.now();
    },
  };

  constructor(
    command: string,
    private readonly options: StreamOptions,
  ) {
    this.pipe = Pipe.join(command, this.member, options.timeoutMs);
    this.pipe.ready.then((wire) => this.open(wire)).catch((error) => this.lose(messageOf(error)));
  }

  /** Call it every second or so. The relay pings a quiet pipe, so only a dead one stays silent. */
  check(): void {
    if (Date.now() - this.heardAt > STREAM_PING_MS + this.options.timeoutMs)
      this.pipe.abandon("it has gone silent");
  }

  close(): void {
    const { channel, pipe } = this;
    [this.isOpen, this.isClosed, this.heardAt] = [false, true, Infinity];
    channel?.wire.send("cancel", channel.id);
    if (channel) pipe.close(channel.id);
    pipe.leave(this.member);
  }

  private open(wire: Wire): void {
    if (this.isClosed) return;
    if (!this.pipe.isOpen) throw new Error("the relay has ended");
    const { url, server, headers, protocols, messages, timeoutMs } = this.options;
    const id = this.pipe.open({
      member: this.member,
      onFrame: (frame) => this.receive(frame),
      onBreak: (reason) => this.lose(`the connection to the relay broke (${reason})`),
    });
    [this.channel, this.heardAt] = [{ wire, id }, Date.now()];
    const opening: RelayedStream = {
      url: url.href,
      server: server.href,
      headers,
      protocols,
      messages,
      timeoutMs,
    };
    wire.send("stream", id, opening);
  }

  private receive(frame: Frame): void {
    if (frame.kind === "start") {
      this.isOpen = true;
      this.options.onOpen();
    } else if (frame.kind === "data") {
      this.options.onText(frame.body.toString());
    } else if (frame.kind === "failed") {
      this.lose(contentOf(frame, failureSchema).message);
    } else {
      throw new ProtocolError(`a ${frame.kind} frame does not fit a stream`);
    }
  }

  private lose(reason: string): void {
    if (this.isClosed) return;
    this.close();
    this.options.onLost(reason);
  }
}
