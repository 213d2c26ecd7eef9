import { statusSchema } from "../../../mastodon/entities.ts";
import { tryParse } from "../../../mastodon/lenient.ts";
import { type CustomEmoji, originalOf, type Status } from "../../../model/status.ts";
import { type Download, mediaFileFor } from "../../../store/media/media-files.ts";
import { planOriginal } from "../../../sync/receive/media-plan.ts";
import type { Session } from "../../../sync/session.ts";
import type { ArchiveRecord } from "../archive.ts";

/** The files that an export of the post shows: its attachments and its custom emoji. */
export function mediaOfPost(session: Session, status: Status): Download[] {
  const attachments = originalOf(status).attachments.flatMap(
    (attachment) => planOriginal(session, attachment, "archive/media") ?? [],
  );
  return [...attachments.map((download) => ({ ...download, anySize: true })), ...emojiDownloads(status)];
}

/** The files that a post's replies need. An export shows their custom emoji, but not their attachments. */
export function mediaOfReplies(record: ArchiveRecord | undefined): Download[] {
  const replies = Array.isArray(record?.replies) ? record.replies : [];
  return replies.flatMap((json) => tryParse(statusSchema, json) ?? []).flatMap(emojiDownloads);
}

function emojiDownloads(status: Status): Download[] {
  return emojisOf(status).map(({ url }) => ({ url, file: mediaFileFor(url, "archive/media") }));
}

function emojisOf({ emojis, author, boosted, quote }: Status): CustomEmoji[] {
  // An account's emoji include those of its biography. No export shows that, so only those in the name are kept.
  const inName = author.emojis?.filter(({ shortcode }) => author.name.includes(`:${shortcode}:`)) ?? [];
  const inner = [boosted, quote?.status].flatMap((post) => (post ? emojisOf(post) : []));
  return [...emojis, ...inName, ...inner];
}
