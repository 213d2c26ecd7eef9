import { keptDrafts } from "../../app/drafts/post-files.ts";
import { mayBePublished, removeLine, retryEntries, withdrawalWarning } from "../../app/queue/changes.ts";
import type { Shelf } from "../../app/reader/shelf.ts";
import { OutboxReview, type Reviewed, type Waiting } from "../../app/review/outbox-review.ts";
import type { ProposalView } from "../../features/assistant/index.ts";
import { listProposals } from "../../features/assistant/index.ts";
import { parseQueueLine } from "../../formats/account/queue-line.ts";
import { reviewLines } from "../../formats/post/review-text.ts";
import { safeText } from "../../formats/text/text.ts";
import type { UnsentView } from "../../model/results.ts";
import { editText } from "../actions/writing.ts";
import type { Command } from "../commands.ts";
import { rowsOf } from "../long-lines.ts";
import { markedRows, wrapped } from "../rows.ts";
import type { Row } from "../screen.ts";
import { Scroller } from "../scroller.ts";
import { confirm, type Hint, type Ui, type View } from "../ui.ts";
import { paintedProposal, pressOnProposal } from "./proposals.ts";

type Entry = Reviewed | UnsentView;
type Line = ProposalView | Waiting | UnsentView;

export const OUTBOX = "outbox";

/** What an assistant has proposed, what is queued and how it will go, and after that the texts that no sync will send. */
export class OutboxView implements View {
  readonly title = OUTBOX;
  readonly scope = "outbox";
  readonly scroller: Scroller<Line>;
  private lines: Line[] = [];
  private epoch = -1;
  private review: OutboxReview;
  private readonly painted = new Map<Line | undefined, string[]>();

  constructor(
    private readonly ui: Ui,
    readonly shelf: Shelf,
  ) {
    this.review = new OutboxReview(shelf.account);
    this.scroller = new Scroller({ items: () => this.lines, linesOf: (line) => this.linesOf(line) });
  }

  get hint(): Hint[] {
    const line = this.scroller.selected;
    const own: Hint[] =
      line && "id" in line
        ? [
            ["approve", "approve"],
            ["remove", "discard"],
          ]
        : [
            ["revise", "edit"],
            ["remove", "remove"],
            ["retry", "retry"],
          ];
    return [...own, ["sync", "sync"], ["quit", "quit"]];
  }

  rows(): Row[] {
    this.load();
    return markedRows(this.ui, this.scroller);
  }

  jump(place: "start" | "unread" | "end"): void {
    this.scroller.select(place === "end" ? this.lines.at(-1) : this.lines[0]);
  }

  async press(command: Command): Promise<void> {
    const line = this.scroller.selected;
    if (!line) return;
    const { ui, shelf } = this;
    if ("id" in line)
      await pressOnProposal(command, line, { ui, account: shelf.account, readOn: () => this.readOn() });
    // A post that has been queued since can have the same line, and must not be taken for it.
    else if ("departed" in line && line.departed?.stage.is !== "scheduled") {
      if (["revise", "remove", "retry"].includes(command))
        ui.say("It has left the queue. The next sync sees to it.");
    } else if (command === "revise") await this.edit(this.entryOf(line));
    else if (command === "remove") await this.remove(this.entryOf(line));
    else if (command === "retry") await this.retry(this.entryOf(line));
    ui.invalidate();
  }

  work(): "idle" {
    return "idle";
  }

  refresh(): void {
    // With another epoch, the next screen looks for itself.
    if (this.epoch === this.ui.epoch && this.review.isOutdated) this.ui.invalidate();
  }

  private entryOf(line: Waiting | UnsentView): Entry {
    return "file" in line ? line : this.review.of(line);
  }

  private readOn(): boolean {
    if (!this.scroller.isCutOff) return false;
    this.scroller.down();
    return true;
  }

  /** An entry keeps its object, so that the selection stays on it while others come and go. */
  private load(): void {
    if (this.epoch === this.ui.epoch) return;
    this.epoch = this.ui.epoch;
    this.painted.clear();
    const { account } = this.shelf;
    if (this.review.isOutdated) this.review = new OutboxReview(account, this.review);
    const nameOf = (line: Line): string =>
      "id" in line ? line.id : "file" in line ? line.file : (line.departed?.id ?? line.line);
    const known = new Map(this.lines.map((line) => [nameOf(line), line]));
    this.lines = [
      ...listProposals(account),
      ...this.review.waiting,
      ...this.review.unsent,
      ...keptDrafts(account),
    ].map((line) => {
      const same = known.get(nameOf(line));
      known.delete(nameOf(line));
      return same ? Object.assign(same, line) : line;
    });
  }

  private linesOf(line: Line | undefined): string[] {
    const lines = this.painted.get(line) ?? this.paint(line);
    this.painted.set(line, lines);
    return lines;
  }

  private paint(line: Line | undefined): string[] {
    const { ui } = this;
    if (!line)
      return wrapped(
        ui,
        "dim",
        this.lines.length > 0 ? `${ui.keys.keyOf("sync")} sends what is queued.` : "Nothing is queued.",
      );
    if ("id" in line) return paintedProposal(ui, line);
    if ("file" in line) {
      const reason = line.reason ? wrapped(ui, "yellow", line.reason, "  ") : [];
      return [...wrapped(ui, "bold", `not queued: ${line.file}`), ...reason];
    }
    const { state, reason, body, facts } = this.review.of(line);
    return [
      ...wrapped(ui, state === "held" ? "yellow" : "bold", `${state}: ${line.line}`),
      ...reviewLines(
        { body, facts: [["why", reason ?? undefined, true], ...facts] },
        { width: ui.width, clean: safeText, alarm: (text) => ui.paint("yellow", text), keepsUrls: true },
      ).flatMap((text) => rowsOf(text, ui.width)),
    ];
  }

  private async edit(line: Entry): Promise<void> {
    const name = "file" in line ? line.file : parseQueueLine(line.line)?.file;
    if (name) await editText(this.ui, this.shelf, name);
    else this.ui.say("Only a post or an edit has a text.");
  }

  private async remove(line: Entry): Promise<void> {
    const { ui } = this;
    if ("file" in line) return ui.say("It is not queued. Delete the file if you no longer want the text.");
    if (line.state === "unknown")
      return ui.say("msync leaves this line alone. Remove it from sync.queue yourself.");
    if (line.text !== null && !(await confirm(ui, "Take it out of the queue? Its text is kept."))) return;
    const [withdrawal] = removeLine(this.shelf.account, line.line);
    ui.say(
      withdrawal
        ? (withdrawalWarning(this.shelf.account, withdrawal) ?? `Removed ${line.line}.`)
        : "It has left the queue already.",
    );
  }

  private async retry(line: Entry): Promise<void> {
    const { ui } = this;
    if ("file" in line) return ui.say(`${ui.keys.keyOf("revise")} opens the text, and queues it again.`);
    if (line.state !== "held") return ui.say("It is not held, so the next sync tries it anyway.");
    const mayBeOut = mayBePublished(this.shelf.account, line.line);
    if (mayBeOut && !(await confirm(ui, "It may be published already. Send it anyway?"))) return;
    const { released } = retryEntries(this.shelf.account, [line.line]);
    ui.say(
      released.length > 0
        ? "The next sync tries it again."
        : `It would be held again. ${ui.keys.keyOf("revise")} edits it.`,
    );
  }
}
