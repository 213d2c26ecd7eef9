import type { Session } from "../../sync/session.ts";
import type { SyncSteps } from "../../sync/steps.ts";
import { foreseeQueue } from "./comments/foresee.ts";
import { CommentsRefresh } from "./comments/refresh.ts";
import { ReplyStore } from "./comments/replies.ts";
import { announcementKeyIn, recordOutcomes } from "./outcomes.ts";

export function stepsFor(session: Session): SyncSteps {
  const { account, report } = session;
  return {
    beforeSending: () => foreseeQueue(session),
    hasWritten: (file) => announcementKeyIn(file) !== undefined,
    noteDeleted: (target) => recordOutcomes(account, [{ is: "deleted", target }]),
    noteTouched: (postIds) => new ReplyStore(account).markStale(postIds),
    async fetchExtras() {
      if (!report.isOffline) await new CommentsRefresh(session).run();
    },
  };
}
