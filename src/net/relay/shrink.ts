const SIDE_PIXELS = 320;
const QUALITY = 55;
const MAX_PIXELS = 100_000_000;
const LOADERS = ["Jpeg", "Png", "Nsgif", "Webp"].map((format) => `VipsForeignLoad${format}Buffer`);

type Sharp = typeof import("sharp").default;

let loading: Promise<Sharp | undefined> | undefined;

/** Undefined where the optional package is not installed. */
export function loadSharp(): Promise<Sharp | undefined> {
  loading ??= import("sharp").then(
    ({ default: sharp }) => {
      // These are strangers' files. SVG and the like can refer to other files on the relay's machine.
      sharp.block({ operation: ["VipsForeignLoad"] });
      sharp.unblock({ operation: LOADERS });
      sharp.cache(false);
      return sharp;
    },
    () => undefined,
  );
  return loading;
}

/** A small WebP of the picture. Undefined if it is no picture, or that would not be smaller. */
export async function shrunk(sharp: Sharp, picture: Buffer): Promise<Buffer | undefined> {
  try {
    const small = await sharp(picture, { limitInputPixels: MAX_PIXELS })
      .autoOrient()
      .resize(SIDE_PIXELS, SIDE_PIXELS, { fit: "inside", withoutEnlargement: true })
      .webp({ quality: QUALITY })
      .toBuffer();
    return small.length < picture.length ? small : undefined;
  } catch {
    return undefined;
  }
}
