// Finds an entry's picture in the folder that the blog's generator built. The feed chooses the paths, so nothing
// is read unless it lies inside that folder once all symbolic links are followed.

import fs from "node:fs";
import path from "node:path";
import { parseHtml } from "../formats/html/tree.ts";
import { decodeText } from "../formats/text/decode.ts";
import { MsyncError } from "../model/errors.ts";
import { ifPresent } from "../store/disk/files.ts";
import { type Entry, type Feed, webAddress } from "./feed.ts";
import { elementsIn, type Picture, picturesIn, plainText } from "./markup.ts";

export interface SitePicture {
  file: string;
  /** Its path inside the site. */
  name: string;
  description: string;
}

export class BuiltSite {
  private readonly root: string;

  constructor(
    folder: string,
    private readonly feed: Feed,
  ) {
    if (!ifPresent(() => fs.statSync(folder).isDirectory())) {
      throw new MsyncError(`--site ${folder} is not a folder. Nothing was changed.`);
    }
    this.root = fs.realpathSync.native(folder);
  }

  /** The first picture that the feed names and the site has, or else the first on the entry's page. */
  pictureOf(entry: Entry): SitePicture | undefined {
    const found = [...entry.pictures, ...this.picturesOnPage(entry)].flatMap(({ url, description }) => {
      const file = this.fileAt(url, entry);
      // No server takes SVG.
      return file && !/\.svgz?$/i.test(file) ? { file, description } : [];
    });
    const file = found[0]?.file;
    if (file === undefined) return undefined;
    const description = found.find((one) => one.file === file && one.description)?.description ?? "";
    return { file, name: path.relative(this.root, file), description };
  }

  private picturesOnPage(entry: Entry): Picture[] {
    const file = entry.link && this.fileAt(entry.link, entry, ["", "/index.html", ".html"]);
    if (!file) return [];
    try {
      // The tree leaves out the head, where the picture for previews is named.
      const page = parseHtml(decodeText(fs.readFileSync(file), file).text.replace(/<\/?head\b[^>]*>/gi, ""));
      const meta = (property: string): string | undefined =>
        elementsIn(page, "meta").find(({ attributes }) => attributes.property === property)?.attributes
          .content;
      const [body] = [...elementsIn(page, "article"), ...elementsIn(page, "main")];
      const preview = { url: meta("og:image"), description: plainText({ value: meta("og:image:alt") }) };
      return [...picturesIn(body ? [body] : []), preview].flatMap(({ url: written, description }) => {
        const url = webAddress(written, entry.link);
        return url ? { url, description } : [];
      });
    } catch {
      // A link may lead to something other than a page, such as a PDF.
      return [];
    }
  }

  private fileAt(address: string, { link }: Entry, endings: string[] = [""]): string | undefined {
    const url = new URL(address);
    const home = [this.feed.home, this.feed.address, link]
      .flatMap((own) => (own ? new URL(own) : []))
      .find(({ host }) => host === url.host);
    if (!home) return undefined;
    // A blog at example.org/blog/ is built without the folder `blog`.
    const [parts, prefix] = [url.pathname.split("/"), home.pathname.split("/")];
    for (let skipped = 1; skipped <= prefix.length && parts[skipped - 1] === prefix[skipped - 1]; skipped++) {
      for (const ending of endings) {
        const file = this.inside(parts.slice(skipped).join("/") + ending);
        if (file) return file;
      }
    }
    return undefined;
  }

  private inside(escaped: string): string | undefined {
    try {
      const file = fs.realpathSync.native(path.join(this.root, decodeURIComponent(escaped)));
      // A post file's `attach=` line would change such a name into that of another file.
      const survivesHeader = !/[\p{C}\u2028\u2029]|\s$/u.test(file);
      const isInside = file.startsWith(path.join(this.root, path.sep));
      return isInside && survivesHeader && fs.statSync(file).isFile() ? file : undefined;
    } catch {
      return undefined;
    }
  }
}
