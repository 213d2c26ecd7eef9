import type { Attachment, Status } from "../../model/status.ts";
import { originalOf } from "../../model/status.ts";
import {
  type Download,
  endingIn,
  type MediaFolder,
  mediaFileFor,
  PICTURE_ENDINGS,
  storedFileFor,
} from "../../store/media/media-files.ts";
import type { Session } from "../session.ts";

export interface MediaPlan {
  downloads: Download[];
  savedAs(attachment: Attachment): string | undefined;
}

/** Which of a post's files the `media` setting wants downloaded, and where each of them will be saved. */
export function planMedia(session: Session, status: Status | undefined): MediaPlan {
  const mode = session.settings.get("media")?.toLowerCase() ?? "off";
  const downloadOf = (attachment: Attachment): Download | undefined => {
    const preview = mode === "previews" ? planPreview(session, attachment) : undefined;
    if (preview) return { ...preview, isPreview: true };
    const isWanted = mode === "all" || (mode === "images" && isPicture(attachment));
    return isWanted ? planOriginal(session, attachment, "media") : undefined;
  };
  return {
    downloads: status
      ? originalOf(status).attachments.flatMap((attachment) => downloadOf(attachment) ?? [])
      : [],
    savedAs(attachment) {
      const download = downloadOf(attachment);
      return download && session.account.path(download.file);
    },
  };
}

/**
 * The download of an attachment in full size. There is none if the attachment has no address, or if only its
 * author's server has the file and `media_from_origin` is off.
 */
export function planOriginal(
  session: Session,
  attachment: Attachment,
  folder: MediaFolder,
): Download | undefined {
  const { url, remoteUrl } = attachment;
  if (url === undefined) return undefined;
  const file = fileFor(session, attachment, url, folder);
  if (!isOnlyAtOrigin(session, attachment)) {
    return { url, file, remoteUrl: remoteUrl === url ? undefined : remoteUrl };
  }
  return session.settings.flag("media_from_origin") ? { url, file, remoteUrl } : undefined;
}

/** If the server has no copy of a picture, and so no preview, the picture itself will do. A video will not. */
function planPreview(session: Session, attachment: Attachment): Download | undefined {
  const { previewUrl: url, remoteUrl } = attachment;
  if (!isPicture(attachment)) return url === undefined ? undefined : { url, file: mediaFileFor(url) };
  if (url === undefined) {
    return isOnlyAtOrigin(session, attachment) ? planOriginal(session, attachment, "media") : undefined;
  }
  const file = fileFor(session, attachment, url, "media");
  return { url, file, remoteUrl: remoteUrl === url ? undefined : remoteUrl };
}

/** A server that has not fetched a file gives its type as unknown. Then the ending of its address decides. */
function isPicture({ type, remoteUrl = "" }: Attachment): boolean {
  return type === "image" || (type === "unknown" && PICTURE_ENDINGS.includes(endingIn(remoteUrl) ?? ""));
}

/**
 * Whether only the author's server has the file. The user's server then has no address of its own to give, and
 * `url` repeats `remoteUrl`. But snac and Akkoma make the two the same for every file. So a file does not count
 * if it is on the user's server, or on the same host as its preview.
 */
function isOnlyAtOrigin({ api }: Session, { url, remoteUrl, previewUrl }: Attachment): boolean {
  const originOf = (address = ""): string => (URL.canParse(address) ? new URL(address).origin : "");
  return (
    url !== undefined && url === remoteUrl && ![api.origin, originOf(previewUrl)].includes(originOf(url))
  );
}

/**
 * The list entry gives the file's name before the file is fetched, so the ending has to be known in advance. Some
 * addresses have none, such as Mastodon's `/media_proxy/9/original`. Then the ending is taken from the address on
 * the author's server, but only for the formats that servers pass on without converting them.
 */
function fileFor({ account }: Session, attachment: Attachment, url: string, folder: MediaFolder): string {
  if (endingIn(url) || folder !== "media") return mediaFileFor(url, folder);
  const ending = endingIn(attachment.remoteUrl ?? "") ?? "";
  const unconverted = isPicture(attachment) ? [".jpg", ".jpeg", ".png", ".webp"] : [".mp4", ".mp3"];
  return (
    storedFileFor(account, url, folder) ??
    mediaFileFor(url, folder, unconverted.includes(ending) ? ending : undefined)
  );
}
