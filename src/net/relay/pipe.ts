import { messageOf } from "../../model/errors.ts";
import { LinkError } from "../errors.ts";
import { RelayProcess } from "./launch.ts";
import { type Frame, ProtocolError, Wire } from "./wire.ts";

/** An account's transport, or its stream. */
export interface Member {
  /** Any bytes have come, for whichever member. */
  onProgress(): void;
  /** Its share of the compressed bytes. */
  onBytes?(direction: "received" | "sent", count: number): void;
}

/** One request or stream. */
export interface Channel {
  member: Member;
  /** `wireBytes` came since the frame before it. It may throw a `ProtocolError`. */
  onFrame(frame: Frame, wireBytes: number): void;
  /** The pipe has ended before the channel. */
  onBreak(reason: string): void;
}

/** Requests are small and alike, and uploads do not shrink, so more effort would gain nothing. */
const QUALITY = 5;

const pipes = new Map<string, Pipe>();

/** A running `relay_command`. All accounts with the same command share one, which ends when the last has left. */
export class Pipe {
  /** Rejects if the relay does not start. */
  readonly ready: Promise<Wire>;
  hasAnswered = false;
  private readonly process: RelayProcess;
  private readonly members = new Set<Member>();
  private readonly channels = new Map<number, Channel>();
  private wire?: Wire;
  private lastId = 0;
  private lastSender?: Member;
  private unclaimedBytes = 0;

  private constructor(
    private readonly command: string,
    timeoutMs: number,
  ) {
    this.process = new RelayProcess(command);
    this.ready = this.process.greeted(timeoutMs).then(() => this.speak());
    this.ready.catch(() => this.stop());
  }

  static join(command: string, member: Member, timeoutMs: number): Pipe {
    const pipe = pipes.get(command) ?? new Pipe(command, timeoutMs);
    pipes.set(command, pipe);
    pipe.members.add(member);
    return pipe;
  }

  get isOpen(): boolean {
    return pipes.get(this.command) === this;
  }

  get isShared(): boolean {
    return this.members.size > 1;
  }

  leave(member: Member): void {
    this.members.delete(member);
    if (this.members.size === 0) this.stop();
  }

  /** Gives the channel's id. Once it is closed, frames that were still on their way are dropped. */
  open(channel: Channel): number {
    this.channels.set(++this.lastId, channel);
    this.lastSender = channel.member;
    return this.lastId;
  }

  close(id: number): void {
    this.channels.delete(id);
  }

  /** For a pipe that has gone silent. All its channels break. */
  abandon(reason: string): void {
    this.breakChannels(reason);
    this.stop();
  }

  private speak(): Wire {
    const { stdout, stdin } = this.process.child;
    this.process.forgetWords();
    this.wire = new Wire(stdout, stdin, QUALITY, {
      onFrame: (frame) => this.receive(frame),
      onBytes: (direction, count) => {
        if (direction === "sent") return this.lastSender?.onBytes?.(direction, count);
        this.unclaimedBytes += count;
        for (const member of this.members) member.onProgress();
      },
      onEnd: async (error) => {
        if (this.isOpen) pipes.delete(this.command);
        if (this.channels.size > 0) {
          this.abandon(
            error ? messageOf(error) : ((await this.process.lastWords()).split("\n").at(-1) ?? ""),
          );
        }
        this.stop();
      },
    });
    return this.wire;
  }

  /** The stream does not say whose each compressed byte is, so it counts for the next frame that comes whole. */
  private receive(frame: Frame): void {
    if (frame.kind === "ping") return;
    if (frame.id === 0 || frame.id > this.lastId)
      throw new ProtocolError("an answer came that nobody has asked for");
    const channel = this.channels.get(frame.id);
    const [count, [anyone]] = [this.unclaimedBytes, this.members];
    [this.unclaimedBytes, this.hasAnswered] = [0, true];
    (channel?.member ?? anyone)?.onBytes?.("received", count);
    channel?.onFrame(frame, count);
  }

  private breakChannels(reason: string): void {
    const channels = [...this.channels.values()];
    this.channels.clear();
    for (const channel of channels) channel.onBreak(reason);
  }

  private stop(): void {
    if (this.isOpen) pipes.delete(this.command);
    this.process.stop();
    this.wire?.end();
  }
}

export function brokenPipe(reason: string, details: { sent: boolean; stale: boolean }): LinkError {
  return new LinkError("cut", `The connection to the relay broke${reason ? ` (${reason})` : ""}.`, details);
}
