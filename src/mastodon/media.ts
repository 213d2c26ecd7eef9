import fs from "node:fs";
import { FormData } from "undici";
import * as v from "valibot";
import { type Api, isRefusal, unlessMissing } from "./api.ts";
import { TokenError } from "./errors.ts";
import { id, optionalText } from "./lenient.ts";

export interface MediaFile {
  path: string;
  /**
   * The file name that the server is told. It is not the real one, which may reveal more than the user
   * intends.
   */
  name: string;
  mimeType: string;
  description: string;
}

const mediaSchema = v.object({ id, url: optionalText });

/**
 * Streams the file from disk. An upload that arrives twice does no harm: the server purges the spare one.
 * `onFailure` sees each try that fails, and can end the tries by throwing.
 */
export async function uploadMedia(
  api: Api,
  file: MediaFile,
  onFailure: (error: unknown) => void,
): Promise<{ id: string; isReady: boolean }> {
  const body = new FormData();
  if (file.description) body.append("description", file.description);
  body.append("file", await fs.openAsBlob(file.path, { type: file.mimeType }), file.name);
  const send = (path: string): Promise<v.InferOutput<typeof mediaSchema>> =>
    api.link.retrying(true, async () => {
      try {
        return (await api.attempt({ method: "POST", path, body, schema: mediaSchema, budget: "uploads" }))
          .value;
      } catch (error) {
        onFailure(error);
        throw error;
      }
    });
  const media = await send("/api/v2/media").catch((error) => {
    if (isRefusal(error, 404, 405)) return send("media");
    throw error;
  });
  return { id: media.id, isReady: media.url !== undefined };
}

/**
 * How far the server is with an upload. `gone` means that it does not know the id, which it also says of an
 * upload that is already attached to a post. `hidden` means that the token lacks the scope to ask.
 */
export async function mediaProgress(
  api: Api,
  mediaId: string,
): Promise<"ready" | "processing" | "gone" | "hidden"> {
  const call = { path: mediaPath(mediaId), schema: mediaSchema };
  try {
    const result = await unlessMissing(api.link.retrying(true, () => api.attempt(call)));
    if (!result) return "gone";
    return result.answer.status === 200 && result.value.url ? "ready" : "processing";
  } catch (error) {
    if (error instanceof TokenError && error.isScope) return "hidden";
    throw error;
  }
}

/**
 * Changes an attachment's description on Pleroma and Akkoma, which do not take it as part of an edit. The
 * post shows the new description only after its next edit, so call this first.
 */
export async function describeMedia(api: Api, mediaId: string, description: string): Promise<void> {
  await api.repeating({
    method: "PUT",
    path: mediaPath(mediaId),
    body: { description },
    schema: mediaSchema,
    budget: "uploads",
  });
}

function mediaPath(mediaId: string): string {
  return `media/${encodeURIComponent(mediaId)}`;
}
