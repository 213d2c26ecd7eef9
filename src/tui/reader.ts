// `src/tui` is the full-screen reader. This file is its loop: it waits for a key, has it dealt with, and draws.
// Between keys it lets the current view work a few milliseconds at a time, and looks for changes in the files.
//
// `terminal.ts` and `screen.ts` talk to the terminal. A `Desk` holds one account's `views/`, which move through
// what `src/app/reader` loads, with a `Scroller`. `actions/` has what keys do to a post.

import type { Account } from "../app/accounts.ts";
import { type Paint, painterFor } from "../formats/text/style.ts";
import { clip } from "../formats/text/wrap.ts";
import { messageOf } from "../model/errors.ts";
import { hintLine, promptLines, topLine } from "./bars.ts";
import type { Command } from "./commands.ts";
import { Desk } from "./desk.ts";
import type { Keymap } from "./keymap.ts";
import { pressOnDesk } from "./keys.ts";
import { Thumbnails } from "./pictures/thumbnails.ts";
import type { Preferences } from "./preferences.ts";
import { readAnswer } from "./prompt.ts";
import { wrapped } from "./rows.ts";
import { BLANK, type Row, Screen } from "./screen.ts";
import { Syncing } from "./syncing.ts";
import { Terminal } from "./terminal.ts";
import type { Ui, View } from "./ui.ts";
import { OUTBOX } from "./views/outbox.ts";

/** How often the position is saved and the files are looked at. Watching them would fail on network drives. */
const TICK_MS = 400;
/** What happens in the background is drawn at most this often, to spare a slow link. */
const REDRAW_MS = 100;

export class Reader implements Ui {
  readonly paint: Paint;
  readonly keys: Keymap;
  epoch = 0;
  readonly thumbnails = new Thumbnails(() => this.invalidate());
  readonly terminal: Terminal;
  private readonly screen: Screen;
  private readonly desks = new Map<Account, Desk>();
  private readonly syncing = new Syncing({
    onProgress: () => this.drawSoon(),
    onEnd: (summary) => this.afterSync(summary),
    outboxKey: () => this.keys.keyOf("outbox"),
  });
  private message?: string;
  private toldRotated = "";
  private question?: () => string[];
  private isCovered = false;
  private isWorking = false;
  private redraw?: NodeJS.Timeout;

  /** Whatever can be wrong with the first account is thrown before the screen is taken. */
  constructor(
    private readonly accounts: Account[],
    private account: Account,
    { keymap, palette }: Preferences,
    chooseTab: (names: string[]) => string | undefined,
  ) {
    this.keys = keymap;
    this.paint = painterFor(process.env.NO_COLOR ? "emphasis" : "colour", palette);
    this.desk.showTab(chooseTab(this.desk.tabs.map(({ name }) => name)));
    this.terminal = new Terminal({
      onIdle: () => this.draw(),
      onDisturbed: () => this.drawAnew(),
      onExit: () => this.reporting(() => this.finish()),
    });
    this.screen = new Screen(this.terminal);
  }

  get width(): number {
    return Math.max(12, this.terminal.size.columns - 1);
  }

  private get desk(): Desk {
    const desk = this.desks.get(this.account) ?? new Desk(this, this.account);
    this.desks.set(this.account, desk);
    return desk;
  }

  async run(): Promise<void> {
    const timer = setInterval(() => this.tick(), TICK_MS);
    try {
      for (;;) {
        const { name } = await this.terminal.nextKey();
        this.message = undefined;
        const command = this.keys.commandFor(name, this.desk.view.scope);
        if (name === "CTRL_C" || (command === "quit" && !this.desk.back())) return;
        await this.press(name, command).catch((error) => this.say(messageOf(error)));
      }
    } finally {
      clearInterval(timer);
      this.terminal.giveBack();
      this.finish();
    }
  }

  say(message: string): void {
    this.message = message;
    this.drawSoon();
  }

  /** For work that keeps the keys waiting, and so the timers too. */
  showProgress(text: string | undefined): void {
    if (this.isCovered || !this.terminal.isOurs) return;
    const { kit, size } = this.terminal;
    const line = this.paint("cyan", clip(text ?? "", this.width));
    this.terminal.write(`${kit.str.moveTo(1, size.rows)}${kit.str.eraseLineAfter()} ${line}`);
    this.drawAnew();
  }

  async ask(
    question: string,
    { menu = [], oneKey = false }: { menu?: string[]; oneKey?: boolean } = {},
  ): Promise<string | undefined> {
    const answer = await readAnswer(this.terminal, oneKey, (typed) => {
      this.question = () => promptLines(this, question, typed, menu);
    });
    this.question = undefined;
    return answer;
  }

  open(view: View): void {
    this.desk.open(view);
  }

  invalidate(): void {
    this.epoch++;
    this.drawSoon();
  }

