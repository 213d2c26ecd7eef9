import { clip } from "../../formats/text/wrap.ts";
import { MsyncError } from "../../model/errors.ts";
import { joinRows } from "../long-lines.ts";
import { graphicsEscape, graphicsOf, halfBlocks, hasTrueColour, KITTY_ERASE } from "../pictures/escapes.ts";
import { scale } from "../pictures/scale.ts";
import { wrapped } from "../rows.ts";
import { WRAP_OFF, WRAP_ON } from "../terminal.ts";
import type { Ui } from "../ui.ts";
import { refuseIfCovered, type Target } from "./target.ts";
import { toggle } from "./toggles.ts";

/** Enough for a full screen, and little enough for a slow link and for iTerm2's limit of a megabyte. */
const GRAPHICS_PIXELS = { width: 1280, height: 960 };
const CAPTION_LINES = 4;

export function download(target: Target): void {
  if (target.entry.attachments.length === 0) throw new MsyncError("This post has no attachments.");
  toggle(target, "media");
}

/** Shows the downloaded pictures one after another, or queues the download if there are none. */
export async function viewPictures(target: Target): Promise<void> {
  const { ui, shelf, entry, isUnfolded } = target;
  refuseIfCovered(target);
  const downloads = entry.attachments.flatMap((attachment) => {
    const copy = shelf.downloadOf(attachment);
    return copy ? { ...copy, description: attachment.description } : [];
  });
  if (downloads.length === 0) return download(target);
  if (entry.fields.sensitive && !isUnfolded)
    throw new MsyncError(`That is marked as sensitive. ${ui.keys.keyOf("show")} shows it.`);
  const pictures = downloads.filter(({ isPicture }) => isPicture);
  if (pictures.length === 0) throw new MsyncError(`That is no picture. ${ui.keys.keyOf("open")} opens it.`);
  for (const [index, { file, description = "(no description)" }] of pictures.entries()) {
    const hint =
      index < pictures.length - 1
        ? `${index + 1} of ${pictures.length}. q goes back, any other key on.`
        : "Any key goes back.";
    const caption = [
      ...wrapped(ui, undefined, clip(description, CAPTION_LINES * ui.width)),
      ...wrapped(ui, "dim", hint),
    ];
    const key = await show(ui, file, caption);
    if (key === "q" || key === "ESCAPE" || key === "CTRL_C") return;
  }
}

async function show(ui: Ui, file: string, caption: string[]): Promise<string> {
  const graphics = graphicsOf(process.env);
  if (!graphics && process.env.NO_COLOR)
    throw new MsyncError(`Under NO_COLOR no picture is drawn. ${ui.keys.keyOf("open")} opens it.`);
  const { kit, size } = ui.terminal;
  const rows = Math.max(1, size.rows - caption.length - 1);
  const lines = graphics
    ? [
        graphicsEscape(
          graphics,
          await scale({ file, ...GRAPHICS_PIXELS, format: graphics === "kitty" ? "png" : "jpeg" }),
          ui.width,
          rows,
        ),
      ]
    : halfBlocks(
        await scale({ file, width: ui.width, height: 2 * rows, format: "raw" }),
        hasTrueColour(process.env),
      );
  const placed = (texts: string[], firstRow: number): string =>
    joinRows(texts.map((text, index) => `${kit.str.moveTo(2, firstRow + index)}${text}`));
  const below = placed(caption, (graphics ? rows : lines.length) + 2);
  const key = await ui.cover(placed(lines, 1) + WRAP_ON + below + WRAP_OFF);
  if (graphics === "kitty") ui.terminal.write(KITTY_ERASE);
  return key;
}
