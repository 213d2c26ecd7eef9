import { loadExport } from "../features/archive/index.ts";
import { plural } from "../formats/text/text.ts";
import { EXIT, type ExitCode } from "../model/errors.ts";
import type { ExportOptions } from "../model/export-options.ts";
import { accountOf } from "./support/account.ts";
import type { Call } from "./support/command.ts";
import { keepMemoryLow } from "./support/memory.ts";
import { print, warn } from "./support/print.ts";

export async function runExport(call: Call): Promise<ExitCode> {
  keepMemoryLow();
  const { exportArchive, planExport } = await loadExport();
  const plan = planExport(call.words[0] ?? "", optionsFrom(call));
  const result = await exportArchive(accountOf(call), plan);
  for (const message of [...result.notices, ...result.problems]) warn(message);
  const removed = result.removed > 0 ? `, ${result.removed} removed` : "";
  const rows = result.rows && Object.values(result.rows).reduce((sum, count) => sum + count, 0);
  const content = rows === undefined ? plural(result.posts, "post") : plural(rows, "row");
  const summary = `${content} in ${plan.folder}: ${plural(result.written, "file")} written, ${result.unchanged} unchanged${removed}.`;
  print(call.flag("porcelain") ? String(result.written) : summary);
  return result.problems.length > 0 ? EXIT.needsUser : EXIT.done;
}

function optionsFrom(call: Call): ExportOptions {
  return {
    format: call.text("format"),
    from: call.text("from"),
    template: call.text("template"),
    filename: call.text("filename"),
    media: call.text("media"),
    mediaUrl: call.text("media-url"),
    timezone: call.text("timezone"),
    withReplies: call.flag("with-replies"),
    prune: call.flag("prune"),
    visibility: call.list("visibility").flatMap((list) => list.split(",")),
    threaded: call.flag("threaded"),
    excludeReplies: call.flag("exclude-replies"),
    excludeReblogs: call.flag("exclude-reblogs"),
    excludeAnnouncements: call.flag("exclude-announcements"),
    onlyMedia: call.flag("only-media"),
    pinned: call.flag("pinned"),
    includeDeleted: call.flag("include-deleted"),
    includeLocalOnly: call.flag("include-local-only"),
    tagged: call.list("tagged"),
    since: call.text("since"),
    until: call.text("until"),
    sinceId: call.text("since-id"),
    maxId: call.text("max-id"),
    limit: call.number("limit", { min: 1 }),
  };
}
