import fs from "node:fs";
import { FormData } from "undici";
import * as v from "valibot";
import { type Api, isRefusal, TokenError, unlessMissing } from "./api.ts";
import { id, optionalText } from "./lenient.ts";

export interface MediaFile {
  path: string;
  /** What the server is told, since the real name may say more than the user means to. */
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

/** `gone` is also what the server says of an upload that is attached to a post. `hidden`: the token may not ask. */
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

/** How Pleroma and Akkoma take a new description. It shows in a post from that post's next edit on. */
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
