import { widthOf } from "../../formats/text/wrap.ts";
import { halfBlocks, hasTrueColour } from "./escapes.ts";
import { scale } from "./scale.ts";

const [COLUMNS, ROWS] = [36, 8];
const REMEMBERED = 200;
/** When the user moves on quickly, the pictures that have been asked for longest are out of sight. */
const WAITING = 8;

/** The small pictures among the posts. They are made in the background, one at a time, the last asked for first. */
export class Thumbnails {
  /** One takes some kilobytes of output, so over ssh they start off. */
  isOn = !process.env.NO_COLOR && !process.env.SSH_CONNECTION;
  private readonly made = new Map<string, string[]>();
  private waiting: string[] = [];
  private isBusy = false;

  constructor(private readonly onMade: () => void) {}

  /** Undefined while there is none. One that cannot be made has no lines. */
  get(file: string, room: number): string[] | undefined {
    if (!this.isOn || room < COLUMNS * widthOf("▀")) return undefined;
    if (!this.made.has(file)) {
      this.waiting = [...this.waiting.filter((other) => other !== file), file].slice(-WAITING);
      void this.makeAll();
    }
    return this.made.get(file);
  }

  private async makeAll(): Promise<void> {
    if (this.isBusy) return;
    this.isBusy = true;
    // Starting a process takes some milliseconds, which the key that is being answered should not wait for.
    await new Promise((resolve) => setImmediate(resolve));
    for (let file = this.waiting.pop(); file !== undefined; file = this.waiting.pop()) {
      if (this.made.has(file)) continue;
      const picture = await scale({ file, width: COLUMNS, height: 2 * ROWS, format: "raw" }).catch(
        () => undefined,
      );
      this.made.set(file, picture ? halfBlocks(picture, hasTrueColour(process.env)) : []);
      const [oldest = ""] = this.made.keys();
      if (this.made.size > REMEMBERED) this.made.delete(oldest);
      this.onMade();
    }
    this.isBusy = false;
  }
}
