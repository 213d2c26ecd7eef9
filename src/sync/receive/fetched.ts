import { renderStatus } from "../../formats/list/render.ts";
import { carrierOf } from "../../formats/post/carrier.ts";
import type { Status } from "../../model/status.ts";
import { replaceFile } from "../../store/disk/files.ts";
import { Addressing } from "../../store/drafts/addressing.ts";
import { mentionRecordFor, recordMentions } from "../../store/lists/mention-records.ts";
import { wantDownloads } from "../../store/media/media-files.ts";
import type { Session } from "../session.ts";
import { stepsOf } from "../steps.ts";
import { planMedia } from "./media-plan.ts";
import { Noise } from "./noise.ts";

export interface FetchedOptions {
  /** Which of the user's filters apply. */
  filterContext: "thread" | "account" | "public";
  /** The id of a post that was asked for, which no filter hides. */
  askedId?: string;
  /** Entries that go before the posts. */
  heading?: string;
  /** A line for each post's entry, which says why it is here. */
  detail?: string;
}

/** Replaces a file in `fetched/` with these posts. Returns how many of them the filters let through. */
export function writeFetched(
  session: Session,
  file: string,
  posts: Status[],
  { filterContext, askedId, heading = "", detail }: FetchedOptions,
): number {
  const noise = new Noise(session, { filterContext });
  const addressing = new Addressing(session.store);
  const shown = posts.flatMap((status) => {
    const filtered =
      noise.judge(status, session.link.serverNow()) ?? (status.id === askedId ? [] : undefined);
    if (!filtered) return [];
    const { downloads, savedAs } = planMedia(session, status);
    const quoteFiltered = noise.judgeQuote(status, session.link.serverNow());
    const text = renderStatus(status, { filtered, quoteFiltered, savedAs, detail });
    return [{ text, downloads, mentions: mentionRecordFor(status, text, addressing) }];
  });
  recordMentions(session.account, shown);
  wantDownloads(
    session.account,
    shown.flatMap(({ downloads }) => downloads),
  );
  replaceFile(session.account.path(file), heading + shown.map(({ text }) => text).join(""));
  session.noteWritten(file);
  return shown.length;
}

/** With one post for each encrypted message among them, in place of its parts. */
export async function decrypted(session: Session, posts: Status[]): Promise<Status[]> {
  const encryption = posts.some(carrierOf) ? await stepsOf(session).loadEncryption() : undefined;
  return encryption?.decrypted(posts) ?? posts;
}
