// This folder turns an archived timeline into files, offline. This file runs the steps. `catalogue.ts` lists
// the archived posts, and `selection.ts` chooses among them. `post-view.ts` makes each into a template's
// variables, `liquid.ts` renders the template, and `media.ts` copies the attachments. `unique-names.ts` keeps
// the files apart. Everything is written through `output.ts`, which never overwrites a file that the user made
// or edited.

import type { Zone } from "luxon";
import { hashOf } from "../../../formats/account/file-name.ts";
import { safeUrl } from "../../../formats/html/to-safe-html.ts";
import { shellWord } from "../../../formats/text/text.ts";
import { MsyncError } from "../../../model/errors.ts";
import { identityOf } from "../../../model/ids.ts";
import type { ExportResult } from "../../../model/results.ts";
import type { Timeline } from "../../../model/timeline.ts";
import type { Account } from "../../../store/account/account.ts";
import { Archive } from "../archive.ts";
import { type Loaded, load, readCatalogue } from "./catalogue.ts";
import { fileNamer } from "./file-names.ts";
import { FORMATS, type Format, type FormatName } from "./formats.ts";
import { compileTemplate, readTemplate } from "./liquid.ts";
import { MediaPlacer } from "./media.ts";
import { Output } from "./output.ts";
import { viewPost } from "./post-view.ts";
import { type Selection, selectChains } from "./selection.ts";
import { SITE_FILES, SITE_OWNER, Site, withTagAsOwner } from "./site.ts";
import { UniqueNames } from "./unique-names.ts";
import { describeUnlinkedBoost } from "./unlinked-boost.ts";

export interface ExportJob extends Selection {
  account: Account;
  timeline: Timeline;
  folder: string;
  format: FormatName;
  /** Without it, times are in UTC. */
  zone?: Zone;
}

export async function runExport(job: ExportJob): Promise<ExportResult> {
  const { account, timeline, zone } = job;
  const archive = new Archive(account, timeline);
  if (!archive.exists) {
    throw new MsyncError(
      `There is no archive of ${timeline.name} yet. Run "msync config archive ${shellWord(timeline.name)} on", then sync.`,
    );
  }
  const format: Format = FORMATS[job.format];
  const namer = fileNamer(job.filename ?? format.filename, format.extension, {
    zone,
    isBundle: job.media === "bundle",
  });
  const escapesHtml = job.format === "html" || /^\.(html?|xml)$/i.test(namer.extension);
  const template = job.template === undefined ? format.template : readTemplate(job.template);
  const render = compileTemplate(template, job.template ?? job.format, {
    escapesHtml,
    zone,
    forObsidian: job.format === "obsidian",
  });

  const output = new Output(
    job.folder,
    hashOf([account.name, timeline.name, job.format, job.filename].join("\n")).slice(0, 8),
  );
  const cards = readCatalogue(archive, (file) =>
    output.problems.push(`${file} is damaged, and is left out. "msync sync --refresh" fetches it again.`),
  );
  const deleted = cards.filter(({ isDeleted }) => isDeleted && !job.includeDeleted).map(({ id }) => id);
  const audience = {
    visibilities: job.visibilities,
    includeLocalOnly: job.includeLocalOnly ?? false,
    withReplies: job.withReplies ?? false,
    zone,
    deleted: new Set(deleted.map(identityOf)),
  };
  const siteName = timeline.kind === "posts" ? `@${account.name}` : `${timeline.name} of @${account.name}`;
  const names = new UniqueNames(
    output.owners().map(withTagAsOwner),
    job.format === "html" ? SITE_FILES : undefined,
  );
  const site =
    job.format === "html"
      ? new Site(output, names, siteName, safeUrl(`https://${account.host}`) ?? "", zone?.name ?? "UTC")
      : undefined;
  const media = new MediaPlacer(job, output);
  const announcements =
    (job.excludeAnnouncements && account.feature("announcedPosts")?.(account)) || new Set<string>();
  const exported = new Set<string>();
  try {
    for (const chain of selectChains(cards, job, announcements)) {
      const [top, ...rest] = chain.flatMap(({ file }): Loaded | [] => load(archive, file) ?? []);
      if (!top) continue;
      const described = describeUnlinkedBoost(top);
      const post = viewPost([described ?? top, ...rest], audience);
      // Earlier releases named such a boost after its URI, and other notes may link to that file.
      const former = described && names.kept(namer.namingOf(viewPost([top], audience)), post.id);
      const file = former ?? names.give(namer.namingOf(post), post.id);
      await media.place(post, file);
      const text = render({
        post,
        embeds: job.format === "obsidian",
        ...site?.linksFor(post, file),
      });
      if (site) {
        site.add(post, file, text);
      } else {
        output.write(file, post.id, text);
      }
      exported.add(post.id);
    }
    site?.finish();
    const pruned = new Set(job.prune ? deleted : []);
    // Also remove the files that this run did not write again. An edit can change a post's file name, and
    // the post would then be there twice.
    output.remove(
      (owner, isSameLayout) =>
        pruned.has(owner) || (isSameLayout && (exported.has(owner) || owner === SITE_OWNER)),
    );
  } finally {
    output.saveManifest();
  }
  return {
    posts: exported.size,
    ...output.counts,
    notices: [...output.notices, ...media.notices()],
    problems: output.problems,
  };
}
