import type { Attachment, Status } from "../../model/status.ts";
import { originalOf } from "../../model/status.ts";
import { type Download, mediaFileFor } from "../../store/media-files.ts";
import type { Session } from "../session.ts";

export interface MediaPlan {
  downloads: Download[];
  savedAs(attachment: Attachment): string | undefined;
}

/** What the `media` setting asks for of a post, and where each file will be. */
export function planMedia({ settings, account }: Session, status: Status | undefined): MediaPlan {
  const mode = settings.get("media")?.toLowerCase() ?? "off";
  const downloadOf = ({ type, url, previewUrl }: Attachment): Download | undefined => {
    const source =
      mode === "previews"
        ? previewUrl
        : mode === "all" || (mode === "images" && type === "image")
          ? url
          : undefined;
    return source === undefined ? undefined : { url: source, file: mediaFileFor(source) };
  };
  return {
    downloads: status
      ? originalOf(status).attachments.flatMap((attachment) => downloadOf(attachment) ?? [])
      : [],
    savedAs(attachment) {
      const download = downloadOf(attachment);
      return download && account.path(download.file);
    },
  };
}
