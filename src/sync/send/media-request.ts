import { mediaFileFor, wantDownloads } from "../../store/media-files.ts";
import type { Ticket } from "../../store/outbox/outbox.ts";
import type { Session } from "../session.ts";
import { existingPost } from "./actions.ts";
import { DropError } from "./outcome.ts";

export async function requestMedia(session: Session, ticket: Ticket): Promise<void> {
  const urls = (await existingPost(session, ticket)).attachments.flatMap(({ url }) => url ?? []);
  if (urls.length === 0) throw new DropError("the post has no attachments");
  wantDownloads(
    session.account,
    urls.map((url) => ({ url, file: mediaFileFor(url), anySize: true })),
  );
}
