// What an entry offers to open. An entry is other people's text, so only two things get through: an http(s)
// address, and a media file that msync itself has downloaded.
import path from "node:path";
import { LinkifyIt } from "linkify-it";
import type { ListEntry } from "../../formats/list/parse.ts";
import { safeLine } from "../../formats/text/text.ts";
import type { Account } from "../../store/account/account.ts";
import { MEDIA_FORMATS, savedMedia } from "../../store/media/media-files.ts";

export interface Openable {
  /** "media" is a downloaded file. An attachment that has not been downloaded is a link. */
  kind: "link" | "media";
  label: string;
  /** An http(s) URL, or the absolute path of a downloaded file. */
  target: string;
}

let linkFinder: LinkifyIt | undefined;

/** The links in the text and the quote, the link card, the attachments, and last the post itself. */
export function openablesOf(account: Account, entry: ListEntry): Openable[] {
  const { fields, attachments, quoteAttachments } = entry;
  const [, cardTitle = "", cardUrl] = /^(.*) \((\S+)\)$/.exec(fields.link ?? "") ?? [];
  const itself = link((fields["boosted by"] && fields["boost of"]) || fields.url, "the post");
  const others = [
    ...[fields.cw, fields.body, fields["quote cw"], fields["quote body"]]
      .flatMap(urlsIn)
      .map((url) => link(url, url === cardUrl ? cardTitle : "link")),
    link(cardUrl, cardTitle),
    ...[...attachments, ...quoteAttachments].map(({ url, description }) =>
      attachment(account, url, description || "attachment"),
    ),
    link(fields.quote, "the quoted post"),
  ].filter(({ target }) => target !== itself.target);
  return [...others, itself]
    .filter(isSafeToOpen)
    .filter(({ target }, index, all) => all.findIndex((other) => other.target === target) === index);
}

/** Neither kind of target can start with a dash, so no program takes it for an option. */
export function isSafeToOpen({ kind, target }: Openable): boolean {
  return kind === "media"
    ? path.isAbsolute(target) && MEDIA_FORMATS.flat().includes(path.extname(target))
    : /^https?:\/\/[^\s\p{Cc}]+$/iu.test(target) && safeLine(target) === target && URL.canParse(target);
}

export function urlsIn(text: string | undefined): string[] {
  if (!text?.includes("://")) return [];
  linkFinder ??= new LinkifyIt();
  return linkFinder.match(text)?.map(({ raw }) => raw) ?? [];
}

function link(url: string | undefined, label: string): Openable {
  return { kind: "link", label: safeLine(label).trim() || "link", target: url ?? "" };
}

/** The entry's `saved as:` line is not used, since in lists of the original C++ msync a post can forge one. */
function attachment(account: Account, url: string, label: string): Openable {
  const remote = link(url, label);
  const file = savedMedia(account, url);
  const local: Openable = { ...remote, kind: "media", target: file ? path.resolve(file) : "" };
  return isSafeToOpen(local) ? local : remote;
}
