// When a file has changed on two machines, a synchroniser keeps both versions, and adds a mark to the name of one.
// The mark stands before the extension or at the very end, and its words are often in the user's language.

const CONFLICT = /[ck]onfli[ck]?t|конфл|冲突|衝突|競合|충돌/iu;
const MARK = new RegExp(
  `^(?:${[
    // Dropbox, Nextcloud, Seafile, Unison, pCloud, Box, Google Drive, MEGA
    String.raw`(?:\s?[(\[（].+[)\]）])+`,
    // iCloud, rclone bisync, Google Drive
    String.raw` \d{1,2}|\.\.path[12]|_conf\(\d+\)`,
    // Syncthing, ownCloud, Resilio, rclone bisync
    `(?:[._-]| - )(?:sync-)?(?:${CONFLICT.source})[^.]*`,
    // Synology, whose mark has the machine's name
    String.raw`_.+_\w*conflict(?:_\d+)?`,
  ].join("|")})$`,
  "iu",
);
/** OneDrive adds only the machine's name. */
const MACHINE = /^-\p{L}[^.]*(\.local)?$/u;
const LIKELY_MACHINE = /\p{Lu}[\p{Lu}\d]|Mac|macbook|[Ll]aptop|[Dd]esktop|\bpc\b/u;
const OWN_BACKUP = /^\W*(old|new|bak|backup|copy|orig(inal)?|saved?|tmp|temp|test)[\W\d]*$/i;
/** Editors' swap and backup files, and what is still being written. */
const LEFTOVER = /^[.#~]|(~|\.(bak|orig|sw.|tmp))$/;

/**
 * The original of which `name` is a synchroniser's copy, if it is one. Where users make up similar names themselves
 * (`home-recipes.list`), only a word that looks like a machine's name counts as one.
 */
export function originalOf(name: string, isOriginal: (name: string) => boolean): string | undefined {
  if (LEFTOVER.test(name)) return undefined;
  for (const ending of new Set([/\.\w+$/.exec(name)?.[0] ?? "", ""])) {
    const stem = name.slice(0, name.length - ending.length);
    for (const { index } of stem.matchAll(/[ ._([（-]/g)) {
      const [original, mark] = [stem.slice(0, index) + ending, stem.slice(index)];
      if (!isOriginal(original) || OWN_BACKUP.test(mark)) continue;
      const isMachine = LIKELY_MACHINE.test(mark) || /\.(queue|config|jsonl?)$/.test(ending);
      if (MARK.test(mark) || (MACHINE.test(mark) && isMachine)) return original;
    }
  }
  return undefined;
}

/** The same for a mark that leaves no doubt, even if the original is not known. */
export function certainOriginalOf(name: string): string | undefined {
  return CONFLICT.test(name) && /\d{4}-?\d\d-?\d\d/.test(name) ? originalOf(name, Boolean) : undefined;
}
