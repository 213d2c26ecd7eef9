import fs from "node:fs";
import { fileTypeFromBuffer } from "file-type";
import { AVATAR_TYPES } from "../../formats/account/profile-change.ts";
import { MsyncError, messageOf } from "../../model/errors.ts";
import type { Account } from "../../store/account/account.ts";
import { Settings } from "../../store/account/settings.ts";
import { StateFile } from "../../store/account/state-file.ts";
import { inspectAttachment } from "../../store/drafts/attachments.ts";
import { prepareAttachment } from "../../store/drafts/photos/prepare.ts";
import type { Avatar } from "../../store/outbox/avatars.ts";

/** Mastodon keeps a square of 400 pixels. This leaves that much of a wide picture too. */
const LONGEST_SIDE = 1024;

/** The picture as it will be sent: small, and without its position. `outcome` says what was done to it. */
export async function prepareAvatar(account: Account, file: string): Promise<Avatar & { outcome?: string }> {
  const { mimeType, bytes } = await inspectAttachment(file, file).catch((cause) => {
    throw new MsyncError(`${messageOf(cause).replace("the attachment", "The avatar")}.`, { cause });
  });
  const unfit = new MsyncError(`The avatar ${file} is not a PNG, JPEG, GIF or WebP picture.`);
  if (!mimeType.startsWith("image/")) throw unfit;
  const keepsSize = Settings.read(account).get("photo_size") === "original";
  const prepared = await prepareAttachment(
    { file, mimeType, bytes, isCopy: false },
    {
      server: new StateFile(account).current.server,
      usualPhotoSize: () => (keepsSize ? "original" : LONGEST_SIDE),
    },
  );
  const content = prepared.content ? Buffer.concat([...prepared.content()]) : fs.readFileSync(file);
  // Scaling may have changed the format.
  const ending = (await fileTypeFromBuffer(content))?.ext.replace("apng", "png") ?? "";
  if (!AVATAR_TYPES.has(ending)) throw unfit;
  for (const warning of prepared.warnings) account.warn(`The avatar ${file} ${warning}.`);
  return { content, ending, outcome: prepared.outcome };
}
