import path from "node:path";
import { safeUrl } from "../../../formats/html/to-safe-html.ts";
import { plural } from "../../../formats/text/text.ts";
import type { Account } from "../../../store/account/account.ts";
import { nameByContent } from "../../../store/media/media-ending.ts";
import { PICTURE_ENDINGS, savedMedia } from "../../../store/media/media-files.ts";
import { toHref } from "./file-names.ts";
import { FORMATS, type Format, type FormatName } from "./formats.ts";
import type { Output } from "./output.ts";
import type { EmojiView, PartView, PostView } from "./post-view.ts";
import { ROOT } from "./site.ts";

/**
 * The owner that the manifest records for a shared emoji file. If a post were the owner, removing that post
 * would remove the emoji from all the others too.
 */
const EMOJI_OWNER = "the emoji";

/** The options of an export that decide where its media goes. */
interface MediaJob {
  account: Account;
  folder: string;
  format: FormatName;
  /** A folder, or `bundle` to put each post's media beside the post. */
  media?: string;
  mediaUrl?: string;
}

interface Saved {
  source: string;
  name: string;
}

/** Copies downloaded attachments and emoji into the export, and points the posts at the copies. */
export class MediaPlacer {
  private readonly savedEmojis = new Map<string, Saved | undefined>();

  constructor(
    private readonly job: MediaJob,
    private readonly output: Output,
  ) {}

  /** `file` is where the post is written. */
  async place(post: PostView, file: string): Promise<void> {
    const folder = this.folderFor(file);
    if (folder === undefined) {
      // No media is copied, so the post's own emoji link to the server, as its attachments do. Emoji in
      // comments and quotes stay text, since a link would show their authors' servers who reads the page.
      for (const emoji of post.parts.flatMap(ownEmojis)) emoji.url = safeUrl(emoji.remote_url) ?? null;
      return;
    }
    for (const item of post.media) {
      const saved = await this.find(item.remote_url);
      if (saved) Object.assign(item, this.copy(saved, folder, post.id, file));
    }
    const shown = [...post.parts, ...post.parts.flatMap(({ quote }) => quote ?? []), ...post.comments];
    for (const emoji of [...shown.flatMap(ownEmojis), ...(post.boosted_by?.emojis ?? [])]) {
      const { remote_url: url } = emoji;
      if (!this.savedEmojis.has(url)) this.savedEmojis.set(url, await this.find(url));
      const saved = this.savedEmojis.get(url);
      if (!saved || !PICTURE_ENDINGS.includes(path.extname(saved.name))) continue;
      const owner = this.job.media === "bundle" ? post.id : EMOJI_OWNER;
      Object.assign(emoji, this.copy(saved, folder, owner, file));
    }
  }

  notices(): string[] {
    const missing = [...this.savedEmojis.values()].filter((saved) => !saved).length;
    if (missing === 0) return [];
    return [
      `The archive lacks ${plural(missing, "emoji picture")}, so the shortcode is shown. "msync sync --refresh" fetches what is missing.`,
    ];
  }

  private folderFor(file: string): string | undefined {
    const { media, folder, format } = this.job;
    if (media === "bundle") return path.posix.dirname(file);
    const { mediaFolder }: Format = FORMATS[format];
    return media === undefined ? mediaFolder : media && relativePath(folder, path.resolve(media));
  }

  private async find(url: string): Promise<Saved | undefined> {
    const source = savedMedia(this.job.account, url);
    return source === undefined ? undefined : { source, name: await nameByContent(source) };
  }

  private copy(saved: Saved, folder: string, owner: string, postFile: string): { file: string; url: string } {
    const copy = path.posix.join(folder, saved.name);
    this.output.copy(copy, owner, saved.source);
    return { file: saved.name, url: this.linkTo(copy, postFile) };
  }

  private linkTo(copy: string, postFile: string): string {
    const { mediaUrl, format, folder } = this.job;
    if (mediaUrl) return `${mediaUrl.replace(/\/$/, "")}/${path.posix.basename(copy)}`;
    if (format === "html") return ROOT + toHref(copy);
    return toHref(relativePath(path.resolve(folder, postFile, ".."), path.resolve(folder, copy)));
  }
}

function ownEmojis({ emojis, author }: PartView): EmojiView[] {
  return [...emojis, ...author.emojis];
}

function relativePath(from: string, to: string): string {
  return path.relative(from, to).replaceAll(path.sep, "/");
}
