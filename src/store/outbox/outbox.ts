// The outbox is everything that waits to be sent, and the record of what became of it.
//
// The user and the original C++ msync see only `sync.queue`, with a line for each entry, and `queuedposts/`,
// with a file for each post. They may change both at any time. So `state.json` keeps a `Delivery` for each
// post (see `model/delivery.ts`), which identifies the post even if its line or file name is changed or
// reused. Only this folder reads or changes the three, and a delivery changes stage only through
// `Outbox.move`.
//
// - `add-posts`, `add-actions`, `changes` and `revisions` are what the user can do, and `view` shows it.
// - `outcomes` are what a sync records. `transitions` lists the allowed changes of stage.
// - `refresh` takes in changes made from outside. `parents` and `threads` tie each reply to its parent, and
//   `intents` keeps each post's audience, whatever lines its file loses.
// - `queue-file` and `post-files` read and write the files.
import fs from "node:fs";
import { parseQueueLine } from "../../formats/account/queue-line.ts";
import { type Delivery, hasEnded, hasLine, type OutboxState, ownsName } from "../../model/delivery.ts";
import { isOpen } from "../../model/intent.ts";
import type { QueueEntry } from "../../model/queue.ts";
import type { AccountState } from "../../model/state.ts";
import type { Account, Warn } from "../account/account.ts";
import { isLogged, type LogLine, log } from "../account/log.ts";
import { StateFile } from "../account/state-file.ts";
import { sweepAvatars } from "./avatars.ts";
import { forgetOldDeliveries, newDeliveryId } from "./history.ts";
import {
  deleteQueuedPost,
  keepPost,
  keptPostPath,
  MISSING,
  nameGiver,
  readQueuedPost,
  textsIn,
} from "./post-files.ts";
import { QueueFile, withoutRepeats } from "./queue-file.ts";
import { type Move, TRANSITIONS, type Transition } from "./transitions.ts";

/**
 * A queue entry with the id of its delivery. The same line may be reused for a later entry; the id never is.
 */
export type Ticket = QueueEntry & { id: string };
export type FileTicket = Ticket & { file: string };

export function openOutbox(account: Account, notify: Warn = account.warn): Outbox {
  return new Outbox(new StateFile(account, notify), notify);
}

export class Outbox {
  readonly account: Account;
  private queueFile?: QueueFile;
  private index?: { of: OutboxState; byLine: Map<string, string> };

