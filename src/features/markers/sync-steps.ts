import type { Session } from "../../sync/session.ts";
import type { SyncSteps } from "../../sync/steps.ts";
import { MarkerSharing } from "./sharing.ts";

export function stepsFor(session: Session): SyncSteps {
  const sharing = new MarkerSharing(session);
  return {
    besideReceiving: () => sharing.ask(),
    afterReceiving: (feeds) =>
      sharing.share((name) => feeds.some(({ timeline, isCaughtUp }) => timeline.kind === name && isCaughtUp)),
  };
}
