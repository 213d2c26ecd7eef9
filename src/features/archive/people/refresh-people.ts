// This folder keeps the archive of people: follows, followers, lists, mutes, blocks and blocked domains.
//
// This file decides which of those parts are due, and what a failure means. `parts.ts` knows what to ask for
// each part, and `part-reader.ts` makes the requests so that a later sync can go on where this one stopped.

import fs from "node:fs";
import { isApiRefusal } from "../../../mastodon/api.ts";
import { stopsEveryPart } from "../../../mastodon/errors.ts";
import { getLocalDomain } from "../../../mastodon/social-graph.ts";
import { nameParts, PEOPLE_PARTS, type PeoplePart } from "../../../model/people.ts";
import { DAY, isOlderThan } from "../../../model/time.ts";
import type { Session } from "../../../sync/session.ts";
import { type Obstacle, PeopleArchive, type PeopleProgress } from "./files.ts";
import { BrokenPagesError, FULL_PAGE, OutOfRequests, PartReader, type Refresh } from "./part-reader.ts";
import { NOT_OFFERED, obstacleIn, READERS } from "./parts.ts";

const LIFETIME = 7 * DAY;

export class PeopleRefresh implements Refresh {
  readonly archive: PeopleArchive;
  pageSize: number;
  private readonly progress: PeopleProgress;
  private readonly scopes?: string;
  /** The obstacles that the user has not been told of. */
  private readonly news: { part: PeoplePart; obstacle: Obstacle; lacksOnlyDetails: boolean }[] = [];

  constructor(readonly session: Session) {
    this.archive = new PeopleArchive(session.account);
    this.progress = this.archive.progress();
    this.scopes = session.settings.get("scopes");
    // Pages that had to shrink grow again, since this link may be better.
    this.pageSize = Math.min(FULL_PAGE, 2 * (this.progress.page_size || FULL_PAGE));
  }

  async run(): Promise<void> {
    const { progress, session } = this;
    // What is left over goes first, so that short syncs reach every part in the end.
    const leftOver = progress.due.filter((part) => PEOPLE_PARTS.includes(part));
    progress.due = [...new Set([...leftOver, ...PEOPLE_PARTS.filter((part) => this.isDue(part))])];
    if (progress.due.length === 0) return;
    this.saveProgress();
    try {
      for (const part of progress.due) {
        try {
          await this.refresh(part);
        } catch (error) {
          if (error instanceof OutOfRequests) continue;
          if (error instanceof BrokenPagesError || isApiRefusal(error)) this.archive.dropPages(part);
          session.report.fail(error, `archive of ${nameParts([part])}`);
          if (stopsEveryPart(error)) break;
        }
      }
    } finally {
      this.tellNews();
      this.saveProgress();
    }
  }

  async localDomain(): Promise<string> {
    this.progress.local_domain ??= (await getLocalDomain(this.session.api)) ?? this.session.account.host;
    return this.progress.local_domain;
  }

  private isDue(part: PeoplePart): boolean {
    const checked = this.progress.checked[part];
    if (!checked || this.session.options.refresh) return true;
    // A new login changes the recorded scopes. A token that was pasted in does not, and is tried within a day.
    if (checked.obstacle?.is_token) return checked.scopes !== this.scopes || isOlderThan(checked.at, DAY);
    return (
      isOlderThan(checked.at, LIFETIME) || (!checked.obstacle && !fs.existsSync(this.archive.fileOf(part)))
    );
  }

  private async refresh<Part extends PeoplePart>(part: Part): Promise<void> {
    const { archive, progress, session } = this;
    // This throws on a copy that a newer msync wrote, which must not be replaced.
    archive.read(part);
    let { items, obstacle } = await READERS[part](new PartReader(this, part)).catch((error) => {
      const found = obstacleIn(error, session);
      if (!found) throw error;
      return { items: undefined, obstacle: found };
    });
    if (items?.length === 0 && session.quirks.alwaysEmpty?.includes(part)) {
      [items, obstacle] = [undefined, NOT_OFFERED];
    }
    if (items) archive.replace(part, items);
    archive.dropPages(part);
    if (obstacle && obstacle.reason !== progress.checked[part]?.obstacle?.reason) {
      this.news.push({ part, obstacle, lacksOnlyDetails: items !== undefined });
    }
    progress.checked[part] = { at: Date.now(), scopes: this.scopes, obstacle };
    progress.due = progress.due.filter((other) => other !== part);
    // An obstacle is recorded only together with the telling, or a kill could hide it for good.
    if (this.news.length === 0) this.saveProgress();
  }

  private saveProgress(): void {
    const isUnderWay = this.progress.due.length > 0;
    this.archive.saveProgress({
      ...this.progress,
      local_domain: isUnderWay ? this.progress.local_domain : undefined,
      page_size: isUnderWay ? this.pageSize : undefined,
    });
  }

  /** One message for all the parts that have the same obstacle. */
  private tellNews(): void {
    const { report } = this.session;
    for (const { obstacle, lacksOnlyDetails } of this.news) {
      const alike = this.news.filter(
        (other) => other.obstacle.reason === obstacle.reason && other.lacksOnlyDetails === lacksOnlyDetails,
      );
      const subject = `${lacksOnlyDetails ? "The settings of your" : "Your"} ${nameParts(alike.map(({ part }) => part))}`;
      const message = `${subject} cannot be archived: ${obstacle.reason}`;
      if (obstacle.is_token) {
        report.needsUser(message);
      } else {
        report.warn(message, { notable: true });
      }
    }
  }
}
