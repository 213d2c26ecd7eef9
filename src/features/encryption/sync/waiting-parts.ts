// The parts of each recent message, still encrypted, in a file of its own in `spool/sealed/`.
import fs from "node:fs";
import type { Carrier } from "../../../formats/post/carrier.ts";
import type { Status } from "../../../model/status.ts";
import type { Account } from "../../../store/account/account.ts";
import { namesIn, readVersionedJson, replaceFile, versionedJson } from "../../../store/disk/files.ts";

const FORMAT_VERSION = 1;

export interface StoredMessage {
  /** Names the file, and the message in `state.json`. */
  key: string;
  /** The author's full handle. */
  author: string;
  isReplay: boolean;
  /** By the local clock. */
  firstSeen: number;
  /** In order. The posts are without their text, unless the marker is not understood. */
  parts: { carrier: Carrier; post: Status }[];
  /** It will not be finished any more. What is left serves only to tell the user so. */
  isGivenUp?: boolean;
}

export function isWhole({ parts, isGivenUp }: StoredMessage): boolean {
  return !isGivenUp && parts.length >= Math.min(...parts.map(({ carrier }) => carrier.count));
}

export class WaitingParts {
  private readonly messages = new Map<string, StoredMessage>();

  constructor(private readonly account: Account) {
    for (const name of namesIn(account.path("spool", "sealed"))) {
      const file = account.path("spool", "sealed", name);
      const stored = readVersionedJson<StoredMessage>(file, FORMAT_VERSION);
      if (stored?.parts?.length && name === `${stored.key}.json`) this.messages.set(stored.key, stored);
    }
  }

  /** Oldest first. */
  get all(): StoredMessage[] {
    return [...this.messages.values()].sort((one, other) => one.firstSeen - other.firstSeen);
  }

  get(key: string): StoredMessage | undefined {
    return this.messages.get(key);
  }

  save(message: StoredMessage): void {
    replaceFile(this.fileOf(message.key), versionedJson(FORMAT_VERSION, message));
    this.messages.set(message.key, message);
  }

  /** Drops the content of an unfinished message. */
  giveUp(message: StoredMessage): void {
    const parts = message.parts.map(({ carrier, post }) => ({ carrier: { ...carrier, data: "" }, post }));
    this.save({ ...message, parts, isGivenUp: true });
  }

  delete(key: string): void {
    fs.rmSync(this.fileOf(key), { force: true });
    this.messages.delete(key);
  }

  private fileOf(key: string): string {
    return this.account.path("spool", "sealed", `${key}.json`);
  }
}
