import fs from "node:fs";
import path from "node:path";
import { formatSize } from "../formats/values/quantities.ts";
import { MsyncError } from "../model/errors.ts";
import { isWebUrl } from "../model/ids.ts";
import { FILE_MODE, ifPresent, makeFolder, rename, syncFolder } from "../store/disk/files.ts";
import { LinkError, RateLimitedError, TooLargeError } from "./errors.ts";
import type { Link } from "./link.ts";
import { MAX_REDIRECTS, redirectTarget } from "./redirects.ts";
import type { Headers } from "./transport.ts";

export class DeadLinkError extends MsyncError {}

export interface DownloadRequest {
  url: string;
  file: string;
  maxBytes: number;
  /** The one origin that may have a local or private address. */
  ownOrigin: string;
  /**
   * The file's address on its author's server, if the user does not want that server contacted. A redirect to
   * it is refused.
   */
  avoidedUrl?: string;
  /** A relay may send a small picture in its place. This is called first if it does. */
  onShrunk?(): void;
}

/** In place of a validator, it says that the part is of a relay's small picture, which no server can continue. */
const SHRUNK = "shrunk";

export function discardPartial(file: string): void {
  for (const ending of [".part", ".part.tag"]) fs.rmSync(file + ending, { force: true });
}

/**
 * Downloads a file into `FILE.part`, and renames that once it is complete. If an earlier try left a part
 * behind, the download resumes from its end. No token is sent.
 */
export async function download(link: Link, request: DownloadRequest): Promise<void> {
  if (!isWebUrl(request.url)) throw new DeadLinkError("it is not a web address");
  makeFolder(path.dirname(request.file));
  const avoided = request.avoidedUrl && isWebUrl(request.avoidedUrl) && new URL(request.avoidedUrl).href;
  let url: URL | undefined = new URL(request.url);
  for (let redirects = 0; url; redirects++) {
    if (redirects > MAX_REDIRECTS) throw new DeadLinkError("it redirects too often");
    url = await fetchInto(link, url, request);
    if (url && url.href === avoided) {
      throw new DeadLinkError("it redirects to the author's server, and media_from_origin is off");
    }
  }
  rename(`${request.file}.part`, request.file);
  discardPartial(request.file);
  syncFolder(path.dirname(request.file));
}

/** Returns the next address if this one redirects. */
async function fetchInto(
  link: Link,
  url: URL,
  { file, maxBytes, ownOrigin, onShrunk }: DownloadRequest,
): Promise<URL | undefined> {
  link.checkBudget();
  const [partial, tagFile] = [`${file}.part`, `${file}.part.tag`];
  let size = ifPresent(() => fs.statSync(partial).size) ?? 0;
  // The tag file holds the ETag or date that came with the first part. Given that in `If-Range`, the server
  // sends a file that has changed since then from its start, so two versions are never joined together.
  const tag = size > 0 ? ifPresent(() => fs.readFileSync(tagFile, "latin1")) : undefined;
  if (tag === SHRUNK) size = 0;
  const headers = {
    "user-agent": "msync",
    ...(size > 0 && { range: `bytes=${size}-` }),
    ...(size > 0 && tag && { "if-range": tag }),
  };
  const tooLarge = (): Error => new TooLargeError(`it is over media_max_size (${formatSize(maxBytes)})`);
  let fd: number | undefined;
  let redirect: URL | undefined;
  let expected = Number.NaN;
  const progress = { done: 0, total: 0 };
  link.transport.downloads.add(progress);
  try {
    await link.transport.exchange(
      {
        url,
        method: "GET",
        headers,
        publicOnly: url.origin !== ownOrigin,
        file: { bytesLeft: link.options.bytesLeft, shrinksUpTo: onShrunk && maxBytes },
      },
      {
        start(status, answer, isShrunk) {
          redirect = redirectTarget(url, status, answer);
          if (redirect) return;
          const resumes = status === 206 && answer["content-range"]?.startsWith(`bytes ${size}-`);
          if (status === 416 || (status === 206 && !resumes)) discardPartial(file);
          if (!resumes) refuseUnlessFile(url, status, answer);
          if (!resumes) size = 0;
          expected = Number(resumes ? answer["content-range"]?.split("/")[1] : answer["content-length"]);
          if (expected > maxBytes) throw tooLarge();
          fd = fs.openSync(partial, resumes ? "a" : "w", FILE_MODE);
          if (isShrunk) onShrunk?.();
          const validator = isShrunk
            ? SHRUNK
            : answer.etag?.startsWith('"')
              ? answer.etag
              : answer["last-modified"];
          if (!resumes) fs.writeFileSync(tagFile, validator ?? "", { mode: FILE_MODE, encoding: "latin1" });
        },
        data(chunk) {
          size += chunk.length;
          Object.assign(progress, { done: size, total: expected });
          if (size > maxBytes) throw tooLarge();
          if (fd !== undefined) fs.writeFileSync(fd, chunk);
          if (size !== expected) link.checkBudget();
        },
      },
    );
    if (size < expected) {
      throw new LinkError("cut", `The download from ${url.host} ended early.`, { sent: true });
    }
    if (fd !== undefined) fs.fsyncSync(fd);
    return redirect;
  } finally {
    link.transport.downloads.delete(progress);
    if (fd !== undefined) fs.closeSync(fd);
    fd = undefined;
  }
}

function refuseUnlessFile(url: URL, status: number, headers: Headers): void {
  if (status === 429) {
    throw new RateLimitedError(`Rate limited: ${url.host} takes no more downloads for now.`, "downloads");
  }
  if (status >= 500 || [206, 408, 416].includes(status)) {
    throw new LinkError("failed", `${url.host} answered ${status}.`, { sent: true, status });
  }
  if (status !== 200) throw new DeadLinkError(`the server answered ${status}`);
  if (headers["content-type"]?.startsWith("text/html")) {
    throw new LinkError("failed", `${url.host} answered with a web page.`, { sent: true, status });
  }
}
