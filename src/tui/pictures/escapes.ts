import type { Picture } from "./scale.ts";

export type Graphics = "kitty" | "iterm2";

const KITTY_CHUNK = /.{1,4096}/g;
/** `q=2` keeps the terminal from answering, which would arrive as keys. */
export const KITTY_ERASE = "\x1b_Ga=d,d=A,q=2\x1b\\";
/** The steps of the colour cube in the palette of 256. */
const CUBE = [0, 95, 135, 175, 215, 255];

/** Going by the environment, since asking the terminal would take a round trip. tmux and screen pass no graphics on. */
export function graphicsOf({
  TERM = "",
  TERM_PROGRAM,
  LC_TERMINAL,
  TMUX,
}: NodeJS.ProcessEnv): Graphics | undefined {
  if (TMUX || /^(screen|tmux)/.test(TERM)) return undefined;
  if (/kitty|ghostty/.test(TERM)) return "kitty";
  return TERM_PROGRAM === "iTerm.app" || TERM_PROGRAM === "WezTerm" || LC_TERMINAL === "iTerm2"
    ? "iterm2"
    : undefined;
}

/** Takes a PNG for kitty, and any format for iTerm2. A cell is taken to be twice as high as it is wide. */
export function graphicsEscape(
  graphics: Graphics,
  { width, height, bytes }: Picture,
  columns: number,
  rows: number,
): string {
  const data = bytes.toString("base64");
  if (graphics === "iterm2") {
    return `\x1b]1337;File=inline=1;size=${bytes.length};width=${columns};height=${rows};preserveAspectRatio=1:${data}\x07`;
  }
  // Given only one side, kitty keeps the proportions.
  const side = width / columns > height / (2 * rows) ? `c=${columns}` : `r=${rows}`;
  const chunks = data.match(KITTY_CHUNK) ?? [];
  return chunks
    .map((chunk, index) => {
      const keys = index === 0 ? `a=T,f=100,C=1,${side},` : "";
      return `\x1b_G${keys}q=2,m=${Number(index < chunks.length - 1)};${chunk}\x1b\\`;
    })
    .join("");
}

/** Each cell shows two pixels, one above the other. Takes a `raw` picture. */
export function halfBlocks({ width, height, bytes }: Picture, hasTrueColour: boolean): string[] {
  const colourAt = (x: number, y: number): string => {
    const pixel = [...bytes.subarray(3 * (y * width + x), 3 * (y * width + x + 1))];
    return hasTrueColour ? `2;${pixel.join(";")}` : `5;${nearestOf256(pixel)}`;
  };
  return Array.from({ length: Math.ceil(height / 2) }, (_, row) => {
    let [line, last] = ["", ["", ""]];
    for (let x = 0; x < width; x++) {
      const colours = [
        `38;${colourAt(x, 2 * row)}`,
        2 * row + 1 < height ? `48;${colourAt(x, 2 * row + 1)}` : "",
      ];
      const changed = colours.filter((colour, index) => colour !== last[index]);
      line += `${changed.length > 0 ? `\x1b[${changed.join(";")}m` : ""}▀`;
      last = colours;
    }
    return `${line}\x1b[0m`;
  });
}

function nearestOf256(pixel: number[]): number {
  if (Math.max(...pixel) - Math.min(...pixel) < 16) {
    // The 24 greys run from 8 to 238 in steps of ten.
    return 232 + Math.max(0, Math.min(23, Math.round(((pixel[1] ?? 0) - 8) / 10)));
  }
  const stepOf = (value: number): number =>
    CUBE.findIndex((step, index) => value <= (step + (CUBE[index + 1] ?? 255)) / 2);
  return 16 + pixel.reduce((sum, value) => sum * 6 + stepOf(value), 0);
}

export function hasTrueColour({ COLORTERM = "" }: NodeJS.ProcessEnv): boolean {
  return /^(truecolor|24bit)$/.test(COLORTERM);
}