  constructor(
    readonly store: StateFile,
    /** For what the user should hear of, such as a line that has vanished. */
    readonly notify: Warn,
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

  /** The delivery that this line of `sync.queue` currently stands for. */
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
   * The ticket's delivery, or undefined if the entry has left the queue. An entry without a file, such as a
   * fav, is not stored until there is something to record about it, which keeps the state small however long
   * the queue is. Until then this makes up a delivery for it.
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

  /** Saves changes to deliveries, other than to their stage. */
  amend(changes: [Delivery, Partial<Omit<Delivery, "stage">>][]): void {
    if (changes.length === 0) return;
    this.store.update(({ outbox }) => {
      for (const [delivery, change] of changes) this.put(outbox, delivery, change);
    });
  }

  /**
   * Logs and saves changes of stage, then updates `sync.queue` and the post files to match. Hold the
   * account's lock from reading the deliveries until this returns. `alongside` makes further changes to the
   * state in the same write, so a crash saves either all of them or none.
   */
  move(moves: Move[], alongside?: (state: AccountState) => void): void {
    if (moves.length === 0 && !alongside) return;
    this.account.locked(() => {
      for (const move of moves) this.refuseImpossible(move);
      // The log is written first: if the state is ever lost, only the log shows that a post may be published.
      log(
        this.account,
        moves.flatMap((move) => this.logLineOf(move)),
      );
      for (const feature of this.account.features) feature.noteMoves?.(this.account, moves);
      const keptName = this.keptNameGiver();
      this.store.update((state) => {
        for (const { delivery, stage, changes } of moves) {
          const isUntidy = delivery.file !== undefined && ownsName(delivery.stage) && !hasLine(stage);
          const moved = { ...delivery, ...changes, stage };
          this.put(state.outbox, delivery, {
            ...changes,
            stage,
            endedAt: hasEnded(stage) ? Date.now() : undefined,
            // The name in `unsent/` is saved now, so that tidying up again after a crash uses the same one.
            ...(isUntidy && { isUntidy, keptAs: keptName(moved) }),
          });
          if (stage.is === "done" && !isUntidy) delete state.outbox.deliveries[delivery.id];
        }
        alongside?.(state);
      });
      if (moves.some(({ delivery }) => this.find(delivery.id)?.isUntidy)) this.tidyUp();
      if (moves.some(({ delivery }) => delivery.line.startsWith("PROFILE "))) sweepAvatars(this.account);
    });
  }

  /**
   * Removes the lines and files of entries that have left the queue. This runs after their new stage is
   * saved, because that record is what stops a post from being sent twice.
   */
  tidyUp(): void {
    const untidy = this.deliveries.filter(({ isUntidy }) => isUntidy);
    if (untidy.length === 0) return;
    const { account, queue } = this;
    // If an entry left because its line vanished, and the line is there now, the user has put it back. It
    // stays.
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
      forgetOldDeliveries(outbox, new Set(textsIn(account, "unsent")));
    });
  }

  closeGaps(): void {
    this.account.locked(() => this.queue.closeGaps());
  }

  private put(outbox: OutboxState, delivery: Delivery, changes: Partial<Delivery>): void {
    const changed = { ...(outbox.deliveries[delivery.id] ?? delivery), ...changes };
    outbox.deliveries[delivery.id] = changed;
    const byLine = this.index?.of === outbox ? this.index.byLine : undefined;
    if (ownsName(changed.stage)) byLine?.set(changed.line, changed.id);
    else if (byLine?.get(changed.line) === changed.id) byLine.delete(changed.line);
  }

  /**
   * Returns a function that picks a free name in `unsent/` for a text that is leaving the queue. It picks
   * none if the file is missing, or if exactly this text has reached everyone whom it was for.
   */
  private keptNameGiver(): (delivery: Delivery) => string | undefined {
    const give = nameGiver();
    const isTaken = (name: string): boolean => fs.existsSync(keptPostPath(this.account, name));
    return ({ file, stage }) => {
      if (file === undefined || ownsName(stage)) return undefined;
      const { fingerprint } = readQueuedPost(this.account, file);
      const isDelivered = (stage.is === "published" && !stage.unreached) || stage.is === "done";
      const wasSent = isDelivered && stage.fingerprint === fingerprint;
      return wasSent || fingerprint === MISSING ? undefined : give(file, isTaken);
    };
  }

  private refuseImpossible({ delivery, by }: Move): void {
    const { from }: Transition = TRANSITIONS[by];
    const stage = this.find(delivery.id)?.stage.is;
    // A delivery that is not stored is either new, or a queued entry without a file (see `stillQueued`).
    if (stage ? from.includes(stage) : from.includes("new") || from.includes("queued")) return;
    throw new Error(`${delivery.line} cannot ${by} while it is ${stage ?? "new"}. This is a bug in msync.`);
  }

  private logLineOf({ delivery, by, stage, reason, occasion, changes }: Move): LogLine[] {
    const line: LogLine = { kind: TRANSITIONS[by].log, entry: changes?.line ?? delivery.line, ...occasion };
    if ("post" in stage && stage.post) Object.assign(line, { id: stage.post.id, url: stage.post.url });
    if ("scheduledId" in stage) line.id = stage.scheduledId;
    line.reason = reason ?? ("reason" in stage ? stage.reason : undefined);
    const intent = changes?.intent ?? this.find(delivery.id)?.intent ?? delivery.intent;
    if (line.kind === "queued" && intent && !isOpen(intent)) line.intent = intent;
    // After a crash between writing the log and the state, the next sync finds the same post on the server
    // again. It should not be logged twice.
    return line.id !== undefined && by !== "cancel" && isLogged(this.account, line) ? [] : [line];
  }
}

/** The ticket for a delivery, which need not have a line in `sync.queue` any more. */
export function ticketOf({ id, line }: Delivery): FileTicket {
  return { ...parseQueueLine(line), id } as FileTicket;
}