  async away<Result>(work: () => Promise<Result>): Promise<Result> {
    try {
      return await this.terminal.lend(work);
    } finally {
      this.tick();
    }
  }

  async cover(output: string): Promise<string> {
    this.isCovered = true;
    this.terminal.write(`${this.terminal.kit.str.clear()}${output}`);
    const { name } = await this.terminal.nextKey();
    this.isCovered = false;
    this.screen.forget();
    return name;
  }

  private async press(key: string, command: Command | undefined): Promise<void> {
    const { desk } = this;
    // Keys can come faster than screens are drawn, and each has to find the view laid out.
    this.layOut(desk.view);
    if (key === "CTRL_L") this.drawAnew();
    else if (key === "CTRL_Z") this.suspend();
    else if (command === "account") this.nextAccount();
    else if (command === "sync") this.syncing.startOrStop(this.account);
    else if (command && command !== "quit") await pressOnDesk(command, desk, this);
    else if (!command && /^[1-9]$/.test(key)) desk.showTab(desk.tabs[Number(key) - 1]?.name);
    // A mute hides its posts before the next screen is drawn.
    if (command && ["mute", "mute-for", "block", "remove"].includes(command)) {
      const before = desk.position.counts.hidden;
      this.tick();
      const { hidden } = desk.position.counts;
      if (hidden > before) this.say(`${this.message ?? ""} ${hidden} hidden.`);
    }
  }

  /** An account that cannot be opened is passed over, with the reason. */
  private nextAccount(): void {
    const at = this.accounts.indexOf(this.account);
    this.say("There is only this account.");
    let problems = "";
    for (const account of [...this.accounts.slice(at + 1), ...this.accounts.slice(0, at)]) {
      try {
        this.desks.set(account, this.desks.get(account) ?? new Desk(this, account));
        this.account = account;
        this.tick();
        this.say(`${problems}Now reading as ${account.name}.`);
        return;
      } catch (error) {
        problems += `${account.name}: ${messageOf(error)} `;
        this.say(problems);
      }
    }
  }

  private suspend(): void {
    this.tick();
    this.terminal.suspend();
  }

  private afterSync(summary: string): void {
    this.say(summary);
    this.tick();
    this.invalidate();
  }

  private tick(): void {
    this.reporting(() => this.desk.refresh() && this.invalidate());
    const { rotatedNotice } = this.desk.shelf;
    if (rotatedNotice && rotatedNotice !== this.toldRotated) this.say(rotatedNotice);
    this.toldRotated = rotatedNotice;
    this.reporting(() => this.savePositions());
  }

  private savePositions(): void {
    for (const { shelf } of this.desks.values()) shelf.savePositions();
  }

  private finish(): void {
    this.syncing.stop();
    this.savePositions();
  }

  /** A full disk or a file that cannot be read is told on the bottom line, and reading goes on. */
  private reporting<Result>(work: () => Result): Result | undefined {
    try {
      return work();
    } catch (error) {
      this.message = messageOf(error);
      return undefined;
    }
  }

  private workOn(): void {
    if (this.isWorking) return;
    this.isWorking = true;
    setImmediate(() => {
      this.isWorking = false;
      const outcome = this.reporting(() => this.desk.view.work()) ?? "idle";
      if (outcome === "changed") this.drawSoon();
      if (outcome !== "idle") this.workOn();
    });
  }

  private drawSoon(): void {
    this.redraw ??= setTimeout(() => this.draw(), REDRAW_MS);
  }

  private drawAnew(): void {
    this.screen?.forget();
    this.invalidate();
  }

  private layOut(view: View): Row[] {
    view.scroller.height = Math.max(1, this.terminal.size.rows - 2);
    return view.rows();
  }

  private draw(): void {
    clearTimeout(this.redraw);
    this.redraw = undefined;
    if (this.isCovered || !this.terminal.isOurs) return;
    const { desk } = this;
    const body = this.reporting(() => this.layOut(desk.view)) ?? [];
    const top = this.reporting(() => topLine(this, desk)) ?? "";
    const { rows } = this.terminal.size;
    const bottom = this.bottomLines()
      .slice(-rows)
      .map((text) => ({ mark: " ", text }));
    const above = [{ mark: " ", text: top }, ...body];
    this.screen.draw([
      ...Array.from({ length: rows - bottom.length }, (_, index) => above[index] ?? BLANK),
      ...bottom,
    ]);
    this.workOn();
  }

  private bottomLines(): string[] {
    const { message, syncing } = this;
    if (this.question) return this.question();
    if (message) return wrapped(this, "bold", message);
    if (syncing.progress) return [this.paint("cyan", clip(`sync: ${syncing.progress}`, this.width))];
    const { view, tab, position } = this.desk;
    const hidden = tab === OUTBOX ? 0 : position.counts.hidden;
    return [hintLine(this, view.hint, `${hidden > 0 ? `${hidden} hidden · ` : ""}${this.account.name}`)];
  }
}
