import pLimit from "p-limit";
import { parseSize } from "../../formats/values/quantities.ts";
import { MsyncError, messageOf, TryLaterError } from "../../model/errors.ts";
import { DeadLinkError, discardPartial, download } from "../../net/download.ts";
import { ForbiddenAddressError, LinkError, TooLargeError } from "../../net/errors.ts";
import { renameByContent } from "../../store/archive/media-ending.ts";
import {
  type Download,
  endingIn,
  saveWantedDownloads,
  wantedDownloads,
} from "../../store/archive/media-files.ts";
import { rename } from "../../store/disk/files.ts";
import type { Session } from "../session.ts";

const DEFAULT_MAX_SIZE = "10M";
const SIDE_BY_SIDE = 3;
/** Syncs in which a host fails before its link counts as dead. */
const MAX_FAILED_SYNCS = 3;

/** Fetches the files that entries and the archive have asked for. It runs once all text is safe. */
export async function downloadMedia(session: Session): Promise<void> {
  const wanted = wantedDownloads(session.account);
  const left = new Set(wanted);
  const slots = pLimit(session.options.maxBytes === undefined ? SIDE_BY_SIDE : 1);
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
  /** Where its bytes go. Each source has its own, since a transfer cannot go on from another's bytes. */
  file: string;
  avoidedUrl?: string;
}

interface Failure {
  url: string;
  error: Error;
}

/** The setting is read now, since it may have been turned off after the download was planned. */
function sourcesOf({ account, settings, api }: Session, { url, file, remoteUrl }: Download): Source[] {
  const first = { url, file: account.path(file) };
  if (remoteUrl === undefined) return [first];
  const mayAskOrigin = settings.flag("media_from_origin");
  if (remoteUrl === url) return mayAskOrigin ? [first] : [];
  if (mayAskOrigin) return [first, { url: remoteUrl, file: `${first.file}.origin` }];
  return [{ ...first, avoidedUrl: remoteUrl.startsWith(`${api.origin}/`) ? undefined : remoteUrl }];
}

/** Resolves to whether the item is done with. Throws where further downloads are pointless. */
async function fetchOne(
  session: Session,
  item: Download,
  failedHosts: Map<string, LinkError>,
): Promise<boolean> {
  const file = session.account.path(item.file);
  const failures: Failure[] = [];
  let isSaved = false;
  for (const source of sourcesOf(session, item)) {
    const error = await fetchFrom(session, item, source, failedHosts);
    if (!error) {
      if (source.file !== file) rename(source.file, file);
      isSaved = true;
      break;
    }
    failures.push({ url: source.url, error });
    // Mastodon answers 404 or 500 for a purged file that it cannot fetch again.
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

/** Tries one address as often as a sync may, and resolves to the last error if that was not enough. */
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

function isFinal(error: unknown, host: string): error is Error {
  // Without a proxy, one file on an onion host must not stop the downloads behind it.
  const needsTor =
    /\.onion(:|$)/.test(host) && error instanceof MsyncError && !(error instanceof TryLaterError);
  return (
    needsTor || [DeadLinkError, ForbiddenAddressError, TooLargeError].some((kind) => error instanceof kind)
  );
}

/** Counts and reports a failed sync of the item. One address that may yet work keeps it wanted. */
function givesUp({ link, report }: Session, item: Download, failures: Failure[]): boolean {
  const { url, error } = failures.findLast((failure) => failure.error instanceof LinkError) ?? {};
  if (error instanceof LinkError) {
    // A broken transfer is the link's fault, and so is an unreachable host while the server is too.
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
