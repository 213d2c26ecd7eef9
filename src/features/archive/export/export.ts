import path from "node:path";
import { Info, type Zone } from "luxon";
import { suggestion } from "../../../formats/text/suggest.ts";
import { parseBound, parseZone } from "../../../formats/values/when.ts";
import { messageOf, UsageError } from "../../../model/errors.ts";
import type { ExportOptions } from "../../../model/export-options.ts";
import { VISIBILITIES, VISIBILITY_NAMES } from "../../../model/post.ts";
import type { ExportResult } from "../../../model/results.ts";
import type { Account } from "../../../store/account/account.ts";
import { Settings } from "../../../store/account/settings.ts";
import { matchTimeline } from "../../../store/lists/timeline-choice.ts";
import { runCsvExport } from "./csv/run-csv.ts";
import { FORMAT_NAMES } from "./formats.ts";
import { type ExportJob, runExport } from "./run.ts";
import type { Selection } from "./selection.ts";

/** Pleroma has two visibilities of its own. */
const NAMEABLE = [...VISIBILITIES, "local", "list"];

const ALL_FORMATS = [...FORMAT_NAMES, "csv" as const];

export type ExportPlan = Omit<ExportJob, "account" | "timeline"> | { format: "csv"; folder: string };

/** Checks the options and fills in the defaults. */
export function planExport(folder: string, options: ExportOptions): ExportPlan {
  const { format: typedFormat = "markdown" } = options;
  const format = ALL_FORMATS.find((name) => name === typedFormat.toLowerCase());
  if (!format)
    throw new UsageError(`There is no format "${typedFormat}"; ${suggestion(typedFormat, ALL_FORMATS)}`);
  if (format === "csv") {
    refuseOptionsForPosts(options);
    return { format, folder: path.resolve(folder) };
  }
  const zone = zoneNamed(options.timezone);
  const threaded = options.threaded || format === "html";
  return { ...selectionFrom(options, zone), folder: path.resolve(folder), format, threaded, zone };
}

export async function exportArchive(account: Account, plan: ExportPlan): Promise<ExportResult> {
  if (plan.format === "csv") return runCsvExport(account, plan.folder);
  const timeline = matchTimeline(plan.from ?? "posts", Settings.read(account).timelines());
  return runExport({ ...plan, account, timeline });
}

/** Every option but the format chooses or shapes posts. To ignore one would suggest that it had been applied. */
function refuseOptionsForPosts({ format: _, ...options }: ExportOptions): void {
  const given = Object.entries(options)
    .filter(([, value]) => (Array.isArray(value) ? value.length > 0 : value !== undefined && value !== false))
    .map(([name]) => `--${name.replace(/[A-Z]/g, (capital) => `-${capital.toLowerCase()}`)}`);
  if (given.length === 0) return;
  throw new UsageError(
    `${given.join(", ")} cannot be used with --format csv, which always writes all your people and bookmarks.`,
  );
}

function zoneNamed(name: string | undefined): Zone | undefined {
  if (name === undefined) return undefined;
  if (name.trim() === "") throw new UsageError("--timezone is empty; give a name such as Europe/Oslo.");
  try {
    return Info.normalizeZone(parseZone(name.trim()));
  } catch (error) {
    throw new UsageError(`--timezone: ${messageOf(error)}`);
  }
}

function selectionFrom(options: ExportOptions, zone: Zone | undefined): Selection {
  const named = (options.visibility ?? [])
    .map((word) => word.trim().toLowerCase())
    .map((word) => VISIBILITY_NAMES.get(word) ?? word);
  const unknown = named.find((word) => !NAMEABLE.includes(word));
  if (unknown !== undefined) {
    throw new UsageError(`There is no visibility "${unknown}"; ${suggestion(unknown, VISIBILITIES)}`);
  }
  return {
    ...options,
    visibilities: named.length > 0 ? named : ["public", "unlisted"],
    tags: (options.tagged ?? []).map((tag) => tag.replace(/^#/, "")),
    // A day begins and ends in the zone whose times the export shows.
    since: parseBound(options.since, "since", zone),
    until: parseBound(options.until, "until", zone),
  };
}
