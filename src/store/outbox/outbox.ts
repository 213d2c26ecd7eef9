// The outbox: everything that waits to be sent, and what became of it.
//
// The user and the original msync see `sync.queue` and `queuedposts/`, and may change them at any time.
// Beside them, `state.json` has a `Delivery` for each post, which gives it an identity that outlives its
// line and its name. Only this folder reads or changes any of the three, and every change of a delivery's
// stage goes through `Outbox.move`.
import fs from "node:fs";
import { parseQueueLine } from "../../formats/account/queue-line.ts";
import { type Delivery, hasEnded, hasLine, type OutboxState, ownsName } from "../../model/delivery.ts";
import type { QueueEntry } from "../../model/queue.ts";
import type { AccountState } from "../../model/state.ts";
import type { Account } from "../account/account.ts";
import { isLogged, type LogLine, log } from "../account/log.ts";
import type { StateFile } from "../account/state-file.ts";
import { forgetOldDeliveries, newDeliveryId } from "./history.ts";
import {
  deleteQueuedPost,
  keepPost,
  keptPostPath,
  MISSING,
  nameGiver,
  readQueuedPost,
} from "./post-files.ts";
import { QueueFile, withoutRepeats } from "./queue-file.ts";
import { type Move, TRANSITIONS, type Transition } from "./transitions.ts";

/** A queue entry, and the id of its delivery. A line can come to mean another entry; the id cannot. */
export type Ticket = QueueEntry & { id: string };
export type FileTicket = Ticket & { file: string };

export class Outbox {
  readonly account: Account;
  private queueFile?: QueueFile;
  private index?: { of: OutboxState; byLine: Map<string, string> };

  constructor(
    readonly store: StateFile,
    /** For what the user should hear of, such as a line that has vanished. */
    readonly notify: (message: string) => void,
  ) {
    this.account = store.account;
  }

  get queue(): QueueFile {
    if (!this.queueFile?.isCurrent) this.queueFile = new QueueFile(this.account);
    return this.queueFile;
  }

  get state(): Readonly<OutboxState> {
    return this.store.current.outbox;
  }

  get deliveries(): Delivery[] {
    return Object.values(this.state.deliveries);
  }

  find(id: string): Delivery | undefined {
    return this.state.deliveries[id];
  }

  /** The delivery that this line stands for now. */
  onLine(line: string): Delivery | undefined {
    const { state } = this;
    if (this.index?.of !== state) {
      const owners = Object.values(state.deliveries).filter(({ stage }) => ownsName(stage));
      this.index = { of: state, byLine: new Map(owners.map((delivery) => [delivery.line, delivery.id])) };
    }
    const delivery = state.deliveries[this.index.byLine.get(line) ?? ""];
    return delivery?.line === line && ownsName(delivery.stage) ? delivery : undefined;
  }

  ticketFor<Entry extends QueueEntry>(entry: Entry): Entry & Ticket {
    return { ...entry, id: this.onLine(entry.line)?.id ?? newDeliveryId() };
  }

  /**
   * The ticket's delivery, unless it has left the queue. A fav or the like is stored only once there is
   * something to say about it, which keeps the state small however long the queue is.
   */
  stillQueued({ id, line, file }: Ticket): Delivery | undefined {
    if (!this.queue.has(line)) return undefined;
    const known = this.onLine(line);
    if (known || file !== undefined) return known?.id === id && hasLine(known.stage) ? known : undefined;
    return { id, line, order: 0, queuedAt: Date.now(), stage: { is: "queued" } };
  }

  /** The deliveries of those entries that are still queued, one for each distinct line. */
  queuedAmong(entries: QueueEntry[]): Delivery[] {
    return withoutRepeats(entries).flatMap((entry) => this.stillQueued(this.ticketFor(entry)) ?? []);
  }

  /** Changes anything but the stage. */
  amend(changes: [Delivery, Partial<Omit<Delivery, "stage">>][]): void {
    if (changes.length === 0) return;
    this.store.update(({ outbox }) => {
      for (const [delivery, change] of changes) this.put(outbox, delivery, change);
    });
  }

