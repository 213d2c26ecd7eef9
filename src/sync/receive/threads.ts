import fs from "node:fs";
import { escapeFileName } from "../../formats/account/file-name.ts";
import { depthFirst } from "../../formats/list/thread-order.ts";
import { getOriginal } from "../../mastodon/statuses.ts";
import { getThread } from "../../mastodon/thread.ts";
import { identityOf } from "../../model/ids.ts";
import type { Status } from "../../model/status.ts";
import type { Session } from "../session.ts";
import { decrypted, writeFetched } from "./fetched.ts";

const AUTO_THREADS_PER_SYNC = 5;

/** Fetches the whole tree around a post into `fetched/NAME.list`. */
export async function writeThread(session: Session, post: Status, name: string): Promise<void> {
  const { posts, isUnfinished } = await getThread(session.api, session.quirks, post);
  const ordered = depthFirst(await decrypted(session, posts), ({ id, replyToId }) => ({
    id: identityOf(id),
    parentId: replyToId && identityOf(replyToId),
  }));
  const file = fileFor(name);
  writeFetched(
    session,
    file,
    ordered.map((place) => place.post),
    { filterContext: "thread", askedId: post.id },
  );
  if (session.unfinishedThreads.note({ purpose: "fetched", id: post.id, name }, isUnfinished)) {
    session.report.warn(`The server is still collecting replies for ${file}; the next sync asks again.`, {
      notable: false,
    });
  }
}

function fileFor(name: string): string {
  return `fetched/${escapeFileName(name)}.list`;
}

/** Fetches again the threads that the server was still collecting, unless the user has removed their files. */
export async function finishThreads(session: Session): Promise<void> {
  await Promise.all(
    session.unfinishedThreads.due("fetched").map((thread) =>
      session.part(`the thread of ${thread.id}`, async () => {
        const { id, name = id } = thread;
        const post =
          fs.existsSync(session.account.path(fileFor(name))) && (await getOriginal(session.api, id));
        if (post) await writeThread(session, post, name);
        else session.unfinishedThreads.note(thread, false);
      }),
    ),
  );
}

/** For `auto_context`: fetches the threads of the newest few mentions. The others wait for later syncs. */
export async function fetchWantedThreads(session: Session): Promise<void> {
  const ids = session.settings.flag("auto_context")
    ? session.store.current.wantedThreads.slice(-AUTO_THREADS_PER_SYNC)
    : [];
  await Promise.all(
    ids.map((id) =>
      session.part(`the thread of ${id}`, async () => {
        const post = await getOriginal(session.api, id);
        if (post) await writeThread(session, post, id);
        session.store.update((state) => {
          state.wantedThreads = state.wantedThreads.filter((wanted) => wanted !== id);
        });
      }),
    ),
  );
}
