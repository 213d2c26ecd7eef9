import type { Timeline } from "../../model/timeline.ts";
import { PEOPLE_SETTING } from "../../store/account/settings.ts";
import type { Session } from "../../sync/session.ts";
import type { SyncSteps } from "../../sync/steps.ts";
import { forgetProgress } from "./archive.ts";
import { PeopleRefresh } from "./people/refresh-people.ts";
import { Archiver } from "./sync/archiver.ts";
import { updateArchive } from "./sync/update.ts";

export function stepsFor(session: Session): SyncSteps {
  const { settings, options, report } = session;
  const archivers = new Map<string, Archiver>();
  const archiverOf = (timeline: Timeline): Archiver | undefined => {
    if (!settings.isArchived(timeline)) forgetProgress(session.store, timeline);
    else if (!archivers.has(timeline.name)) archivers.set(timeline.name, new Archiver(session, timeline));
    return archivers.get(timeline.name);
  };
  return {
    notePage: (timeline, items) => void archiverOf(timeline)?.keep(items),
    // A first run has already saved the newest pages, so the reading of older posts starts below them.
    noteFirstRun: (timeline, backfill) => archiverOf(timeline)?.note({ backfill }),
    async fetchExtras(feeds) {
      await Promise.all(
        feeds.map(({ timeline, endpoint }) => {
          const archiver = archiverOf(timeline);
          if (!archiver || !endpoint) return undefined;
          return session.part(`the archive of ${timeline.name}`, () => updateArchive(archiver, endpoint));
        }),
      );
      if (settings.flag(PEOPLE_SETTING) && !options.only && !report.isOffline) {
        await new PeopleRefresh(session).run();
      }
    },
  };
}