  /**
   * Logs and saves changes of stage, then has the lines and files follow. Call it under the lock under which
   * the deliveries were read. `alongside` is saved in the same write, so that the two cannot part.
   */
  move(moves: Move[], alongside?: (state: AccountState) => void): void {
    if (moves.length === 0 && !alongside) return;
    this.account.locked(() => {
      for (const move of moves) this.refuseImpossible(move);
      // The log goes first: if the state is ever lost, it alone says that a post may be out.
      log(
        this.account,
        moves.flatMap((move) => this.logLineOf(move)),
      );
      const keptName = this.keptNameGiver();
      this.store.update((state) => {
        for (const { delivery, stage, changes } of moves) {
          const isUntidy = delivery.file !== undefined && ownsName(delivery.stage) && !hasLine(stage);
          const moved = { ...delivery, ...changes, stage };
          this.put(state.outbox, delivery, {
            ...changes,
            stage,
            endedAt: hasEnded(stage) ? Date.now() : undefined,
            // The name is chosen now, so that it is the same if a kill makes us tidy up twice.
            ...(isUntidy && { isUntidy, keptAs: keptName(moved) }),
          });
          if (stage.is === "done" && !isUntidy) delete state.outbox.deliveries[delivery.id];
        }
        alongside?.(state);
      });
      if (moves.some(({ delivery }) => this.find(delivery.id)?.isUntidy)) this.tidyUp();
    });
  }

  /** Takes out the lines and files of what has left the queue. The state comes first, as it alone stops a second sending. */
  tidyUp(): void {
    const untidy = this.deliveries.filter(({ isUntidy }) => isUntidy);
    if (untidy.length === 0) return;
    const { account, queue } = this;
    // A line that had vanished, and is there now, has been put back.
    const lines = new Set(
      untidy.filter(({ stage }) => !("wasDropped" in stage && stage.wasDropped)).map(({ line }) => line),
    );
    queue.removeWhere(({ line }) => lines.has(line));
    queue.save();
    const keptName = this.keptNameGiver();
    const keptNames = untidy.map((delivery) => {
      const { file, stage } = delivery;
      if (file === undefined || ownsName(stage)) return undefined;
      const keptAs = delivery.keptAs ?? keptName(delivery);
      if (keptAs !== undefined) keepPost(account, file, keptAs);
      deleteQueuedPost(account, file);
      return keptAs;
    });
    this.store.update(({ outbox }) => {
      for (const [index, delivery] of untidy.entries()) {
        this.put(outbox, delivery, { isUntidy: undefined, keptAs: keptNames[index], uploads: undefined });
      }
      forgetOldDeliveries(outbox);
    });
  }

  private put(outbox: OutboxState, delivery: Delivery, changes: Partial<Delivery>): void {
    const changed = { ...(outbox.deliveries[delivery.id] ?? delivery), ...changes };
    outbox.deliveries[delivery.id] = changed;
    const byLine = this.index?.of === outbox ? this.index.byLine : undefined;
    if (ownsName(changed.stage)) byLine?.set(changed.line, changed.id);
    else if (byLine?.get(changed.line) === changed.id) byLine.delete(changed.line);
  }

  /** Gives a name in `unsent/` to a text that the server does not have as it stands. */
  private keptNameGiver(): (delivery: Delivery) => string | undefined {
    const give = nameGiver();
    const isTaken = (name: string): boolean => fs.existsSync(keptPostPath(this.account, name));
    return ({ file, stage }) => {
      if (file === undefined || ownsName(stage)) return undefined;
      const { fingerprint } = readQueuedPost(this.account, file);
      const wasSent = (stage.is === "published" || stage.is === "done") && stage.fingerprint === fingerprint;
      return wasSent || fingerprint === MISSING ? undefined : give(file, isTaken);
    };
  }

  private refuseImpossible({ delivery, by }: Move): void {
    const { from }: Transition = TRANSITIONS[by];
    const stage = this.find(delivery.id)?.stage.is;
    // What is not stored is either new, or a fav or the like that has only been queued.
    if (stage ? from.includes(stage) : from.includes("new") || from.includes("queued")) return;
    throw new Error(`${delivery.line} cannot ${by} while it is ${stage ?? "new"}. This is a bug in msync.`);
  }

  private logLineOf({ delivery, by, stage, reason, changes }: Move): LogLine[] {
    const line: LogLine = { kind: TRANSITIONS[by].log, entry: changes?.line ?? delivery.line };
    if ("post" in stage && stage.post) Object.assign(line, { id: stage.post.id, url: stage.post.url });
    if ("scheduledId" in stage) line.id = stage.scheduledId;
    line.reason = reason ?? ("reason" in stage ? stage.reason : undefined);
    // After a kill between the log and the state, the same arrival is found again.
    return line.id !== undefined && by !== "cancel" && isLogged(this.account, line) ? [] : [line];
  }
}

/** The entry of a delivery that may have no line any more. */
export function ticketOf({ id, line }: Delivery): FileTicket {
  return { ...parseQueueLine(line), id } as FileTicket;
}
