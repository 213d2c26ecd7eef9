import { statusSchema } from "../../../mastodon/entities.ts";
import { tryParse } from "../../../mastodon/lenient.ts";
import { compareIds, identityOf } from "../../../model/ids.ts";
import { originalOf, type Status } from "../../../model/status.ts";
import type { Archive, ArchiveRecord } from "../archive.ts";

/**
 * The few facts about an archived post that are needed to select it. Only these cards are kept for the whole
 * archive. The post itself is read again when it is written, so that a large archive takes little memory.
 */
export interface Card {
  file: string;
  id: string;
  time: number;
  authorId: string;
  parent?: string;
  isReplyToOther: boolean;
  /** The visibility of the entry and that of the post in it. They can differ for a boost. */
  visibilities: string[];
  isLocalOnly: boolean;
  tags: string[];
  isBoost: boolean;
  isDeleted: boolean;
  isPinned: boolean;
  hasMedia: boolean;
}

export interface Loaded {
  record: ArchiveRecord;
  status: Status;
}

export function load(archive: Archive, file: string): Loaded | undefined {
  const record = archive.read(file);
  const status = tryParse(statusSchema, record?.status);
  // snac shows a post as a boost of itself once someone has boosted it.
  const isOwnBoost = status?.boosted && identityOf(status.boosted.id) === identityOf(status.id);
  return record && status && { record, status: isOwnBoost ? originalOf(status) : status };
}

/** A card for each post in the archive, oldest first. */
export function readCatalogue(archive: Archive, onDamaged: (file: string) => void): Card[] {
  const pinned = archive.pinned();
  const cards = archive.files().flatMap((file): Card[] => {
    const loaded = load(archive, file);
    if (!loaded) onDamaged(file);
    if (!loaded) return [];
    const { record, status } = loaded;
    const post = originalOf(status);
    return [
      {
        file,
        id: record.id,
        time: Date.parse(status.createdAt) || 0,
        authorId: status.author.id,
        parent: status.boosted ? undefined : status.replyToId && identityOf(status.replyToId),
        isReplyToOther:
          !status.boosted && status.replyToId !== undefined && status.replyToAuthorId !== status.author.id,
        visibilities: [status.visibility, post.visibility],
        isLocalOnly: status.localOnly || post.localOnly,
        tags: post.tags,
        isBoost: status.boosted !== undefined,
        isDeleted: record.deleted_at !== undefined,
        isPinned: pinned ? pinned.includes(identityOf(record.id)) : status.pinned,
        hasMedia: post.attachments.length > 0,
      },
    ];
  });
  return cards.sort((one, other) => one.time - other.time || compareIds(one.id, other.id));
}
