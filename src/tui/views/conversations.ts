import { type Conversation, conversationsOf, gistOfConversation } from "../../app/reader/direct-messages.ts";
import { gistOf } from "../../formats/list/card.ts";
import { Card } from "../../formats/list/card-layout.ts";
import { OPENED } from "../../formats/list/editions.ts";
import { parseLabel } from "../../formats/list/grouping.ts";
import type { ListEntry } from "../../formats/list/parse.ts";
import { plural } from "../../formats/text/text.ts";
import { localTime } from "../../formats/values/local-time.ts";
import { GroupsView } from "./groups.ts";
import { openThread } from "./thread.ts";

const NAMED_PEOPLE = 5;

export class ConversationsView extends GroupsView<Conversation> {
  readonly title = "direct messages";
  private readonly gists = new Map<Conversation, ReturnType<typeof gistOfConversation>>();

  get entry(): ListEntry | undefined {
    const { selected } = this.scroller;
    return selected && this.gistOf(selected).last;
  }

  protected load(): Conversation[] {
    this.gists.clear();
    return conversationsOf(this.shelf);
  }

  protected linesOf(conversation: Conversation): string[] {
    const { last, people } = this.gistOf(conversation);
    const { width, paint } = this.ui;
    const card = new Card({ width, paint, keepsUrls: false });
    const unread = this.unreadIn(conversation);
    const names = people.slice(0, NAMED_PEOPLE).map((handle) => `@${handle}`);
    card.flow(
      [
        ["bold", names.join(" ") || "only you"],
        ["bold", people.length > NAMED_PEOPLE && `${people.length - NAMED_PEOPLE} more`],
        ["dim", plural(conversation.messages.length, "message")],
        ["cyan", unread > 0 && `${unread} unread`],
        ["dim", localTime(last?.fields["posted on"] ?? "")],
      ],
      " · ",
    );
    const { name, handle } = parseLabel(last?.fields.author);
    const gist = last && (last.fields.deleted ? "(deleted)" : gistOf(last));
    card.oneLine("dim", `${this.shelf.isMe(handle) ? "You" : name || `@${handle}`}: ${gist}`);
    return card.lines;
  }

  protected endText(): string {
    return this.groups.length > 0 ? "That is all." : "The lists have no direct messages.";
  }

  protected open(conversation: Conversation): void {
    this.markRead(conversation);
    openThread(this.ui, this.shelf, this.gistOf(conversation).last);
  }

  protected markRead({ rows }: Conversation): void {
    this.shelf.markRead(rows);
  }

  protected override isUnread(conversation: Conversation): boolean {
    return this.unreadIn(conversation) > 0;
  }

  /** A message that has been read in one list is read. */
  private unreadIn({ rows, messages }: Conversation): number {
    const { shelf } = this;
    const listed = rows.filter((row) => shelf.isInTimeline(row) && row.person !== shelf.mutes.me);
    return messages.filter(({ post, edition }) => {
      // Having seen that a message was incomplete is not having read it.
      const copies = listed.filter(
        (row) => row.post === post && (edition !== OPENED || row.edition === OPENED),
      );
      return copies.length > 0 && copies.every((row) => shelf.isUnread(row));
    }).length;
  }

  private gistOf(conversation: Conversation): ReturnType<typeof gistOfConversation> {
    const gist = this.gists.get(conversation) ?? gistOfConversation(this.shelf, conversation);
    this.gists.set(conversation, gist);
    return gist;
  }
}
