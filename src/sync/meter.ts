import { formatSize } from "../formats/values/quantities.ts";
import { SECOND } from "../model/time.ts";
import type { Transport } from "../net/transport.ts";

/** A rate is the average over this many seconds. Bytes come in bursts, so over fewer it would jump about. */
const RATE_SECONDS = 10;
/** A silence is mentioned once it has lasted this long. */
const NOTABLE_SECONDS = 3;

interface Sample {
  at: number;
  bytes: number;
}

/** Says each second how the bytes are moving, for as long as a request is under way. */
export class Meter {
  private step = "";
  private readonly uploads = new Set<{ name: string; bytes: number }>();
  private subject = "";
  private samples: Sample[] = [];
  private movedAt = 0;

  constructor(
    private readonly transport: Transport,
    private readonly tell: (text: string) => void,
  ) {
    const timer = setInterval(() => this.tick(), SECOND).unref();
    if (transport.signal.aborted) clearInterval(timer);
    transport.signal.addEventListener("abort", () => clearInterval(timer));
  }

  /** What the sync is doing now. */
  show(step: string): void {
    this.step = step;
    this.tell(step);
  }

  async uploading<Result>(name: string, bytes: number, work: () => Promise<Result>): Promise<Result> {
    const upload = { name, bytes };
    this.uploads.add(upload);
    this.tell(`uploading ${name}`);
    try {
      return await work();
    } finally {
      this.uploads.delete(upload);
    }
  }

  private tick(): void {
    const { watchdog, downloads } = this.transport;
    if (!watchdog.isWatching) return;
    const sum = (numbers: number[]): number => numbers.reduce((total, number) => total + number, 0);
    const [uploads, files] = [[...this.uploads], [...downloads].filter(({ total }) => total > 0)];
    if (uploads.length > 0) {
      const names = uploads.map(({ name }) => name).join(", ");
      this.tell(
        `uploading ${names}: ${this.figures(names, watchdog.uploadedBytes, sum(uploads.map(({ bytes }) => bytes)))}`,
      );
    } else if (files.length > 0) {
      const total = sum(files.map((file) => file.total));
      this.tell(`${this.step}: ${this.figures(`${total}`, sum(files.map(({ done }) => done)), total)}`);
    } else {
      this.tell(`${this.step} (${this.figures("", watchdog.bytes.received)})`);
    }
  }

  /** The rate starts afresh with another `subject`, and when a transfer starts again from nothing. */
  private figures(subject: string, bytes: number, total?: number): string {
    const now = performance.now();
    const last = this.samples.at(-1);
    if (subject !== this.subject || !last || bytes < last.bytes) [this.subject, this.samples] = [subject, []];
    if (this.samples.length === 0 || bytes !== last?.bytes) this.movedAt = now;
    this.samples = [...this.samples.slice(-RATE_SECONDS), { at: now, bytes }];
    const [first = { at: now, bytes }] = this.samples;
    const rate = ((bytes - first.bytes) * SECOND) / (now - first.at);
    const silence = Math.round((now - this.movedAt) / SECOND);
    // Behind a proxy, "all" has only reached the proxy.
    if (total !== undefined && bytes >= total)
      return `all ${formatSize(total)} handed over, waiting for ${duration(silence)}`;
    const amount =
      total === undefined ? `${formatSize(bytes)} received` : `${formatSize(bytes)} of ${formatSize(total)}`;
    if (silence >= NOTABLE_SECONDS) return `${amount}, nothing for ${duration(silence)}`;
    if (!(rate > 0)) return amount;
    const left = total === undefined ? "" : `, ${duration((total - bytes) / rate)} left`;
    return `${amount}, ${formatSize(Math.round(rate))}/s${left}`;
  }
}

function duration(seconds: number): string {
  if (seconds < 100) return `${Math.ceil(seconds)} s`;
  return seconds < 6000 ? `${Math.round(seconds / 60)} min` : `${(seconds / 3600).toFixed(1)} h`;
}
