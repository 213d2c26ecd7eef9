import fs from "node:fs";
import pLimit from "p-limit";
import { parseSize } from "../../formats/values/quantities.ts";
import { MsyncError, messageOf, TryLaterError } from "../../model/errors.ts";
import { DeadLinkError, discardPartial, download } from "../../net/download.ts";
import { ForbiddenAddressError, LinkError, TooLargeError } from "../../net/errors.ts";
import { FILE_MODE, rename } from "../../store/disk/files.ts";
import { renameByContent } from "../../store/media/media-ending.ts";
import {
  type Download,
  endingIn,
  saveWantedDownloads,
  shrunkMarkOf,
  wantedDownloads,
} from "../../store/media/media-files.ts";
import type { Session } from "../session.ts";

const DEFAULT_MAX_SIZE = "10M";
/** A relay's small pictures would leave the link idle between their round trips. */
const SIDE_BY_SIDE = { direct: 3, relay: 8 };
/** A download is given up once its host has failed in this many syncs. */
const MAX_FAILED_SYNCS = 3;

/** Fetches the files that entries and the archive have asked for. It runs last, when all text has been written. */
export async function downloadMedia(session: Session): Promise<void> {
  const wanted = wantedDownloads(session.account);
  const left = new Set(wanted);
  const slots = pLimit(
    session.options.maxBytes === undefined
      ? SIDE_BY_SIDE[session.link.options.relay ? "relay" : "direct"]
      : 1,
  );
  const failedHosts = new Map<string, LinkError>();
  let isStopped = false;
  await slots.map(wanted, async (item) => {
    if (isStopped) return;
    session.progress(`media: ${left.size} to go`);
    const isFine = await session.part("media", async () => {
      if (await fetchOne(session, item, failedHosts)) left.delete(item);
    });
    isStopped ||= !isFine;
  });
  saveWantedDownloads(session.account, [...left]);
}

interface Source {
  url: string;
  /** Each source has its own file, because a partial download cannot be continued from another address. */
  file: string;
  /** The address on the author's server, to which a redirect must not lead. */
  avoidedUrl?: string;
  onShrunk?(): void;
}

interface Failure {
  url: string;
  error: Error;
}

/** The addresses to try, in order. `media_from_origin` may have changed since the download was planned. */
function sourcesOf({ account, settings, api }: Session, { url, file, remoteUrl }: Download): Source[] {
  const first = { url, file: account.path(file) };
  if (remoteUrl === undefined) return [first];
  const mayAskOrigin = settings.flag("media_from_origin");
  if (remoteUrl === url) return mayAskOrigin ? [first] : [];
  if (mayAskOrigin) return [first, { url: remoteUrl, file: `${first.file}.origin` }];
  return [{ ...first, avoidedUrl: remoteUrl.startsWith(`${api.origin}/`) ? undefined : remoteUrl }];
}

/** Resolves to true if the file is saved or given up. Throws if the other downloads would fail too. */
async function fetchOne(
  session: Session,
  item: Download,
  failedHosts: Map<string, LinkError>,
): Promise<boolean> {
  const file = session.account.path(item.file);
  const failures: Failure[] = [];
  let isSaved = false;
  const mark = shrunkMarkOf(file);
  const onShrunk = item.isPreview ? () => fs.writeFileSync(mark, "", { mode: FILE_MODE }) : undefined;
  for (const source of sourcesOf(session, item)) {
    const error = await fetchFrom(session, item, { ...source, onShrunk }, failedHosts);
    if (!error) {
      if (source.file !== file) rename(source.file, file);
      if (!item.isPreview && fs.existsSync(mark)) fs.rmSync(mark);
      isSaved = true;
      break;
    }
    failures.push({ url: source.url, error });
    // The next address is tried only if this one has answered with an error. Mastodon answers 404 or 500 for a
    // file that it has removed from its cache and cannot fetch again.
    const isGone =
      error instanceof DeadLinkError || (error instanceof LinkError && error.status !== undefined);
    if (!isGone) break;
  }
  if (isSaved) {
    session.report.downloaded++;
    session.noteWritten(
      endingIn(item.url) ? item.file : await renameByContent(session.account.path(), item.file),
    );
  } else if (!givesUp(session, item, failures)) {
    return false;
  }
  for (const partial of [file, `${file}.origin`]) discardPartial(partial);
  return true;
}

/** Tries one address up to `--retries` times. Resolves to the last error, or to undefined on success. */
async function fetchFrom(
  session: Session,
  item: Download,
  source: Source,
  failedHosts: Map<string, LinkError>,
): Promise<Error | undefined> {
  const { link, settings } = session;
  const maxBytes = item.anySize
    ? Infinity
    : (parseSize(settings.get("media_max_size") ?? DEFAULT_MAX_SIZE) ?? 0);
  const host = hostOf(source.url);
  for (let failures = 1; !failedHosts.has(host); failures++) {
    try {
      await download(link, { ...source, maxBytes, ownOrigin: session.api.origin });
      return undefined;
    } catch (error) {
      if (isFinal(error, host)) return error;
      if (!(error instanceof LinkError)) throw error;
      if (failures >= session.options.tries) {
        if (!error.sent) failedHosts.set(host, error);
        return error;
      }
      await link.backOff(failures);
    }
  }
  return failedHosts.get(host);
}

/** Whether trying this address again could not help. */
function isFinal(error: unknown, host: string): error is Error {
  // Without a proxy, one file on an onion host must not stop the downloads behind it.
  const needsTor =
    /\.onion(:|$)/.test(host) && error instanceof MsyncError && !(error instanceof TryLaterError);
  return (
    needsTor || [DeadLinkError, ForbiddenAddressError, TooLargeError].some((kind) => error instanceof kind)
  );
}

/** Reports a failed download, and tells whether to give it up. It is kept if any of its addresses may yet work. */
function givesUp({ link, report }: Session, item: Download, failures: Failure[]): boolean {
  const { url, error } = failures.findLast((failure) => failure.error instanceof LinkError) ?? {};
  if (error instanceof LinkError) {
    // Only the host's own failures count: it answered with an error, or it could not be reached although the
    // user's server could. Anything else, such as a transfer that broke off, is blamed on the link.
    const isHostsFault = error.status !== undefined || (!error.sent && link.hasAnswered);
    if (isHostsFault) item.failures = (item.failures ?? 0) + 1;
    if ((item.failures ?? 0) < MAX_FAILED_SYNCS) {
      report.tryLater(`Some media from ${hostOf(url)} is left for the next sync: ${messageOf(error)}`);
      return false;
    }
  }
  const reasons = failures.map((failure) => `${failure.url}: ${messageOf(failure.error).replace(/\.$/, "")}`);
  const reason = reasons.join("; nor ") || `${item.url}: media_from_origin is off`;
  report.warn(`Not downloading ${reason}.`, { notable: false });
  return true;
}

function hostOf(url = ""): string {
  return URL.canParse(url) ? new URL(url).host : "";
}
