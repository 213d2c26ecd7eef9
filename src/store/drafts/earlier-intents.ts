// Finds what was recorded for a text that comes back to be queued: a draft, or a kept or queued post's file.

import path from "node:path";
import { type Delivery, ownsName } from "../../model/delivery.ts";
import type { Intent } from "../../model/intent.ts";
import type { Account } from "../account/account.ts";
import { allAccounts } from "../account/accounts.ts";
import { latestFirst } from "../outbox/history.ts";
import { recordedIntent } from "../outbox/intents.ts";
import { type Outbox, openOutbox, ticketOf } from "../outbox/outbox.ts";
import { keptPostPath, queuedPostPath, readPostAt } from "../outbox/post-files.ts";
import { noteDraftIntent, realPath } from "./draft-files.ts";

const LOST: Intent = { visibility: "unknown" };

export class EarlierIntents {
  private readonly accounts: Map<string, Account>;
  private records?: { byPath: Map<string, Delivery>; byFingerprint: Map<string | undefined, Delivery> };

  constructor(private readonly outbox: Outbox) {
    const { folder, features } = outbox.account;
    const accounts = allAccounts({ home: path.dirname(folder), warn: outbox.notify, features });
    this.accounts = new Map(accounts.map((account) => [realPath(account.folder), account]));
  }

  /** The account in whose folder msync has put this file, and the folder there. */
  placeOf(file: string): { owner: Account; folder: string } | undefined {
    const parent = path.dirname(realPath(file));
    const folder = path.basename(path.dirname(parent)) === "drafts" ? path.dirname(parent) : parent;
    const owner = this.accounts.get(path.dirname(folder));
    const name = path.basename(folder);
    return owner && ["drafts", "unsent", "queuedposts"].includes(name) ? { owner, folder: name } : undefined;
  }

  /** By the file's place. */
  ofFile(file: string): Intent {
    const { owner, folder } = this.placeOf(file) ?? {};
    if (!owner) return {};
    if (folder === "drafts") return noteDraftIntent(file);
    if (owner.name !== this.outbox.account.name) {
      return new EarlierIntents(openOutbox(owner)).ofFile(file);
    }
    const delivery = this.read().byPath.get(realPath(file));
    return delivery ? intentOfText(delivery, readPostAt(file).fingerprint) : folder === "unsent" ? LOST : {};
  }

  /** By the content, for a kept text that has been copied or piped. */
  ofContent(fingerprint: string): Intent {
    const delivery = this.read().byFingerprint.get(fingerprint);
    return delivery ? intentOfText(delivery, fingerprint) : {};
  }

  private read(): NonNullable<EarlierIntents["records"]> {
    if (this.records) return this.records;
    const { account, deliveries } = this.outbox;
    const [byPath, byFingerprint] = [new Map<string, Delivery>(), new Map<string | undefined, Delivery>()];
    for (const delivery of latestFirst(deliveries).toReversed()) {
      const { file, keptAs, stage } = delivery;
      if (file && ownsName(stage)) byPath.set(realPath(queuedPostPath(account, file)), delivery);
      if (!keptAs) continue;
      const kept = keptPostPath(account, keptAs);
      byPath.set(realPath(kept), delivery);
      byFingerprint.set(delivery.lastSeen ?? delivery.fingerprint, delivery);
      byFingerprint.set(readPostAt(kept).fingerprint, delivery);
    }
    this.records = { byPath, byFingerprint };
    return this.records;
  }
}

/** The text of an edit was for those who have the edited post, and the record does not say who they are. */
function intentOfText(delivery: Delivery, fingerprint: string): Intent {
  return ticketOf(delivery).kind === "edit" ? LOST : recordedIntent(delivery, fingerprint);
}
