import { MsyncError } from "../../model/errors.ts";
import type { Draft } from "../../model/post.ts";

const FIXED = {
  visibility: "visibility",
  localOnly: "local_only",
  encrypt: "encrypt",
  replyTo: "reply_to",
  quote: "quote",
  at: "at",
} as const;

/**
 * The edit that turns a published post into `after`. It names only what differs from `before`, so the rest stays
 * on the server exactly as it is. Without `before` it names all that an edit can change.
 */
export function editBetween(before: Draft | undefined, after: Draft): Draft {
  const differs = (field: keyof Draft): boolean =>
    JSON.stringify(before?.[field]) !== JSON.stringify(after[field]);
  // A line that has merely gone changes nothing.
  const fixed = Object.entries(FIXED).find(
    ([field]) => before && after[field as keyof Draft] !== undefined && differs(field as keyof Draft),
  );
  if (fixed) {
    throw new MsyncError(
      `The post is published, and an edit cannot change ${fixed[1]}=. Put that line back as it was, or delete the post.`,
    );
  }
  const changed = <Field extends keyof Draft>(
    field: Field,
    removed?: Draft[Field],
  ): Draft[Field] | undefined => (differs(field) ? (after[field] ?? removed) : undefined);
  const isNewPoll = differs("poll") || differs("pollExpires") || differs("pollMultiple");
  return {
    body: changed("body") ?? "",
    warning: changed("warning", ""),
    attachments: changed("attachments", []),
    descriptions: changed("descriptions"),
    format: changed("format"),
    language: changed("language"),
    sensitive: changed("sensitive", false),
    ...(isNewPoll && {
      poll: after.poll ?? [],
      pollExpires: after.pollExpires,
      pollMultiple: after.pollMultiple,
    }),
    // A server holds an edit whose audience is not the post's, which is the only check without `before`.
    ...(!before && { visibility: after.visibility, localOnly: after.localOnly, encrypt: after.encrypt }),
  };
}
