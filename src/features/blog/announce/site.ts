// Finds an entry's picture in the folder that the blog's generator built. The feed chooses the paths, so nothing
// is read unless it lies inside that folder once all symbolic links are followed.

import fs from "node:fs";
import path from "node:path";
import { parseHtml } from "../../../formats/html/tree.ts";
import { decodeText } from "../../../formats/text/decode.ts";
import { MsyncError } from "../../../model/errors.ts";
import { ifPresent } from "../../../store/disk/files.ts";
import { type Entry, type Feed, webAddress } from "../feed/feed.ts";
import { elementsIn, type Picture, picturesIn, plainText } from "../feed/markup.ts";

export interface SitePicture {
  file: string;
  /** Its path inside the site. */
  name: string;
  description: string;
}

/** The pictures that a page or an entry shows, and the one that it names for previews. */
interface Shown {
  own: Found[];
  preview?: Found;
}
type Found = Pick<SitePicture, "file" | "description">;

/** How many other entries are looked at to see whether a picture belongs to the theme. */
const NEIGHBOURS = 10;

export class BuiltSite {
  private readonly root: string;
  private readonly pages = new Map<string | undefined, Shown>();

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
    const { own, preview } = this.shownBy(entry);
    const others = this.feed.entries
      .filter(({ link }) => link !== entry.link)
      .slice(0, NEIGHBOURS)
      .map((other) => this.shownBy(other));
    // An avatar or a logo is on most pages.
    const isOfTheme = ({ file }: Found): boolean =>
      others.filter((other) => other.own.some((one) => one.file === file)).length >
      Math.max(1, others.length / 2);
    const found = [
      ...own.filter((one) => !isOfTheme(one)),
      ...(preview && !this.isStockPreview(preview, entry, others) ? [preview] : []),
    ];
    const file = found[0]?.file;
    if (file === undefined) return undefined;
    const description = found.find((one) => one.file === file && one.description)?.description ?? "";
    return { file, name: path.relative(this.root, file), description };
  }

  /** A theme gives each page without a picture the same preview, which the home page shows if it has one. */
  private isStockPreview({ file }: Found, { link }: Entry, others: Shown[]): boolean {
    const home = this.feed.home ?? webAddress("/", link);
    const stock = home === link ? undefined : this.onPage(home).preview?.file;
    const previews = others.flatMap(({ preview }) => preview?.file ?? []);
    const sharers = previews.filter((other) => other === file).length;
    return file === stock || sharers > (stock ? previews.length / 2 : 0);
  }

  private shownBy({ pictures, link }: Entry): Shown {
    const { own, preview } = this.onPage(link);
    return { own: [...this.filesOf(pictures, link), ...own], preview };
  }

  private filesOf(pictures: Partial<Picture>[], link: string | undefined): Found[] {
    return pictures.flatMap(({ url: written, description = "" }) => {
      const url = webAddress(written, link);
      const file = url && this.fileAt(url, link);
      // No server takes SVG.
      return file && !/\.svgz?$/i.test(file) ? { file, description } : [];
    });
  }

  private onPage(link: string | undefined): Shown {
    const shown = this.pages.get(link) ?? this.readPage(link);
    this.pages.set(link, shown);
    return shown;
  }

  private readPage(link: string | undefined): Shown {
    const file = link && this.fileAt(link, link, ["", "/index.html", ".html"]);
    if (!file) return { own: [] };
    try {
      // The tree leaves out the head, where the picture for previews is named.
      const page = parseHtml(decodeText(fs.readFileSync(file), file).text.replace(/<\/?head\b[^>]*>/gi, ""));
      const meta = (property: string): string | undefined =>
        elementsIn(page, "meta").find(({ attributes }) => attributes.property === property)?.attributes
          .content;
      const [body] = [...elementsIn(page, "article"), ...elementsIn(page, "main")];
      const preview = { url: meta("og:image"), description: plainText({ value: meta("og:image:alt") }) };
      return {
        own: this.filesOf(picturesIn(body ? [body] : []), link),
        preview: this.filesOf([preview], link)[0],
      };
    } catch {
      // A link may lead to something other than a page, such as a PDF.
      return { own: [] };
    }
  }

  private fileAt(address: string, link: string | undefined, endings: string[] = [""]): string | undefined {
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
