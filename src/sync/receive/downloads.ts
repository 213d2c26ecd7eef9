import pLimit from "p-limit";
import { parseSize } from "../../formats/quantities.ts";
import { messageOf } from "../../model/errors.ts";
import { DeadLinkError, discardPartial, download } from "../../net/download.ts";
import { ForbiddenAddressError, LinkError, TooLargeError } from "../../net/errors.ts";
import { type Download, saveWantedDownloads, wantedDownloads } from "../../store/media-files.ts";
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

/** Resolves to whether the item is done with. Throws where further downloads are pointless. */
async function fetchOne(
  session: Session,
  item: Download,
  failedHosts: Map<string, LinkError>,
): Promise<boolean> {
  const { account, link, report, settings } = session;
  const file = account.path(item.file);
  const maxBytes = item.anySize
    ? Infinity
    : (parseSize(settings.get("media_max_size") ?? DEFAULT_MAX_SIZE) ?? 0);
  const host = URL.canParse(item.url) ? new URL(item.url).host : "";
  for (let failures = 1; ; failures++) {
    try {
      if (failedHosts.has(host)) throw failedHosts.get(host);
      await download(link, { url: item.url, file, maxBytes, ownOrigin: session.api.origin });
      report.downloaded++;
      session.noteWritten(item.file);
      return true;
    } catch (error) {
      const isFinal = [DeadLinkError, ForbiddenAddressError, TooLargeError].some(
        (kind) => error instanceof kind,
      );
      if (!isFinal && !(error instanceof LinkError)) throw error;
      if (error instanceof LinkError && !failedHosts.has(host) && failures < session.options.tries) {
        await link.backOff(failures);
        continue;
      }
      if (error instanceof LinkError && !error.sent) failedHosts.set(host, error);
      // A broken transfer is the link's fault, and so is an unreachable host while the server is too.
      const isHostsFault =
        error instanceof LinkError && (error.status !== undefined || (!error.sent && link.hasAnswered));
      if (isHostsFault) item.failures = (item.failures ?? 0) + 1;
      if (!isFinal && (item.failures ?? 0) < MAX_FAILED_SYNCS) {
        report.tryLater(`Some media from ${host} is left for the next sync: ${messageOf(error)}`);
        return false;
      }
      discardPartial(file);
      report.warn(`Not downloading ${item.url}: ${messageOf(error).replace(/\.$/, "")}.`, { notable: false });
      return true;
    }
  }
}
