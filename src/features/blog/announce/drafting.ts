// Makes the post or the edit for an entry, and has it checked like one that the user wrote.

import { hashOf } from "../../../formats/account/file-name.ts";
import { formatPostFile } from "../../../formats/post/post-file.ts";
import { excerpt, foldText } from "../../../formats/text/text.ts";
import { MsyncError, messageOf } from "../../../model/errors.ts";
import type { Draft } from "../../../model/post.ts";
import { uneditablePart } from "../../../model/post-support.ts";
import { DEFAULT_LIMITS, type Limits, type ServerProfile } from "../../../model/server.ts";
import type { NewPost } from "../../../store/outbox/add-posts.ts";
import { nameOfEntry } from "../feed/feed.ts";
import { announcementName } from "../outcomes.ts";
import { asDescription } from "./inert.ts";
import type { EntryTask } from "./plan.ts";
import type { BuiltSite } from "./site.ts";
import { isOwnText } from "./standing.ts";
import type { Wording } from "./wording.ts";

export interface Drafted extends EntryTask {
  /** Absent if the post stays as it is. */
  post?: NewPost;
  picture?: string;
}

export interface DraftingTools {
  wording: Wording;
  site?: BuiltSite;
  server?: ServerProfile;
  /** What the user asked of every new post. */
  headers: Pick<Draft, "warning" | "visibility" | "at">;
  check(
    file: { name: string; text: string },
    options: { edits?: string; keptTime?: string },
  ): Promise<NewPost>;
  notify(message: string): void;
}

export class Drafter {
  private readonly limits: Limits;

  constructor(private readonly tools: DraftingTools) {
    this.limits = tools.server?.limits ?? DEFAULT_LIMITS;
  }

  newPost(task: EntryTask): Promise<Drafted> {
    const { headers, notify } = this.tools;
    const { link, language } = task.entry;
    const body = this.textOf(task, headers.warning);
    if (!link) notify(`${nameOfEntry(task.entry)} has no web address in the feed, so its post has no link.`);
    return this.withPicture(task, { ...headers, language, body }, true);
  }

  /** Only the text and the picture change. The warning, audience and time stay as they were queued. */
  async change(task: EntryTask): Promise<Drafted> {
    const { entry, announcement, standing } = task;
    const { server, notify } = this.tools;
    const unchanged = { ...task, picture: announcement.picture };
    if (!isOwnText(announcement, standing.text)) {
      notify(`${nameOfEntry(entry)} has changed. You have reworded its post, so that stays as it is.`);
      return unchanged;
    }
    const queued = standing.waiting?.draft;
    const body = this.textOf(task, queued?.warning ?? announcement.warning);
    const parts = { attachments: true, warning: false, descriptions: false, poll: false };
    const keepsPicture = standing.post && server && uneditablePart(parts, server);
    const drafted = await this.withPicture(task, { ...queued, body }, !keepsPicture);
    return hashOf(body) === standing.text && drafted.picture === announcement.picture ? unchanged : drafted;
  }

  private textOf({ entry }: EntryTask, warning = ""): string {
    const text = this.tools.wording(entry, warning, this.limits);
    if (text) return text;
    throw new MsyncError(
      text === ""
        ? "it has no title, text or link"
        : `it does not fit into ${this.limits.characters} characters`,
    );
  }

  /** A picture that cannot be sent does not keep the entry back. */
  private async withPicture(task: EntryTask, draft: Draft, mayChangePicture: boolean): Promise<Drafted> {
    const { entry, announcement, standing } = task;
    const { site, check, notify } = this.tools;
    const name = standing.waiting?.delivery.file ?? announcementName(slugOf(entry.title), announcement.key);
    const checked = (change: Partial<Draft>): Promise<NewPost> =>
      check(
        { name, text: formatPostFile({ ...draft, ...change }) },
        { edits: standing.post?.id, keptTime: standing.waiting?.draft?.at },
      );
    const before = standing.is === "unqueued" ? undefined : announcement.picture;
    const found = mayChangePicture ? site?.pictureOf(entry) : undefined;
    const picture = found && hashOf(`${found.name}\n${found.description}`);
    if (site && mayChangePicture && picture !== before) {
      // The description keeps clear of the limit, since `asDescription` may add to it.
      const description = asDescription(
        excerpt(found?.description ?? "", this.limits.descriptionCharacters * 0.9),
      );
      try {
        const attachments = found ? [{ path: found.file, description }] : [];
        return { ...task, post: await checked({ attachments }), picture };
      } catch (error) {
        notify(`${nameOfEntry(entry)} goes without its picture: ${messageOf(error)}`);
      }
    }
    // The attachments of a queued post have their copies already, and the site may no longer have the files.
    const post = await checked({ attachments: undefined });
    return { ...task, post, picture: before };
  }
}

function slugOf(title: string): string {
  return (foldText(title).match(/[a-z\d]+/g) ?? []).slice(0, 5).join("-").slice(0, 40).replace(/-$/, "");
}
