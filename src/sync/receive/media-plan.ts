import type { Attachment, Status } from "../../model/status.ts";
import { originalOf } from "../../model/status.ts";
import {
  type Download,
  endingIn,
  type MediaFolder,
  mediaFileFor,
  PICTURE_ENDINGS,
  storedFileFor,
} from "../../store/archive/media-files.ts";
import type { Session } from "../session.ts";

export interface MediaPlan {
  downloads: Download[];
  savedAs(attachment: Attachment): string | undefined;
}

/** What the `media` setting asks for of a post, and where each file will be. */
export function planMedia(session: Session, status: Status | undefined): MediaPlan {
  const mode = session.settings.get("media")?.toLowerCase() ?? "off";
  const downloadOf = (attachment: Attachment): Download | undefined => {
    if (mode === "previews") return planPreview(session, attachment);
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

/** The download of an attachment in full size. There is none if it has no address that may be asked. */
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

/** A picture can stand in for its own preview, but a video cannot. */
function planPreview(session: Session, attachment: Attachment): Download | undefined {
  const { previewUrl: url, remoteUrl } = attachment;
  if (!isPicture(attachment)) return url === undefined ? undefined : { url, file: mediaFileFor(url) };
  if (url === undefined) {
    return isOnlyAtOrigin(session, attachment) ? planOriginal(session, attachment, "media") : undefined;
  }
  const file = fileFor(session, attachment, url, "media");
  return { url, file, remoteUrl: remoteUrl === url ? undefined : remoteUrl };
}

/** A server that has not fetched a file calls its type unknown. */
function isPicture({ type, remoteUrl = "" }: Attachment): boolean {
  return type === "image" || (type === "unknown" && PICTURE_ENDINGS.includes(endingIn(remoteUrl) ?? ""));
}

/**
 * Whether the server gave no address of its own, so that `url` only repeats `remoteUrl`. snac and Akkoma
 * give the two alike for every file, and are told apart by a preview on the same host.
 */
function isOnlyAtOrigin({ api }: Session, { url, remoteUrl, previewUrl }: Attachment): boolean {
  const originOf = (address = ""): string => (URL.canParse(address) ? new URL(address).origin : "");
  return (
    url !== undefined && url === remoteUrl && ![api.origin, originOf(previewUrl)].includes(originOf(url))
  );
}

/**
 * The entry names the file before it is fetched. Where the address has no ending, as with Mastodon's
 * `/media_proxy/9/original`, the author's address tells the format, unless it is one that servers convert.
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
