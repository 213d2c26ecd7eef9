// Starts the user's `relay_command`, waits for the relay's greeting, and explains a failure.
import { type ChildProcessWithoutNullStreams, spawn } from "node:child_process";
import { once } from "node:events";
import { setTimeout as delay } from "node:timers/promises";
import { isatty } from "node:tty";
import { safeText } from "../../formats/text/text.ts";
import { messageOf } from "../../model/errors.ts";
import { SECOND } from "../../model/time.ts";
import { LinkError, TurnedAwayError } from "../errors.ts";
import { ANY_GREETING, PROTOCOL_VERSION } from "./wire.ts";

/** How much a login banner and a shell's profile may print before the greeting. */
const MOST_CHATTER = 1024 * 1024;
const SHOWN_CHARACTERS = 1500;
/** At a terminal, the user may have to type a password or accept a host key first. */
const TIME_TO_TYPE = 120 * SECOND;
/** ssh's master process for `ControlPersist` can keep standard error open, so its end is not waited for. */
const LAST_WORDS_MS = 200;
const NO_ROUTE =
  /resolve host|name resolution|not known|unreachable|no route|network is down|connection (refused|closed|reset|aborted)|connection to .* closed|timed? ?out|not responding|broken pipe|_exchange_identification/i;

export class RelayProcess {
  readonly child: ChildProcessWithoutNullStreams;
  private readonly hasTerminal = isatty(0) && isatty(2);
  private readonly isDetached = !this.hasTerminal && process.platform !== "win32";
  private readonly closed: Promise<unknown>;
  private errors = "";
  private readonly onExit = (): void => this.stop();

  constructor(command: string) {
    // In a session of its own ssh finds no terminal to ask on, and it is told not to open a window either.
    const env = this.hasTerminal ? process.env : { ...process.env, SSH_ASKPASS_REQUIRE: "never" };
    this.child = spawn(command, { shell: true, detached: this.isDetached, windowsHide: true, env });
    this.child.stdin.on("error", () => {});
    this.child.stderr.setEncoding("utf8").on("data", (text: string) => this.noteError(text));
    this.child.on("error", (error) => this.noteError(messageOf(error)));
    this.closed = once(this.child, "close").catch(() => {});
    process.once("exit", this.onExit);
  }

  /** Resolves once the greeting has come. Nothing is sent before that, so every failure here is one of not sending. */
  greeted(timeoutMs: number): Promise<void> {
    const { stdout } = this.child;
    const patience = Math.min(timeoutMs + (this.hasTerminal ? TIME_TO_TYPE : 0), 2 ** 31 - 1);
    let [chatter, timer] = ["", undefined as NodeJS.Timeout | undefined];
    return new Promise<void>((resolve, reject) => {
      const onData = (bytes: Buffer): void => {
        chatter += bytes.toString("latin1");
        const found = ANY_GREETING.exec(chatter);
        if (!found && chatter.length <= MOST_CHATTER) return;
        stdout.off("data", onData).off("close", onClose).pause();
        if (!found) {
          reject(new TurnedAwayError("relay_command prints a great deal, but no relay's greeting."));
        } else if (Number(found[1]) === PROTOCOL_VERSION) {
          stdout.unshift(Buffer.from(chatter.slice(found.index + found[0].length), "latin1"));
          resolve();
        } else {
          reject(mismatch(Number(found[1])));
        }
      };
      const onClose = (): void =>
        void this.explainEnd(Buffer.from(chatter, "latin1").toString()).then(reject);
      stdout.on("data", onData).once("close", onClose);
      timer = setTimeout(() => {
        const said = this.said ? ` It said: ${this.said}` : "";
        reject(
          new LinkError("offline", `Offline: the relay has not answered for ${patience / SECOND} s.${said}`, {
            sent: false,
          }),
        );
      }, patience);
    }).finally(() => clearTimeout(timer));
  }

  /** What the command has printed on standard error, once it has had a moment to finish that. */
  async lastWords(): Promise<string> {
    await Promise.race([this.closed, delay(LAST_WORDS_MS)]);
    return this.said;
  }

  /** From here on, what it has said so far explains nothing. */
  forgetWords(): void {
    this.errors = "";
  }

  stop(): void {
    const { child } = this;
    process.off("exit", this.onExit);
    for (const stream of [child.stdin, child.stdout, child.stderr]) stream.destroy();
    if (child.pid === undefined || child.exitCode !== null || child.signalCode !== null) return;
    try {
      // The shell may have started ssh as a process of its own.
      process.kill(this.isDetached ? -child.pid : child.pid);
    } catch {
      // It has ended this moment.
    }
  }

  private noteError(text: string): void {
    this.errors = (this.errors + text).slice(-4 * SHOWN_CHARACTERS);
  }

  private get said(): string {
    return tidied(this.errors);
  }

  /** Only the last line counts, since a banner may say anything. */
  private async explainEnd(chatter: string): Promise<LinkError> {
    const said = (await this.lastWords()) || tidied(chatter);
    const { exitCode } = this.child;
    const lastLine = said.split("\n").at(-1) ?? "";
    const isSilentCut = this.said === "" && (exitCode === 255 || exitCode === null);
    if (isSilentCut || NO_ROUTE.test(lastLine)) {
      return new LinkError(
        "offline",
        `Offline: the relay cannot be reached (${lastLine || "it ended without a word"}).`,
        { sent: false },
      );
    }
    const hint =
      exitCode === 127
        ? "Install msync on the relay's machine, or give its full path there"
        : /no command "relay"/.test(said)
          ? "Upgrade msync on the relay's machine"
          : "Mend that";
    return new TurnedAwayError(
      `relay_command ended with ${exitCode ?? "a signal"} before the relay had started${said ? `:\n${said}\n` : ". "}${hint}, or use "msync sync --no-relay".`,
    );
  }
}

function tidied(output: string): string {
  const lines = safeText(output)
    .split("\n")
    .filter((line) => !/^[\s@]*$/.test(line));
  return lines.join("\n").slice(-SHOWN_CHARACTERS).trim();
}

function mismatch(theirs: number): TurnedAwayError {
  const older = theirs < PROTOCOL_VERSION ? "the relay's machine" : "this machine";
  return new TurnedAwayError(
    `The relay speaks protocol ${theirs}, and this msync speaks ${PROTOCOL_VERSION}. Upgrade msync on ${older}.`,
  );
}
