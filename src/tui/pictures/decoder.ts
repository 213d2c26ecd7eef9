// A program of its own, which scales one picture. Strangers' files are decoded here, so that neither a crash nor
// a huge picture can harm the reader. It prints the size as a line of JSON and then the picture, or else fails.
import type { Scaling } from "./scale.ts";

const MAX_PIXELS = 100_000_000;
const LOADERS = ["Jpeg", "Png", "Nsgif", "Webp", "Heif"].map((format) => `VipsForeignLoad${format}File`);

async function scale({ file, width, height, format }: Scaling): Promise<Buffer> {
  const { default: sharp } = await import("sharp").catch(() => {
    throw new Error("the optional package sharp is not installed");
  });
  // Not SVG or the like, whatever the file is called: those can refer to other files.
  sharp.block({ operation: ["VipsForeignLoad"] });
  sharp.unblock({ operation: LOADERS });
  const scaled = sharp(file, { limitInputPixels: MAX_PIXELS, failOn: "none" })
    .autoOrient()
    .resize(width, height, { fit: "inside", withoutEnlargement: format !== "raw" })
    .flatten({ background: "#808080" })
    .toColourspace("srgb");
  const { data, info } = await scaled.toFormat(format).toBuffer({ resolveWithObject: true });
  return Buffer.concat([
    Buffer.from(`${JSON.stringify({ width: info.width, height: info.height })}\n`),
    data,
  ]);
}

scale(JSON.parse(process.argv[2] ?? "")).then(
  (output) => process.stdout.write(output),
  (error: Error) => {
    process.stderr.write(error.message);
    process.exitCode = 1;
  },
);
