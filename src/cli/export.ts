import path from "node:path";
import { Info, Settings as TimeSettings, type Zone } from "luxon";
import { FORMAT_NAMES } from "../export/formats.ts";
import { runExport } from "../export/run.ts";
import type { Selection } from "../export/selection.ts";
import { suggestion } from "../formats/text/suggest.ts";
import { plural } from "../formats/text/text.ts";
import { parseBound, parseZone } from "../formats/values/when.ts";
import { EXIT, type ExitCode, messageOf, UsageError } from "../model/errors.ts";
import { VISIBILITIES, VISIBILITY_NAMES } from "../model/post.ts";
import { chooseAccount } from "../store/account/accounts.ts";
import { Settings } from "../store/account/settings.ts";
import { matchTimeline } from "../store/lists/timeline-choice.ts";
import type { Call } from "./support/command.ts";
import { keepMemoryLow } from "./support/memory.ts";
import { print, printError } from "./support/print.ts";

/** Pleroma has two more. */
const NAMEABLE = [...VISIBILITIES, "local", "list"];

export async function exportArchive(call: Call): Promise<ExitCode> {
  keepMemoryLow();
  const typedFormat = call.text("format") ?? "markdown";
  const format = FORMAT_NAMES.find((name) => name === typedFormat.toLowerCase());
  if (!format) {
    throw new UsageError(`There is no format "${typedFormat}"; ${suggestion(typedFormat, FORMAT_NAMES)}`);
  }
  const zone = zoneFrom(call.text("timezone"));
  // The days of --since and --until are then those that the export shows.
  if (zone) TimeSettings.defaultZone = zone;
  const selection = selectionFrom(call, format === "html");
  const account = chooseAccount(call.account);
  const folder = path.resolve(call.words[0] ?? "");
  const result = await runExport({
    account,
    timeline: matchTimeline(call.text("from") ?? "posts", Settings.read(account).timelines()),
    folder,
    format,
    selection,
    zone,
    templateFile: call.text("template"),
    filename: call.text("filename"),
    media: call.text("media"),
    mediaUrl: call.text("media-url"),
    withReplies: call.flag("with-replies"),
    prune: call.flag("prune"),
  });
  for (const message of [...result.notices, ...result.problems]) printError(`msync: ${message}`);
  const removed = result.removed > 0 ? `, ${result.removed} removed` : "";
  const summary = `${plural(result.posts, "post")} in ${folder}: ${plural(result.written, "file")} written, ${result.unchanged} unchanged${removed}.`;
  print(call.flag("porcelain") ? String(result.written) : summary);
  return result.problems.length > 0 ? EXIT.needsUser : EXIT.done;
}

function zoneFrom(name: string | undefined): Zone | undefined {
  if (name === undefined) return undefined;
  if (name.trim() === "") throw new UsageError("--timezone is empty; give a name such as Europe/Oslo.");
  try {
    return Info.normalizeZone(parseZone(name.trim()));
  } catch (error) {
    throw new UsageError(`--timezone: ${messageOf(error)}`);
  }
}

function selectionFrom(call: Call, isSite: boolean): Selection {
  const named = call
    .list("visibility")
    .flatMap((list) => list.toLowerCase().split(","))
    .map((word) => VISIBILITY_NAMES.get(word.trim()) ?? word.trim());
  const unknown = named.find((word) => !NAMEABLE.includes(word));
  if (unknown !== undefined) {
    throw new UsageError(`There is no visibility "${unknown}"; ${suggestion(unknown, VISIBILITIES)}`);
  }
  return {
    visibilities: named.length > 0 ? named : ["public", "unlisted"],
    threaded: call.flag("threaded") || isSite,
    excludeReplies: call.flag("exclude-replies"),
    excludeBoosts: call.flag("exclude-reblogs"),
    onlyMedia: call.flag("only-media"),
    onlyPinned: call.flag("pinned"),
    includeDeleted: call.flag("include-deleted"),
    includeLocalOnly: call.flag("include-local-only"),
    tags: call.list("tagged").map((tag) => tag.replace(/^#/, "")),
    since: parseBound(call.text("since"), "since"),
    until: parseBound(call.text("until"), "until"),
    sinceId: call.text("since-id"),
    maxId: call.text("max-id"),
    limit: call.number("limit", { min: 1 }),
  };
}
