import { parseQueueLine } from "../formats/account/queue-line.ts";
import { parseAge, parseSwitch } from "../formats/values/quantities.ts";
import { TryLaterError } from "../model/errors.ts";
import { DAY, isOlderThan, SECOND } from "../model/time.ts";
import type { Outbox } from "../store/outbox/outbox.ts";
import type { Session } from "./session.ts";

/** Does what `msync prune` does, if `prune_older_than` is set and no sync has done so for a day. */
export async function pruneIfDue(session: Session, outbox: Outbox, signal: AbortSignal): Promise<void> {
  const { settings, store, report, options } = session;
  const age = settings.get("prune_older_than");
  if (!age || parseSwitch(age) === false || !options.receive || signal.aborted) return;
  const { lastPrune } = store.current;
  if (lastPrune?.age === age && !isOlderThan(lastPrune.at, DAY)) return;
  session.progress("pruning");
  const { prune } = await import("../store/prune/prune.ts");
  const scope = { cutoff: Date.now() - parseAge(age) * SECOND, named: [], signal };
  try {
    const justSent = report.sent.flatMap(({ entry }) => parseQueueLine(entry) ?? []);
    report.pruned = await prune(outbox, scope, justSent);
    for (const notice of report.pruned.notices) report.warn(notice, { notable: false });
  } catch (error) {
    // The next sync takes up a prune that was only cut short. Any other failure waits a day, like a success.
    if (signal.aborted || error instanceof TryLaterError) return;
    report.fail(error, "pruning");
  }
  store.update((state) => {
    state.lastPrune = { at: Date.now(), age };
  });
}
