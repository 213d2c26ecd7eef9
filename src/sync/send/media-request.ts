import { wantDownloads } from "../../store/media/media-files.ts";
import type { Ticket } from "../../store/outbox/outbox.ts";
import { planOriginal } from "../receive/media-plan.ts";
import type { Session } from "../session.ts";
import { DropError } from "./failures.ts";
import { existingPost } from "./resolve.ts";

const ADVICE = '"msync config media_from_origin true" allows asking there, which shows it your address';

export async function requestMedia(session: Session, ticket: Ticket): Promise<void> {
  const attachments = (await existingPost(session, ticket.target)).attachments.filter(({ url }) => url);
  if (attachments.length === 0) throw new DropError("the post has no attachments");
  const downloads = attachments.flatMap((attachment) => planOriginal(session, attachment, "media") ?? []);
  if (downloads.length === 0) throw new DropError(`only the author's server has its attachments; ${ADVICE}`);
  if (downloads.length < attachments.length) {
    session.report.warn(`Only the author's server has some attachments of ${ticket.target}; ${ADVICE}.`, {
      notable: false,
    });
  }
  wantDownloads(
    session.account,
    downloads.map((download) => ({ ...download, anySize: true })),
  );
}
